"""The input port of a decoder of packets."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....blocks.logic import register, wire
from ....blocks.streams import flow, occupancy
from ....buses.axis import axi_stream
from ....front.ingest import absolute


class Unpacker(wiring.Component):
    """Turns beats into a token a clock, ``UNPACK_LATENCY`` later, and ends each frame with one.

    A frame whose length is not among the ``lengths`` is misframed, and its excess is dropped.
    ``tready`` is low from a frame's last beat, or a reset, until ``resume``; and between frames
    while all slots are taken. ``release`` says that one is free, and ``begins`` marks a first beat.
    """

    def __init__(self, *, token: StructLayout, lanes: int, lengths: range) -> None:
        self._lengths = lengths
        port = In(axi_stream(8 * lanes, keep=True))
        pulses = {"begins": Out(1), "resume": In(1), "release": In(1)}
        super().__init__({"s_axis": port, **pulses, "o": Out(flow(token))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        axis, out, lanes = self.s_axis, self.o.payload, len(self.s_axis.tkeep)
        accept = wire(m, axis.tvalid & axis.tready, "accept")
        last = wire(m, accept & axis.tlast, "last")
        held = occupancy(m, last, self.release, 1 << len(out.slot), "frames")
        between = Signal(init=1)
        m.d.sync += between.eq(last | between & ~accept)
        m.d.comb += self.begins.eq(accept & between)

        data, left = Signal(len(axis.tdata), reset_less=True), Signal(lanes)
        paused, ending = Signal(init=1), Signal()
        more, ends = left[1:2].any(), wire(m, ending & ~left[0], "ends")
        kept = Cat(~axis.tlast | axis.tkeep[: lane + 1].all() for lane in range(lanes))
        m.d.comb += axis.tready.eq(~more & ~paused & ~held.full)
        m.d.sync += [
            data.eq(Mux(more, data >> 8, axis.tdata)),
            left.eq(Mux(accept, kept, left >> 1)),
            paused.eq(last | paused & ~self.resume),
            ending.eq(last | ending & ~ends),
        ]

        count, slot = Signal(len(out.position)), Signal(len(out.slot))
        enough, full, excess = Signal(), Signal(), Signal()
        with m.If(ends):
            m.d.sync += [Cat(count, enough, full, excess).eq(0), slot.eq(slot + 1)]
        with m.Elif(left[0] & full):
            m.d.sync += excess.eq(1)
        with m.Elif(left[0]):
            m.d.sync += [
                count.eq(count + 1),
                enough.eq(enough | (count == self._lengths[0] - 1)),
                full.eq(count == self._lengths[-1] - 1),
            ]
        m.d.sync += self.o.valid.eq(ends | left[0] & ~full)
        m.d.comb += out.magnitude.eq(absolute(m, data[:8], len(out.magnitude), "magnitude"))
        others = {"sign": data[7], "position": count, "slot": slot, "ends": ends}
        for name, value in (others | {"misframed": excess | ~enough}).items():
            m.d.comb += out[name].eq(register(m, value, f"token_{name}"))
        return m
