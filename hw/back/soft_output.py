"""The soft output port: each position's extrinsic LLR, from the list of candidates."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.timing import EXTRINSIC_LATENCY
from ..blocks.logic import delay, wire
from ..blocks.storage import Queue
from ..blocks.streams import copy_fields, flow
from ..buses.axis import axi_stream
from ..front.framing import Framing
from .extrinsic import Rival, as_byte, confidence


class SoftOutput(wiring.Component):
    """Keeps every frame's LLRs from ``beats``, and replays them beside the frame's correction.

    It is ``busy`` for a frame's beats after ``i``. Latency is four clocks, at a beat a clock.
    """

    def __init__(self, framing: Framing, *, correction: StructLayout, capacity: int) -> None:
        self._framing, self._capacity = framing, capacity
        ports = {
            "beats": In(flow(framing.beat)),
            "i": In(flow(correction)),
            "busy": Out(1),
            "m_axis": Out(axi_stream(8 * framing.lanes)),
        }
        super().__init__(ports)

    def _replay(self, m: Module) -> Any:
        framing = self._framing
        fields = ("magnitudes", "signs", "spare", "closing", "last", "continued")
        stored = StructLayout({name: framing.beat[name].shape for name in fields})
        # One more frame than the decoder holds: its word may have left before its LLRs.
        depth = (self._capacity + 1) * framing.beats
        m.submodules.llrs = llrs = Queue(stored, depth=depth, always_ready=True)
        m.d.comb += [
            llrs.i.valid.eq(self.beats.valid),
            *copy_fields(llrs.i.payload, self.beats.payload),
        ]
        return llrs.o

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framing, axis, llrs = self._framing, self.m_axis, self._replay(m)
        beat, advance = llrs.payload, wire(m, ~axis.tvalid | axis.tready, "advance")
        step = wire(m, self.busy & llrs.valid & advance, "step")
        frame = Signal.like(self.i.payload, name="frame", reset_less=True)
        m.d.comb += llrs.ready.eq(self.busy & advance)
        with m.If(~self.busy):
            m.d.sync += [frame.eq(self.i.payload), self.busy.eq(self.i.valid)]
        with m.Elif(step):
            m.d.sync += [mask.eq(mask[framing.lanes :]) for mask in (frame.flips, *frame.rivals)]
            m.d.sync += self.busy.eq(~beat.last)

        # A loaded code that is shorter than the core's has beats with no position at all.
        valid = self.busy & llrs.valid & ~beat.spare[0]
        lanes = range(min(framing.lanes, framing.n))
        last = beat.closing & ~beat.continued.any()
        shown = zip(frame.gaps, frame.rivals, strict=True)
        rivals = [Rival(each.found, each.gap, mask) for each, mask in shown]
        sizes = (
            confidence(
                m,
                lane,
                magnitude=beat.magnitudes[lane],
                sign=beat.signs[lane],
                flipped=frame.flips[lane],
                rivals=rivals,
                blank=~frame.found | beat.spare[lane],
                enable=advance,
            )
            for lane in lanes
        )
        values = (as_byte(m, each, f"lane{lane}_out", advance) for lane, each in enumerate(sizes))
        m.d.comb += [
            axis.tdata.eq(Cat(values)),
            axis.tvalid.eq(delay(m, valid, EXTRINSIC_LATENCY, "valid", enable=advance, reset=True)),
            axis.tlast.eq(delay(m, last, EXTRINSIC_LATENCY, "last", enable=advance)),
        ]
        return m
