"""The output port: each hard decision, with its correction if it was searched."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ..blocks.logic import register, wire
from ..blocks.streams import flow
from ..buses.axis import STATUS, word_stream


class Output(wiring.Component):
    """Sends the words in order, at best one a clock, ``OUTPUT_LATENCY`` after their parts.

    The soft output sees each frame's correction on ``taken``, and can ``hold`` the next one back.
    """

    def __init__(self, *, word: StructLayout, correction: StructLayout) -> None:
        ports = {
            "words": In(stream.Signature(word)),
            "corrections": In(stream.Signature(correction)),
            "m_axis": Out(word_stream(word["hard"].width)),
            "taken": Out(flow(correction)),
            "hold": In(1),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        axis, word, correction = self.m_axis, self.words.payload, self.corrections.payload
        advance = wire(m, ~axis.tvalid | axis.tready, "advance")
        waiting = self.words.valid & ~self.hold
        complete = wire(m, waiting & (self.corrections.valid | ~word.searched), "complete")
        data = word.hard ^ Mux(word.searched, correction.flips, 0)
        # Triage flips one position, if any.
        flips = Mux(word.searched, Mux(correction.found, correction.count, 0), word.weight.any())
        user = Signal(STATUS)
        m.d.comb += [
            user.found.eq(Mux(word.searched, correction.found, ~word.misframed & ~word.muted)),
            user.misframed.eq(word.misframed),
            user.late.eq(word.searched & correction.late),
            user.flips.eq(flips[: len(correction.count)]),
            user.weight.eq(
                Mux(word.searched, Mux(correction.found, correction.weight, 0), word.weight)
            ),
        ]
        m.d.comb += [
            self.words.ready.eq(advance & complete),
            self.corrections.ready.eq(advance & waiting & word.searched),
            self.taken.valid.eq(self.words.ready),
            self.taken.payload.eq(correction),
            self.taken.payload.found.eq(word.searched & correction.found),
            axis.tvalid.eq(register(m, complete, "valid", enable=advance, reset=True)),
            axis.tdata.eq(register(m, data, "data", enable=advance)),
            axis.tuser.eq(register(m, user, "user", enable=advance)),
            axis.tlast.eq(~register(m, word.continued, "continued", enable=advance).any()),
        ]
        return m
