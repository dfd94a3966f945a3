"""The ``solve`` engine: constraints are met by construction."""

from typing import Any

from amaranth import Module, Mux, ResetInserter
from amaranth.lib import wiring

from ...blocks.logic import delay, greater, wire
from ...layouts import Layouts, copy_fields
from ...patterns.checkers import LATENCY, Checkers
from ...patterns.pipeline import PatternPipeline
from ..interface import engine_signature, search_trace
from .best import BestKeeper
from .eliminator import Eliminator
from .tableau import Tableau
from .weigher import Weigher


class SolveEngine(wiring.Component):
    """Guesses sets of free ranks in order of weight, and keeps the best pattern that they dictate.

    It is the filter's pipeline on eliminated columns, with lanes that pass when none of their ranks
    is a pivot. Each clock carries a *bound*, the least that a pattern still to come can weigh, and
    the search ends when that passes the best hit. Until the first guess arrives the checkers hold
    the empty one, so an easy frame ends while its columns are still being sorted.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(engine_signature(layouts))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts = self._layouts
        restarted = ResetInserter(~self.running)
        m.submodules.eliminator = eliminator = restarted(Eliminator(layouts))
        m.submodules.tableau = tableau = restarted(Tableau(layouts))
        m.submodules.patterns = patterns = restarted(
            PatternPipeline(layouts, planes=1, keep_empty=True)
        )
        m.submodules.checkers = checkers = restarted(Checkers(layouts))
        m.submodules.weigher = weigher = restarted(Weigher(layouts))
        m.submodules.best = best = BestKeeper(layouts)
        wiring.connect(m, wiring.flipped(self.columns), eliminator.i)
        wiring.connect(m, eliminator.o, tableau.i)

        guessing = wire(m, tableau.solved & tableau.has_free, "guessing")
        batch, guesses = patterns.o.payload, checkers.i.payload
        m.d.comb += [
            tableau.syndrome.eq(self.syndrome),
            patterns.start.eq(guessing),
            patterns.lowest.eq(tableau.lowest),
            patterns.lightest.eq(tableau.lightest),
            patterns.limit.eq(self.limit),
            patterns.signatures.eq(tableau.pivots.flags),
            patterns.o.ready.eq(1),
            checkers.columns.valid.eq(eliminator.o.valid),
            *copy_fields(checkers.columns.payload, eliminator.o.payload),
            checkers.syndrome.eq(tableau.target),
            checkers.i.valid.eq(patterns.o.valid),
            guesses.eq(Mux(batch.tops[0].valid, batch, 0)),
            weigher.i.eq(checkers.o.payload),
            weigher.solved.eq(tableau.solved),
            weigher.pivots.eq(tableau.pivots),
            *(ours.eq(theirs) for ours, theirs in zip(best.i, weigher.o, strict=True)),
            best.start.eq(self.start),
            best.running.eq(self.running),
            best.limit.eq(self.limit),
            self.result.eq(best.o),
            *search_trace(self, patterns, checkers),
            self.trace.best.eq(best.o),
        ]

        line = Module()
        m.submodules.bounds = restarted(line)
        weight = delay(line, batch.weight, LATENCY, "weight")
        final = delay(line, patterns.o.valid & batch.final, LATENCY, "final", reset=True)
        waiting = Mux(guessing, tableau.lowest, tableau.unseen)
        bound = wire(m, Mux(checkers.o.valid, weight, waiting), "bound")
        clocks = layouts.geometry.result_latency
        bound = delay(line, bound, clocks, "bound", reset=True)
        final = delay(line, final, clocks, "ended", reset=True)
        m.d.comb += self.done.eq(final | greater(m, bound, best.o.weight, "unbeatable"))
        return m
