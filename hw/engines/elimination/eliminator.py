"""Gauss-Jordan elimination on a stream of columns, as a systolic array."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ....model.timing import ROWS_PER_CLOCK
from ...blocks.logic import chunks, register, wire
from ...blocks.streams import copy_fields, flow
from ...tables.layouts import ColumnLayouts


class Eliminator(wiring.Component):
    """Rewrites each column in terms of the pivots that came before it.

    There is a cell for each constraint row. It claims the first unclaimed column with a one in its
    row as that row's pivot, and adds it to every later column with a one there. The row's own bit
    stays set and from then on means "this pivot is part of the sum", so the elimination needs no
    second matrix to record what it did.

    A column that no cell claims is free. Its constraint bits then name the pivots that cancel it,
    and its other bits are what they leave over. A claimed column goes on through the other cells.
    An ``absent`` one is neither.

    Latency is ``elimination_latency`` clocks, at a column a clock from rank 1 on. A reset forgets
    the pivots.
    """

    def __init__(self, layouts: ColumnLayouts) -> None:
        self._layouts = layouts
        super().__init__({"i": In(flow(layouts.ranked_column)), "o": Out(flow(layouts.eliminated))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        given, out, valid = self.i.payload, self.o.payload, self.i.valid
        column, tag = given.column, Signal(self._layouts.tag)
        m.d.comb += copy_fields(tag, given)
        unclaimed, claims = valid & ~given.absent.any(), Const(0, 0)
        for clock, rows in enumerate(chunks(range(self._layouts.p), ROWS_PER_CLOCK) or [()]):
            for row in rows:
                taken = Signal(name=f"row{row}_taken")
                pivot = register(m, column, f"row{row}_pivot", enable=~taken)
                claim = wire(m, unclaimed & column[row] & ~taken, f"row{row}_claim")
                m.d.sync += taken.eq(taken | claim)
                addend = Mux(column[row] & taken, pivot & ~Const(1 << row, len(column)), 0)
                column = wire(m, column ^ addend, f"row{row}_column")
                unclaimed, claims = wire(m, unclaimed & ~claim, f"row{row}_on"), Cat(claims, claim)
            column = register(m, column, f"column_{clock}")
            tag = register(m, tag, f"tag_{clock}")
            valid = register(m, valid, f"valid_{clock}", reset=True)
            unclaimed = register(m, unclaimed, f"unclaimed_{clock}", reset=True)
            claims = register(m, claims, f"claims_{clock}", reset=True) if rows else claims
        rank = Signal(len(out.rank), init=1)  # Counting anew takes fewer flip-flops than carrying.
        m.d.sync += rank.eq(rank + valid)
        m.d.comb += [
            self.o.valid.eq(valid),
            *copy_fields(out, tag),
            out.rank.eq(rank),
            out.column.eq(column),
            out.free.eq(unclaimed),
            out.row.eq(claims),
        ]
        return m
