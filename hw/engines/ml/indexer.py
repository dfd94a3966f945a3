"""Names for the eliminated columns, and what the free ones so far have shown."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import encode, register
from ...blocks.streams import copy_fields, flow
from ...tables.layouts import ColumnLayouts
from .links import indexer_layout


class Indexer(wiring.Component):
    """Names each pivot as it comes, on ``notes``. The free ranks show on ``o`` a clock later, and
    that the last of the ``ranks`` has come, two. Without ``guesses`` it counts no free rank."""

    def __init__(
        self, layouts: ColumnLayouts, *, note: StructLayout, index: int, guesses: bool
    ) -> None:
        self._layouts, self._guesses = layouts, guesses
        ports = {
            "i": In(flow(layouts.eliminated)),
            "ranks": In(layouts.rank),
            "notes": Out(flow(note)),
            "o": Out(indexer_layout(index=index, magnitude=layouts.magnitude)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, column, note, out = self._layouts, self.i.payload, self.notes.payload, self.o
        known = Signal(len(out.known))
        m.d.comb += [
            self.notes.valid.eq(self.i.valid & ~column.absent.any() & ~column.free),
            *copy_fields(note, column),
            note.key.eq(encode(column.row, range(layouts.rows))),
        ]
        has_free, has_pair, complete = Signal(), Signal(), Signal()
        with m.If(column.free & self._guesses):
            m.d.sync += [known.eq(known + 1), has_free.eq(1), has_pair.eq(has_free)]
        last = register(m, self.i.valid & (column.rank == self.ranks), "last", reset=True)
        m.d.sync += complete.eq(complete | last)
        floor = register(m, column.magnitude, "floor", enable=self.i.valid & ~has_free)
        m.d.comb += [
            out.known.eq(known),
            out.floor.eq(floor),
            out.pair.eq(register(m, floor + column.magnitude, "pair", enable=~has_pair)),
            out.has_pair.eq(has_pair),
            out.complete.eq(complete),
        ]
        return m
