"""From sent bits and draws to LLRs."""

from typing import Any

from amaranth import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.tester.table import THRESHOLD_LAG
from ..blocks.logic import delay, register
from ..blocks.storage import ram
from ..blocks.streams import flow
from .source import sent_beat


def received_beat(lanes: int, bits: int) -> StructLayout:
    """Some LLRs of a frame."""
    return StructLayout({"llrs": lanes * bits, "last": 1})


def table_entry(bits: int) -> StructLayout:
    """One write to the table."""
    return StructLayout({"index": bits + 1, "entry": 32})


class Channel(wiring.Component):
    """The alias method, with a block RAM and a comparison for each lane. The sent bit chooses the
    table's half, so no LLR has to be negated. It moves on the clocks that may ``advance``."""

    def __init__(self, *, lanes: int, bits: int) -> None:
        self._bits = bits
        ports = {
            "advance": In(1),
            "table": In(flow(table_entry(bits))),
            "i": In(flow(sent_beat(lanes))),
            "o": Out(flow(received_beat(lanes, bits))),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits, beat, out, step = self._bits, self.i.payload, self.o.payload, {"enable": self.advance}
        write = self.table.valid, self.table.payload.index, self.table.payload.entry
        llrs = []
        for lane, (sent, draw) in enumerate(zip(beat.bits, beat.draws, strict=True)):
            height, column = draw[:-bits], draw[-bits:]
            where = {"read": Cat(column, sent), "read_enable": self.advance}
            entry = ram(m, f"table{lane}", write=write, block=True, **where)
            entry = delay(m, entry, THRESHOLD_LAG - 1, f"entry{lane}", **step)
            own = register(m, height < entry[bits:], f"own{lane}", **step)
            column = delay(m, column, THRESHOLD_LAG + 1, f"column{lane}", **step)
            llrs.append(Mux(own, column, register(m, entry[:bits], f"alias{lane}", **step)))
        marks = Cat(self.i.valid, beat.last)
        marks = delay(m, marks, THRESHOLD_LAG + 1, "marks", reset=True, **step)
        m.d.comb += [out.llrs.eq(Cat(llrs)), Cat(self.o.valid, out.last).eq(marks)]
        return m
