"""What the engines share that go by logistic weight."""

from typing import Any

from amaranth import EnableInserter, Module, Signal, Value

from ...blocks.logic import pinned, register
from ...blocks.restart import Restarter
from ...blocks.streams import share
from ..engine import Engine
from .layouts import OrderedLayouts


class OrderedEngine(Engine):
    """A pattern of weight w may hold any rank up to w, and the generator spends as little as a
    clock on a weight. So the search counts on a column a clock, and stands still in each gap."""

    Layouts = OrderedLayouts
    _layouts: OrderedLayouts

    def __init__(self, layouts: OrderedLayouts) -> None:
        self._steps = Signal(name="steps", reset_less=True)
        super().__init__(layouts)

    def _paced(self, stage: Any) -> Any:
        """A stage that begins anew with each search, and moves only when that does."""
        return Restarter(~self.running)(EnableInserter(self._steps)(stage))

    def _search(self, m: Module) -> tuple[Value, Any, Any]:
        """Add the stages. Return whether they are done, the pattern pipeline and the checkers."""
        raise NotImplementedError

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.d.sync += self._steps.eq(~(register(m, self.gap & self.running, "gap") & self.running))
        (done, patterns, checkers), trace = self._search(m), self.trace
        note, column = self.notes.payload, self.columns.payload
        share(m, patterns, "tested tested_valid", trace)
        m.d.comb += [trace.checked_valid.eq(checkers.o.valid), trace.checked.eq(checkers.o.payload)]
        # It has far to go, to the scanner's enables.
        m.d.comb += self.done.eq(pinned(m, done & self._steps, "ends"))
        m.d.comb += trace.waits.eq(~self._steps)
        m.d.comb += [note.key.eq(column.rank), note.position.eq(column.position)]
        m.d.comb += self.notes.valid.eq(self.columns.valid)
        return m
