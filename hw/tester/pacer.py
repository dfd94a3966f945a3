"""Offers the frames to the decoder."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.tester.registers import PERIOD_BITS
from ..blocks.logic import chunks, register, wire
from ..blocks.streams import flow, two_entries
from .channel import received_beat


class Pacer(wiring.Component):
    """Holds a frame back until ``period`` clocks after the one before began, and never otherwise.

    ``advance`` is the one enable of all in front of it, so it is a flip-flop. The run has ``begun``
    from its first beat on.
    """

    def __init__(self, bus: wiring.Signature, *, lanes: int, bits: int) -> None:
        self._bits = bits
        ports = {
            "period": In(PERIOD_BITS),
            "i": In(flow(received_beat(lanes, bits))),
            "advance": Out(1),
            "o": Out(bus),
            "begun": Out(1),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus, inside, due = self.o, Signal(), Signal(init=1)
        allowed, beat = wire(m, inside | due, "allowed"), self.i.payload.as_value()
        head, has_head, ready = two_entries(m, beat, self.i.valid, bus.tready & allowed, "beats")
        llrs = chunks(head[:-1], self._bits)
        m.d.comb += [
            self.advance.eq(ready),
            bus.tvalid.eq(has_head & allowed),
            bus.tdata.eq(Cat(Cat(each, each[-1].replicate(8 - len(each))) for each in llrs)),
            bus.tlast.eq(head[-1]),
            Cat(getattr(bus, "tkeep", ())).eq(-1),
        ]
        since = Signal(PERIOD_BITS, reset_less=True)  # The clocks that it will be on the next.
        brief = register(m, self.period[1:] == 0, "brief")
        m.d.sync += [since.eq(since + 1), due.eq(due | (since == self.period))]
        with m.If(bus.tvalid & bus.tready):
            m.d.sync += [inside.eq(~bus.tlast), self.begun.eq(1)]
            with m.If(~inside):
                m.d.sync += [since.eq(2), due.eq(brief)]
        return m
