"""Registers that keep a few bits for every rank, for logic that reads all ranks at once."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from .streams import flow


class RankFile(wiring.Component):
    """Entry r − 1 shows the r-th payload since the reset from the next clock on, and anything
    before. ``planes`` is the same, transposed.

    With ``cleared``, and a payload of 0 on idle clocks, an entry shows 0 before.
    """

    def __init__(self, ranks: int, bits: int, *, cleared: bool = False) -> None:
        self._cleared = cleared
        ports = {
            "i": In(flow(bits)),
            "entries": Out(ArrayLayout(bits, ranks)),
            "planes": Out(ArrayLayout(ranks, bits)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        value, ranks = self.i.payload, len(self.entries)
        turn = Signal(ranks, init=1)
        with m.If(self.i.valid):
            m.d.sync += turn.eq(Cat(0, turn))
        entries = [
            Signal(len(value), name=f"rank{i + 1}", reset_less=not self._cleared)
            for i in range(ranks)
        ]
        m.d.sync += [entry.eq(Mux(turn[i], value, entry)) for i, entry in enumerate(entries)]
        m.d.comb += [
            self.entries.eq(Cat(entries)),
            self.planes.eq(Cat(entry[bit] for bit in range(len(value)) for entry in entries)),
        ]
        return m
