"""The syndrome in terms of the pivots."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import register, wire
from ...blocks.streams import flow
from ...tables.layouts import ColumnLayouts


class Target(wiring.Component):
    """Rewrites the syndrome like a free column as the pivots come, and notes what each one is.

    A column shows on the clock after it came, and in ``solved`` a clock later.

    Attributes:
        target: Its constraint bits name the pivots that the empty guess flips, once ``solved``.
        solved: The pivots so far can meet every constraint.
        ranks, magnitudes: Those of each row's pivot.
    """

    def __init__(self, layouts: ColumnLayouts) -> None:
        self._layouts = layouts
        ports = {
            "i": In(flow(layouts.eliminated)),
            "syndrome": In(layouts.column),
            "target": Out(layouts.column),
            "solved": Out(1),
            "ranks": Out(ArrayLayout(layouts.rank, layouts.rows)),
            "magnitudes": Out(ArrayLayout(layouts.magnitude, layouts.rows)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, column = self._layouts, self.i.payload
        taken = Signal(layouts.rows)
        offered = Cat(column.rank, column.magnitude)
        for row, noted in enumerate(zip(self.ranks, self.magnitudes, strict=True)):
            kept = register(m, offered, f"row{row}_rank", enable=column.row[row])
            m.d.comb += Cat(noted).eq(kept)

        target = Signal(layouts.column, reset_less=True)
        begun = Signal()
        row = Cat(column.row, Const(0, layouts.column - layouts.rows))
        needed = wire(m, (target & row).any(), "needed")
        reduced = target ^ Mux(needed, column.column & ~row, 0)
        m.d.sync += [
            taken.eq(taken | column.row),
            target.eq(Mux(begun | self.i.valid, reduced, self.syndrome)),
            begun.eq(begun | self.i.valid),
            self.solved.eq(begun & ~(target[: layouts.p] & ~taken).any()),
        ]
        m.d.comb += self.target.eq(target)
        return m
