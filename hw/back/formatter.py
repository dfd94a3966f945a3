"""What ``m_axis_tdata`` carries."""

from typing import Any

from amaranth import Cat, Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.designs.design import Design
from ..blocks.linear import multiply_by
from ..blocks.logic import delay, wire
from ..buses.axis import tid, whole_bytes, word_stream


class Formatter(wiring.Component):
    """Turns words into messages, and copies the status above the data, as configured.

    A word, or a systematic code's message, is only wires. Any other takes ``message_latency``
    clocks, at a frame a clock.
    """

    def __init__(self, design: Design) -> None:
        self._design = design
        sizes = max(each.n for each in design.row_codes), 8 * design.output_bytes
        words, sent = (word_stream(bits, design.id_bits) for bits in sizes)
        super().__init__({"i": In(words), "o": Out(sent)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, code, data, clocks = self._design, self._design.code, self.i.tdata, 0
        advance = wire(m, ~self.o.tvalid | self.o.tready, "advance")
        if design.emit == "message":
            word, recoveries = data ^ code.offset, [each.recovery for each in design.row_codes]
            data, clocks = multiply_by(m, wire(m, word, "word"), recoveries, tid(self.i), advance)
        user = delay(m, self.i.tuser, clocks, "user", enable=advance)
        spare = Const(0, whole_bytes(len(data)) - len(data))
        varies = design.dma or design.output_beats > 1
        m.d.comb += [
            self.i.tready.eq(advance),
            self.o.tvalid.eq(delay(m, self.i.tvalid, clocks, "valid", enable=advance, reset=True)),
            self.o.tdata.eq(Cat(data, spare, user if design.status_in_data else ())),
            self.o.tuser.eq(user),
            self.o.tlast.eq(delay(m, self.i.tlast, clocks * varies, "last", enable=advance)),
        ]
        if design.id_bits:
            m.d.comb += self.o.tid.eq(delay(m, self.i.tid, clocks, "mode", enable=advance))
        return m
