"""What the ``solve`` engine has learnt from the columns eliminated so far."""

from functools import partial
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....blocks.logic import bits_for, encode, register, wire
from ....blocks.rank_file import RankFile
from ....blocks.streams import flow
from ....tables.layouts import ColumnLayouts


class Tableau(wiring.Component):
    """Notes which ranks are pivots and which free.

    A column shows in most outputs on the clock after it came; in ``unseen``, ``complete`` and
    ``pivots`` a clock later. Only a clock that ``moves`` counts. That is no enable for all, since
    it would take a LUT for each rank.

    Attributes:
        pivots: For each rank, whether it is no free rank, and the pivot of which row.
        unseen: The lowest rank that has not come yet.
        complete: Every rank has come.
        lowest: The first free rank, once ``has_free``.
        lightest: Entry m − 1 is the sum of the first m free ranks; all ones until that is known.
    """

    def __init__(self, layouts: ColumnLayouts, *, ranks: int, weight: int, places: int) -> None:
        self._ranks, rows = ranks, ArrayLayout(bits_for(layouts.rows - 1), ranks)
        pivots = StructLayout({"flags": ranks, "absent": ranks * layouts.absent, "rows": rows})
        ports = {
            "i": In(flow(layouts.eliminated)),
            "moves": In(1, init=1),
            "unseen": Out(weight, init=1),
            "complete": Out(1),
            "has_free": Out(1),
            "lowest": Out(weight),
            "lightest": Out(ArrayLayout(weight, places)),
            "pivots": Out(pivots),
        }
        super().__init__(ports)

    def _free_ranks(self, m: Module) -> None:
        weight, column = len(self.lowest), self.i.payload
        total = Signal(weight)
        turn = Signal(len(self.lightest), init=1)
        added = wire(m, total + column.rank, "added")
        overflow = added[weight:].any()
        with m.If(column.free & self.moves):
            m.d.sync += [total.eq(added), turn.eq(Mux(overflow, 0, Cat(0, turn)))]
            m.d.sync += self.has_free.eq(1)
        for i, shown in enumerate(self.lightest):
            entry = Signal(weight, init=(1 << weight) - 1, name=f"lightest{i + 1}")
            with m.If(column.free & self.moves & turn[i]):
                m.d.sync += entry.eq(Mux(overflow, -1, added))
            m.d.comb += shown.eq(entry)
        m.d.comb += self.lowest.eq(self.lightest[0])

    def _pivots(self, m: Module, counted: Value) -> None:
        ranks, column, pivots = self._ranks, self.i.payload, self.pivots
        stage = partial(register, m, enable=self.moves)
        if len(column.absent):
            m.submodules.absent = absent = RankFile(ranks, 1)
            m.d.comb += [
                absent.i.valid.eq(counted),
                absent.i.payload.eq(stage(column.absent, "is_absent")),
                pivots.absent.eq(absent.entries),
            ]
        m.submodules.flags = flags = RankFile(ranks, 1, cleared=True)
        m.submodules.rows = rows = RankFile(ranks, len(pivots.rows[0]))
        m.d.comb += [
            flags.i.valid.eq(counted),
            flags.i.payload.eq(stage(self.i.valid & ~column.free, "flag", reset=True)),
            pivots.flags.eq(flags.entries),
            rows.i.valid.eq(counted),
            rows.i.payload.eq(stage(encode(column.row, range(len(column.row))), "row")),
            pivots.rows.eq(rows.entries),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        self._free_ranks(m)
        counted = register(m, self.i.valid, "counted", enable=self.moves, reset=True) & self.moves
        self._pivots(m, counted)
        with m.If(counted):
            m.d.sync += [
                self.unseen.eq(self.unseen + 1),
                self.complete.eq(self.unseen == self._ranks),
            ]
        return m
