"""The ``solve`` engine: constraints are met by construction."""

from typing import Any

from amaranth import Module, Mux, ResetInserter
from amaranth.lib import wiring

from ...blocks.logic import delay
from ...layouts import Layouts, copy_fields
from ...patterns.checkers import Checkers
from ...patterns.pipeline import PatternPipeline
from ..interface import engine_signature, search_trace
from .best import BestKeeper
from .eliminator import Eliminator
from .rounds import Rounds
from .shortcut import Shortcut
from .tableau import Tableau
from .weigher import Weigher


class SolveEngine(wiring.Component):
    """Guesses sets of free ranks in order of weight, and keeps the best pattern that they dictate.

    It is the filter's pipeline on eliminated columns, with lanes that pass when none of their ranks
    is a pivot. Each clock carries a *bound*, the least that a guess still to come can weigh, and
    the search ends once no such guess can beat the best hit. The empty guess is weighed as soon as
    it can meet the constraints, so an easy frame ends while its columns are still being sorted.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(engine_signature(layouts))

    def _progress(self, m: Module, tableau: Tableau, checked: Any, best: BestKeeper) -> Any:
        """Send each clock's bound after its candidates; return whether the last has been kept."""
        line, batch = Module(), checked.payload.batch
        m.submodules.bounds = ResetInserter(~self.running)(line)
        clocks = self._layouts.geometry.result_latency
        waiting = Mux(tableau.has_free, tableau.lowest, tableau.unseen)
        bound = Mux(checked.valid, batch.weight, waiting)
        no_guesses = tableau.complete & ~(tableau.solved & tableau.has_free)
        final = checked.valid & batch.final | no_guesses
        m.d.comb += best.bound.eq(delay(line, bound, clocks - 1, "bound", reset=True))
        return delay(line, final, clocks, "ended", reset=True)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts = self._layouts
        restarted = ResetInserter(~self.running)
        m.submodules.shortcut = shortcut = Shortcut(layouts)
        m.submodules.eliminator = eliminator = restarted(Eliminator(layouts))
        m.submodules.tableau = tableau = restarted(Tableau(layouts))
        m.submodules.patterns = patterns = restarted(PatternPipeline(layouts, planes=1))
        m.submodules.rounds = rounds = restarted(Rounds(layouts))
        m.submodules.checkers = checkers = restarted(Checkers(layouts))
        m.submodules.weigher = weigher = restarted(Weigher(layouts))
        m.submodules.best = best = BestKeeper(layouts)

        wiring.connect(m, wiring.flipped(self.columns), shortcut.i, eliminator.i)
        wiring.connect(m, eliminator.o, tableau.i)
        wiring.connect(m, patterns.o, rounds.i)
        wiring.connect(m, rounds.o, checkers.i)
        for stage in (shortcut, best):
            m.d.comb += [stage.start.eq(self.start), stage.running.eq(self.running)]
        m.d.comb += [stage.syndrome.eq(self.syndrome) for stage in (shortcut, tableau)]
        m.d.comb += [stage.limit.eq(self.limit) for stage in (patterns, rounds, best)]
        m.d.comb += [stage.lowest.eq(tableau.lowest) for stage in (patterns, rounds)]
        m.d.comb += [stage.pair.eq(tableau.lightest[1]) for stage in (rounds, best)]
        ended = self._progress(m, tableau, checkers.o, best)
        m.d.comb += [
            rounds.start.eq(tableau.solved & tableau.has_free),
            patterns.start.eq(rounds.paired),
            patterns.lightest.eq(tableau.lightest),
            patterns.signatures.eq(tableau.pivots.flags),
            checkers.columns.valid.eq(eliminator.o.valid),
            *copy_fields(checkers.columns.payload, eliminator.o.payload),
            checkers.columns.payload.barred.eq(~eliminator.o.payload.free),
            checkers.syndrome.eq(tableau.target),
            weigher.i.eq(checkers.o.payload),
            weigher.solved.eq(tableau.solved),
            weigher.pivots.eq(tableau.pivots),
            *(ours.eq(theirs) for ours, theirs in zip(best.i, weigher.o, strict=True)),
            self.result.eq(Mux(shortcut.o.found, shortcut.o, best.o)),
            self.done.eq(shortcut.o.found | best.unbeatable | ended),
            *search_trace(self, patterns, checkers),
            self.trace.best.eq(self.result),
        ]
        return m
