"""The commonest frame in error, settled in front of the elimination."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...blocks.logic import bits_for, register, wire
from ...blocks.streams import flow
from ...layouts import Layouts, copy_fields


class Shortcut(wiring.Component):
    """Finds a column that equals the syndrome, at a rank so low that no other hit can beat it.

    ``o`` shows it a clock after the column, as a pattern and as it came, and holds it until the
    next ``start``.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "start": In(1),
                "running": In(1),
                "syndrome": In(layouts.column),
                "i": In(flow(layouts.ranked_column)),
                "o": Out(layouts.result),
                "tag": Out(layouts.tag),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        column, reach = self.i.payload, self._layouts.geometry.lone_reach
        if not reach:
            return m
        # Bit r marks the last rank that came.
        marker = Signal(reach + 1, reset_less=True)
        in_reach, found = Signal(reset_less=True), Signal(reset_less=True)
        look = wire(m, self.running & self.i.valid & in_reach & ~found, "look")
        seen = register(m, column, "seen", enable=look)
        with m.If(self.start):
            m.d.sync += [marker.eq(1), in_reach.eq(1), found.eq(0)]
        with m.Elif(look):
            m.d.sync += [
                marker.eq(Cat(0, marker)),
                in_reach.eq(~marker[reach - 1]),
                found.eq(column.column == self.syndrome),
            ]
        m.d.comb += [
            self.o.found.eq(found),
            # The ``ml`` engine has named nothing yet, so there the rank takes the first name.
            self.o.pattern.eq(1 if self._layouts.config.exact else marker[1:]),
            self.o.weight.eq(seen.rank[: bits_for(reach)]),
            *copy_fields(self.tag, seen),
            self.tag.rank.eq(self.o.weight),
        ]
        return m
