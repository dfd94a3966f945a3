"""The ``ml`` metric's engine: the codeword of least metric. This level only connects stages."""

from typing import Any

from amaranth import Cat, Module, ResetInserter
from amaranth.lib import wiring

from ...blocks.logic import register
from ...layouts import Layouts, copy_fields
from ..interface import engine_signature
from ..solve.eliminator import Eliminator
from ..solve.shortcut import Shortcut
from ..solve.target import Target
from .judge import Judge
from .keeper import Keeper
from .leads import Leads
from .ledger import Ledger
from .scales import Scales
from .walker import Walker


def _share(m: Module, source: Any, sink: Any, names: str) -> None:
    """Drive some of a stage's ports from those of the same names on another."""
    m.d.comb += [getattr(sink, name).eq(getattr(source, name)) for name in names.split()]


class MlEngine(wiring.Component):
    """Eliminates the columns as ``solve`` does, and walks the guesses that the magnitudes allow.

    Only metrics are compared. In the walker's order the earlier of two equal ones is the winner, so
    no rank, weight or pattern mask is needed until the flipper spells the result out.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(engine_signature(layouts))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, restarted = self._layouts, ResetInserter(~self.running)
        m.submodules.shortcut = shortcut = Shortcut(layouts)
        m.submodules.leads = leads = restarted(Leads(layouts))
        m.submodules.eliminator = eliminator = restarted(Eliminator(layouts))
        m.submodules.target = target = restarted(Target(layouts))
        m.submodules.ledger = ledger = restarted(Ledger(layouts))
        m.submodules.walker = walker = restarted(Walker(layouts))
        m.submodules.scales = scales = restarted(Scales(layouts))
        m.submodules.keeper = keeper = Keeper(layouts)
        m.submodules.judge = judge = restarted(Judge(layouts))

        wiring.connect(m, wiring.flipped(self.columns), shortcut.i, leads.i, eliminator.i)
        wiring.connect(m, eliminator.o, target.i, ledger.i, scales.columns)
        for source, sink, names in (
            (self, shortcut, "start running syndrome"),
            (self, keeper, "start running"),
            (self, target, "syndrome"),
            (target, scales, "target solved magnitudes"),
            (target, walker, "solved"),
            (ledger, scales, "known"),
            (ledger, walker, "known complete"),
            (ledger, judge, "floor pair has_pair"),
            (scales, walker, "verdict"),
            (scales, judge, "verdict"),
            (keeper, walker, "bar"),
            (keeper, judge, "set bar reach"),
            (judge, walker, "larger"),
        ):
            _share(m, source, sink, names)
        m.d.comb += [scales.i.eq(walker.o), judge.step.eq(walker.o), keeper.leads.eq(leads.o)]
        m.d.comb += [ours.eq(theirs) for ours, theirs in zip(keeper.i, scales.o, strict=True)]

        lone, best, note = shortcut.o.found, self.trace.best, self.notes.payload
        m.d.comb += [
            self.done.eq(lone | judge.done),
            # The deadline may end the search on the clock of the lone error's column.
            self.notes.valid.eq(ledger.notes.valid | lone & register(m, self.running, "ran")),
            note.eq(ledger.notes.payload),
            *copy_fields(best, keeper.o),
            best.found.eq(keeper.o.hit & ~keeper.o.contested),
        ]
        with m.If(lone):
            m.d.comb += [note.name.eq(0), *copy_fields(note, shortcut.tag)]
            m.d.comb += [best.pattern.eq(shortcut.o.pattern), best.found.eq(1)]
        # A search that the deadline cuts has proved no gap.
        proved = register(m, self.done, "proved", enable=self.running) | (layouts.config.gap == 0)
        m.d.comb += [
            self.result.eq(best),
            self.result.found.eq(best.found & proved),
            self.trace.running.eq(self.running),
            self.trace.noted.eq(self.notes.valid),
            self.trace.note.eq(note),
            self.trace.weighed.eq(Cat(scales.o)),
        ]
        return m
