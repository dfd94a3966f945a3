"""Names for the eliminated columns, and what the free ones so far have shown."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...blocks.logic import encode, register
from ...blocks.streams import flow
from ...layouts import Layouts, copy_fields


class Ledger(wiring.Component):
    """Gives each column its name as it comes, on ``notes``. The rest shows a clock later.

    Attributes:
        known: The name that the next free column will get.
        floor: No free rank has a lower magnitude: the first one's, or until then the last rank's.
        pair: The sum of the two lightest free ranks, once ``has_pair``.
        complete: Every rank has come. It shows two clocks later.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "i": In(flow(layouts.eliminated)),
                "notes": Out(flow(layouts.note)),
                "known": Out(layouts.index, init=layouts.config.p),
                "floor": Out(layouts.magnitude),
                "pair": Out(layouts.magnitude + 1),
                "has_pair": Out(1),
                "complete": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, column, note = self._layouts, self.i.payload, self.notes.payload
        name = encode(column.row, range(layouts.rows)) | Mux(column.free, self.known, 0)
        m.d.comb += [
            self.notes.valid.eq(self.i.valid & ~column.absent.any()),
            *copy_fields(note, column),
            note.name.eq(name),
        ]
        has_free = Signal()
        with m.If(column.free & (layouts.geometry.guess_places > 0)):
            m.d.sync += [self.known.eq(self.known + 1), has_free.eq(1), self.has_pair.eq(has_free)]
        last = register(m, self.i.valid & (column.rank == layouts.config.ranks), "last", reset=True)
        m.d.sync += self.complete.eq(self.complete | last)
        floor = register(m, column.magnitude, "floor", enable=self.i.valid & ~has_free)
        pair = register(m, floor + column.magnitude, "pair", enable=~self.has_pair)
        m.d.comb += [self.floor.eq(floor), self.pair.eq(pair)]
        return m
