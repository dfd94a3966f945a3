"""The commonest frame in error, settled in front of the elimination."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...blocks.logic import bits_for, register, wire
from ...blocks.streams import copy_fields, flow
from ...tables.layouts import ColumnLayouts


class Shortcut(wiring.Component):
    """Finds a column that equals the syndrome, at a rank so low that no other hit can beat it.

    That is up to rank ``highest``. ``found`` rises a clock after that column, or after the first
    from there on that is ``clear`` of ties. With it come its rank as a ``pattern``, and its
    ``tag``. All hold until the next ``start``.
    """

    def __init__(self, layouts: ColumnLayouts, *, highest: int) -> None:
        ports = {
            "start": In(1),
            "running": In(1),
            "syndrome": In(layouts.column),
            "i": In(flow(layouts.ranked_column)),
            "clear": In(1, init=1),
            "found": Out(1),
            "pattern": Out(highest),
            "tag": Out(layouts.tag),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        column, highest = self.i.payload, len(self.pattern)
        if not highest:
            return m
        # Bit r marks the last rank that came.
        marker = Signal(highest + 1, reset_less=True)
        in_range, hit, found = (Signal(name=x, reset_less=True) for x in ("near", "hit", "found"))
        comes = wire(m, self.running & self.i.valid, "comes")
        look = wire(m, comes & in_range & ~hit, "look")
        equal = wire(m, column.column == self.syndrome, "equal")
        seen = register(m, column, "seen", enable=look)
        with m.If(self.start):
            m.d.sync += [marker.eq(1), in_range.eq(1), hit.eq(0), found.eq(0)]
        with m.Else():
            with m.If(look):
                m.d.sync += [marker.eq(Cat(0, marker)), in_range.eq(~marker[highest - 1])]
                m.d.sync += hit.eq(equal)
            with m.If(comes & self.clear):
                m.d.sync += found.eq(hit | in_range & equal)
        m.d.comb += [
            self.found.eq(found),
            self.pattern.eq(marker[1:]),
            *copy_fields(self.tag, seen),
            self.tag.rank.eq(seen.rank[: bits_for(highest)]),
        ]
        return m
