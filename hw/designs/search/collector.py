"""The corrections of a pool of cores, back in the order of their frames."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import select, wire
from ...blocks.storage import Queue
from ...blocks.streams import flow

_AHEAD = 16


class Collector(wiring.Component):
    """Notes which core each job went to, on ``dealt``, and takes the corrections in that order.

    It passes one on every other clock at best. In return no ``ready`` crosses it, and the cores can
    lie far from the output. The cores hold up to ``depth`` jobs in all. With ``ahead``, a few
    corrections are gathered before they are due.
    """

    def __init__(self, *, correction: StructLayout, cores: int, depth: int, ahead: bool) -> None:
        self._correction, self._depth, self._ahead = correction, depth, ahead
        corrections = stream.Signature(correction)
        super().__init__(
            {"dealt": In(flow(cores)), "i": In(corrections).array(cores), "o": Out(corrections)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        cores, depth = len(self.i), self._depth
        m.submodules.order = order = Queue(cores, depth=depth, always_ready=True)
        wiring.connect(m, wiring.flipped(self.dealt), order.i)

        out = self.o
        if self._ahead:
            m.submodules.ahead = ahead = Queue(self._correction, depth=min(_AHEAD, 2 * depth))
            wiring.connect(m, ahead.o, wiring.flipped(self.o))
            out = ahead.i

        listening = Signal(cores)  # The core whose turn it is, while there is room for its answer.
        came = wire(m, (listening & Cat(core.valid for core in self.i)).any(), "came")
        room = ~out.valid | out.ready
        m.d.comb += [core.ready.eq(listening[i]) for i, core in enumerate(self.i)]
        m.d.comb += order.o.ready.eq(room & ~listening.any())
        with m.If(came):
            m.d.sync += [listening.eq(0), out.valid.eq(1)]
        with m.Elif(order.o.ready):
            m.d.sync += [listening.eq(Mux(order.o.valid, order.o.payload, 0)), out.valid.eq(0)]
        with m.If(~out.valid):
            answers = (core.payload.as_value() for core in self.i)
            m.d.sync += out.payload.eq(select(zip(listening, answers, strict=True)))
        return m
