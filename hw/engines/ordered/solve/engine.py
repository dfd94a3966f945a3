"""The ``solve`` engine: constraints are met by construction."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring

from ....blocks.logic import bits_for, delay
from ....blocks.restart import Restarter
from ....blocks.streams import copy_fields, share
from ...elimination.eliminator import Eliminator
from ...elimination.shortcut import Shortcut
from ...elimination.target import Target
from ..engine import OrderedEngine
from ..patterns.checkers import Checkers
from ..patterns.pipeline import PatternPipeline
from .best import BestHits, EarliestHit, HitWithMargin, candidate_layout
from .metrics import PatternMetrics
from .rounds import Rounds
from .tableau import Tableau


class SolveEngine(OrderedEngine):
    """Guesses sets of free ranks in order of weight, and keeps the first pattern that they dictate.

    It is the filter's pipeline on eliminated columns, with lanes that pass when none of their ranks
    is a pivot. Each clock carries a *bound*, the least that a guess still to come can weigh, and
    the search ends once no such guess can beat the best hit. The empty guess is weighed as soon as
    it can meet the constraints, so an easy frame ends while its columns are still coming.
    """

    @property
    def _size(self) -> int:
        """The bits that count a candidate's ranks."""
        return self._layouts.patterns.size

    def _best(self, **parts: Any) -> BestHits:
        """The stage that keeps the best, and says when to stop."""
        weights = map(self._layouts.sizes.rival_weight, range(1 << self._size))
        return EarliestHit(rival_weights=[*weights], **parts)

    def _progress(
        self, m: Module, tableau: Tableau, guesses: Value, checked: Any, best: Any
    ) -> Any:
        """Send each clock's bound after its candidates; return whether the last has been kept."""
        line, batch, clocks = Module(), checked.payload.batch, self._layouts.sizes.result_latency
        m.submodules.bounds = self._paced(line)
        waiting = Mux(tableau.has_free, tableau.lowest, tableau.unseen)
        bound = Mux(checked.valid, batch.weight, waiting)
        no_guesses = tableau.complete & ~guesses
        final = checked.valid & batch.final | no_guesses
        m.d.comb += best.bound.eq(delay(line, bound, clocks - 2, "bound", reset=True))
        return delay(line, final, clocks, "ended", reset=True)

    def _search(self, m: Module) -> tuple[Value, Any, Any]:
        layouts, sizes, soft = self._layouts, self._layouts.sizes, self._layouts.sizes.rule.soft
        columns, checked, result = layouts.columns, layouts.checked, layouts.results.result
        windows, ranks = sizes.windows, sizes.windows.ranks
        candidate = candidate_layout(
            metric=layouts.metric,
            weight=bits_for((columns.p + 2) * windows.weight),
            size=self._size,
            ranks=ranks,
        )
        shortcut, eliminator = Shortcut(columns, highest=sizes.lone_ranks), Eliminator(columns)
        tableau = Tableau(
            columns, ranks=ranks, weight=len(self.limit.weight), places=windows.places
        )
        patterns = PatternPipeline(windows, planes=1, guessing=True, singles=not soft)
        rounds = Rounds(batch=checked["batch"].shape, ranks=ranks, all_singles=soft)
        checkers = Checkers(checked, rank=columns.rank, magnitude=columns.magnitude, barred=1)
        metrics = PatternMetrics(
            columns,
            checked=checked,
            pivots=tableau.pivots.shape(),
            candidate=candidate,
            weight=result["weight"].width,
            clocks=sizes.weigh_latency,
        )
        best = self._best(
            candidate=candidate, result=result, limit=columns.limit, checkers=sizes.checkers
        )
        paced, target = self._paced, Target(columns)
        m.submodules.shortcut, m.submodules.target = shortcut, paced(target)
        m.submodules.eliminator = paced(eliminator)
        m.submodules.tableau = Restarter(~self.running)(tableau)
        m.submodules.patterns, m.submodules.rounds = paced(patterns), paced(rounds)
        m.submodules.checkers, m.submodules.metrics = paced(checkers), paced(metrics)
        m.submodules.best = best

        wiring.connect(m, wiring.flipped(self.columns), shortcut.i, eliminator.i)
        wiring.connect(m, eliminator.o, tableau.i, target.i)
        wiring.connect(m, patterns.o, rounds.i)
        wiring.connect(m, rounds.o, checkers.i)
        share(m, self, "start running syndrome", shortcut)
        share(m, self, "start limit", best)
        share(m, self, "limit", patterns)
        share(m, self, "syndrome", target)
        share(m, tableau, "lowest", patterns, rounds)
        share(m, tableau, "lightest", patterns)
        share(m, checkers, "soon", metrics)
        share(m, target, "solved ranks magnitudes", metrics)
        m.d.comb += [stage.pair.eq(tableau.lightest[1]) for stage in (rounds, best)]
        lone = Signal(result)
        m.d.comb += [lone.found.eq(1), lone.pattern.eq(shortcut.pattern)]
        m.d.comb += lone.weight.eq(shortcut.tag.rank)
        ended = self._progress(m, tableau, rounds.start, checkers.o, best)
        m.d.comb += [
            rounds.start.eq(target.solved & tableau.has_free),
            best.running.eq(self.running & self._steps),
            tableau.moves.eq(self._steps),
            rounds.heaviest.eq(self.limit.weight),
            patterns.start.eq(rounds.paired),
            patterns.signatures.eq(tableau.pivots.flags),
            checkers.columns.valid.eq(eliminator.o.valid),
            *copy_fields(checkers.columns.payload, eliminator.o.payload),
            checkers.columns.payload.barred.eq(~eliminator.o.payload.free),
            checkers.syndrome.eq(target.target),
            metrics.i.eq(checkers.o.payload),
            metrics.pivots.eq(tableau.pivots),
            *(ours.eq(theirs) for ours, theirs in zip(best.i, metrics.o, strict=True)),
            self.result.eq(Mux(shortcut.found, lone, best.o)),
            self.trace.solves.eq(1),
            self.trace.best.eq(self.result),
        ]
        return shortcut.found | best.unbeatable | ended, patterns, checkers


class WeighEngine(SolveEngine):
    """The same with magnitudes: it keeps the least metric. Soft output tries every guess."""

    @property
    def _size(self) -> int:
        return bits_for(self._layouts.sizes.candidate_ranks)

    def _best(self, **parts: Any) -> BestHits:
        rule = self._layouts.sizes.rule
        margin = min(rule.stop_margin, rule.limit.weight)
        return BestHits(**parts) if rule.soft else HitWithMargin(margin=margin, **parts)
