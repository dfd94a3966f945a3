"""The other half of the link."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.codes.code import Code
from .blocks.linear import multiply
from .blocks.logic import delay, register
from .blocks.streams import two_entries
from .buses.axis import axi_stream, whole_bytes


class Encoder(wiring.Component):
    """A message on each beat of ``s_axis``, and its word on a beat of ``m_axis``: a frame a clock.

    Bit i is message bit i, or position i. ``s_axis.tlast`` and spare bits are ignored. Latency is
    two clocks, and one for each factor of 16 in the most message bits that a position adds up.
    """

    def __init__(self, code: Code) -> None:
        self.code = code
        super().__init__(
            {
                "s_axis": In(axi_stream(whole_bytes(code.k))),
                "m_axis": Out(axi_stream(whole_bytes(code.n))),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink, advance = self.s_axis, self.m_axis, Signal()
        message = register(m, source.tdata[: self.code.k], "message", enable=advance)
        word, clocks = multiply(m, message, self.code.generator, advance)
        valid = delay(m, source.tvalid, 1 + clocks, "valid", enable=advance, reset=True)
        head, has_head, ready = two_entries(m, word ^ self.code.offset, valid, sink.tready, "out")
        m.d.comb += [
            advance.eq(ready),
            source.tready.eq(ready),
            sink.tdata.eq(head),
            sink.tvalid.eq(has_head),
            sink.tlast.eq(1),
        ]
        return m
