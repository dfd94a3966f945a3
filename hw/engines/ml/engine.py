"""The ``ml`` metric's engine: the codeword of least metric. This level only connects stages."""

from typing import Any

from amaranth import Cat, EnableInserter, Module, Value
from amaranth.lib import wiring

from ...blocks.logic import register
from ...blocks.restart import Restarter
from ...blocks.streams import share
from ..elimination.eliminator import Eliminator
from ..elimination.shortcut import Shortcut
from ..elimination.target import Target
from ..engine import Engine
from .bounds import RivalBounds, Ties
from .early_hits import EarlyHits
from .enumerator import Enumerator
from .guard_stop import GuardStop
from .indexer import Indexer
from .layouts import MlLayouts
from .metric_unit import MetricUnit
from .minimum import Minimum
from .screen import Screen
from .termination import Termination


class MlEngine(Engine):
    """Eliminates the columns as ``solve`` does, and tries the guesses that the magnitudes allow.

    Only metrics are compared. In the enumerator's order the earlier of two equal ones is the
    winner, so no mask of ranks is needed, and the flipper spells the result out.

    It works on through the gaps between its columns, and has ``notes`` for the pivots alone. A
    result brings the frame's ``guard`` to the flipper.
    """

    Layouts = MlLayouts
    _layouts: MlLayouts

    def _show(self, m: Module, kept: Any, shortcut: Shortcut, early: EarlyHits) -> None:
        """The least so far; or an early hit or the shortcut's, as a guess without pivots."""
        best, lone = self.trace.best, Cat(shortcut.tag.position, shortcut.tag.rank)
        places = best.pattern[len(kept.pattern) - len(kept.guess) :]
        m.d.comb += [
            best.found.eq(shortcut.found | early.found | kept.hit & ~kept.contested),
            best.pattern.eq(kept.pattern),
            best.guess.eq(kept.guess.as_value()),
        ]
        for found, used, guess in (early.found, early.used, early.guess), (shortcut.found, 1, lone):
            spots = Value.cast(guess)
            with m.If(found):
                m.d.comb += [best.pattern.eq(0), places.eq(used)]
                m.d.comb += best.guess.as_value()[: len(spots)].eq(spots)
        # A search that is cut short has proved no gap, but 1 only asks that it has seen no tie.
        proved = register(m, self.done, "proved", enable=self.running)
        m.d.comb += [
            self.result.eq(best),
            self.result.found.eq(best.found & (proved | (self._layouts.sizes.rule.gap <= 1))),
            self.result.guard.eq(register(m, self.guard, "guard", enable=self.running)),
            self.trace.noted.eq(self.notes.valid),
            self.trace.note.eq(self.notes.payload),
        ]

    def _in_front(self, m: Module, bounds: RivalBounds) -> tuple[Shortcut, EarlyHits]:
        """The stages that settle a frame before its columns are through the elimination."""
        layouts, sizes, column = self._layouts, self._layouts.sizes, self.columns.payload.shape()
        ties = Ties(column=column, spare=sizes.distance - 2, strict=sizes.rule.gap > 0)
        m.submodules.ties = Restarter(~self.running)(ties)
        m.submodules.shortcut = shortcut = Shortcut(layouts.columns, highest=sizes.lone_ranks)
        m.submodules.early_hits = early = EarlyHits(
            column=column,
            spot=layouts.spot,
            bound=layouts.bounds.elem_shape,
            base=sizes.early_ranks,
            size=sizes.early_size,
            bounded=sizes.bounded_ranks,
        )
        wiring.connect(m, wiring.flipped(self.columns), shortcut.i, early.i, ties.i)
        share(m, self, "start running syndrome", shortcut, early)
        m.d.comb += [shortcut.clear.eq(ties.clear[-1]), early.clear.eq(ties.clear)]
        m.d.comb += early.bound.eq(bounds.o.as_value())
        return shortcut, early

    def _refused(self, m: Module, eliminated: Any, weighed: Any, best: Any) -> Value:
        """Whether nothing that the search may still find could pass the guard."""
        layouts, sizes = self._layouts, self._layouts.sizes
        stop = GuardStop(
            column=layouts.columns.eliminated,
            candidate=layouts.candidate,
            guard=layouts.columns.guard,
            keeping=sizes.result_latency - sizes.weigh_latency,
            clocks=sizes.refusal_latency,
        )
        m.submodules.guard_stop = Restarter(~self.running)(stop)
        share(m, eliminated, "valid payload", stop.i)
        m.d.comb += [stop.guard.eq(self.result.guard), stop.weighed.eq(weighed), stop.best.eq(best)]
        return stop.refused

    def _guesses(self, m: Module, metrics: MetricUnit, stop: Termination) -> tuple[Enumerator, Any]:
        """The enumerator, and the steps that reach the checkers: its own, or through a screen."""
        layouts, anew = self._layouts, Restarter(~self.running)
        enumerator = Enumerator(step=layouts.wide_step, verdict=layouts.verdict)
        if not layouts.sizes.screened_steps:
            m.submodules.enumerator = anew(enumerator)
            share(m, metrics, "known verdict", enumerator)
            share(m, stop, "larger", enumerator)
            return enumerator, enumerator.o
        screen = Screen(
            column=layouts.columns.eliminated,
            wide=layouts.wide_step,
            step=layouts.step,
            verdict=layouts.verdict,
            threshold=layouts.threshold,
            names=layouts.sizes.most_free,
        )
        m.submodules.screen = anew(screen)
        m.submodules.enumerator = anew(EnableInserter(~screen.waits)(enumerator))
        share(m, metrics.columns, "valid payload", screen.columns)
        share(m, metrics, "target threshold", screen)
        share(m, screen, "known larger verdict", enumerator)
        m.d.comb += [screen.i.eq(enumerator.o), screen.settled.eq(stop.larger)]
        return enumerator, screen.o

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, sizes, columns = self._layouts, self._layouts.sizes, self._layouts.columns
        steps, candidate = {"step": layouts.step, "threshold": layouts.threshold}, layouts.candidate
        bounds = RivalBounds(column=columns.ranked_column, bounds=layouts.bounds)
        eliminator, target, places = Eliminator(columns), Target(columns), sizes.guess_places
        indexer = Indexer(columns, note=layouts.note, index=layouts.index, guesses=places > 0)
        metrics = MetricUnit(
            columns,
            **steps,
            verdict=layouts.verdict,
            candidate=candidate,
            names=sizes.most_free,
            light=sizes.light_rows,
            clocks=sizes.weigh_latency,
            crowded=layouts.seat.crowded or sizes.screened_steps > 0,
        )
        m.submodules.minimum = minimum = Minimum(
            candidate=candidate, bounds=layouts.bounds, checkers=sizes.checkers, gap=sizes.rule.gap
        )
        weighing = sizes.result_latency - 1
        stop = Termination(**steps, indexer=indexer.o.shape(), places=places, weighing=weighing)
        anew = Restarter(~self.running)
        m.submodules.bounds, m.submodules.eliminator = anew(bounds), anew(eliminator)
        m.submodules.target, m.submodules.indexer = anew(target), anew(indexer)
        m.submodules.metric_unit, m.submodules.termination = anew(metrics), anew(stop)
        enumerator, step = self._guesses(m, metrics, stop)
        shortcut, early = self._in_front(m, bounds)

        wiring.connect(m, wiring.flipped(self.columns), bounds.i, eliminator.i)
        wiring.connect(m, indexer.notes, wiring.flipped(self.notes))
        wiring.connect(m, eliminator.o, target.i, indexer.i, metrics.columns)
        share(m, self, "start running", minimum)
        share(m, self, "syndrome", target)
        share(m, self, "ranks", indexer)
        share(m, target, "solved", enumerator)
        share(m, target, "solved target magnitudes", metrics)
        share(m, indexer.o, "known", metrics)
        share(m, indexer.o, "complete", enumerator)
        share(m, metrics, "own", stop)
        share(m, minimum, "threshold", metrics, stop)
        m.d.comb += [metrics.i.eq(step), Cat(minimum.i).eq(Cat(metrics.o))]
        m.d.comb += [stop.step.eq(step), stop.indexer.eq(indexer.o)]
        m.d.comb += [minimum.bounds.eq(bounds.o), self.trace.weighed.eq(Cat(metrics.o))]
        m.d.comb += self.done.eq(shortcut.found | early.found | stop.done)
        if sizes.refuses_early:
            m.d.comb += stop.refused.eq(self._refused(m, eliminator.o, metrics.o[0], minimum.o))
        self._show(m, minimum.o, shortcut, early)
        return m
