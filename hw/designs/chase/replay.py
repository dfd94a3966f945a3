"""The extrinsic LLRs of each frame, from its list."""

from collections.abc import Callable
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import SPREAD_LATENCY, STORE_LATENCY, PipelineSizes
from ....model.timing import EXTRINSIC_LATENCY
from ...back.extrinsic import GAP_BITS, Confidence, Rival, confidence
from ...blocks.logic import delay, register, wire
from ...blocks.streams import copy_fields, flow
from ...front.framing import Framing
from .spreader import exists, flips
from .store import stored_beat

_KEPT = ("magnitudes", "signs", "last", "continued")

Form = Callable[[Module, Confidence, str], Value]
"""What a lane gives for its confidence, a clock later."""


class Replay(wiring.Component):
    """Keeps every frame's LLRs from ``beats``, and replays them beside its list.

    The first beat of extrinsic LLRs comes ``soft_latency`` clocks after the last of the frame, and
    the others follow without a gap. Each lane has so many ``bits``, in a ``form``. A frame that is
    ``abandoned`` has no candidate.
    """

    def __init__(
        self, sizes: PipelineSizes, framing: Framing, *, listed: StructLayout, form: Form, bits: int
    ) -> None:
        self._sizes, self._framing, self._form = sizes, framing, form
        self._lanes = min(framing.lanes, framing.n)
        values = {"data": bits * self._lanes, "ends": 1, "continued": int(framing.dma)}
        ports = {
            "beats": In(flow(framing.beat)),
            "i": In(flow(listed)),
            "abandoned": In(1),
            "o": Out(flow(StructLayout(values))),
        }
        super().__init__(ports)

    def _beats(self, m: Module, part: Value) -> tuple[Value, Any, Value, Value | None, Value]:
        """For each beat to replay: ``valid``, the list, ``abandoned`` and the beat's index; and
        ``SPREAD_LATENCY`` clocks later, the ``part`` of it that was kept."""
        framing, listed = self._framing, self.i.payload
        if framing.beats == 1:
            part = framing.delayed(
                m, part, self._sizes.latency + SPREAD_LATENCY, "llrs", block=True
            )
            return self.i.valid, listed, self.abandoned, None, part
        valid, slot = Signal(), Signal(framing.slot)
        index = Signal(framing.beat_index, reset_less=True)
        ends = wire(m, valid & (index == framing.beats - 1), "ends")
        m.d.sync += [
            valid.eq(self.i.valid | valid & ~ends),
            index.eq(Mux(self.i.valid, 0, index + 1)),
            slot.eq(slot + ends),
        ]
        part = stored_beat(m, self.beats, part, slot, index, "llrs")
        held = (
            register(m, x, f"held{i}", enable=self.i.valid)
            for i, x in enumerate([listed, self.abandoned])
        )
        return valid, *held, index, delay(m, part, SPREAD_LATENCY - STORE_LATENCY, "late")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, out, lanes = self._sizes, self.o.payload, self._lanes
        shapes = {name: self._framing.beat[name].shape for name in _KEPT}
        kept = Signal(StructLayout(shapes | {"spare": self._framing.lanes * self._framing.soft}))
        m.d.comb += copy_fields(kept, self.beats.payload)
        valid, listed, abandoned, index, bits = self._beats(m, kept.as_value())
        beat, (best, *others) = kept.shape()(bits), listed.best

        # It has a whole mask to clear, so it gets a clock of its own.
        empty = register(m, ~exists(best) | abandoned, "empty")

        def mask(place: int) -> Value:
            spread = flips(m, listed, place, sizes.addresses, lanes=lanes, beat=index)
            return register(m, spread if place else Mux(empty, 0, spread), f"mask{place}")

        rivals, flipped = [], mask(0)
        for place, rival in enumerate(others, 1):
            gap = register(m, (rival.metric - best.metric)[: len(best.metric)], f"excess{place}")
            gap = Mux(gap[GAP_BITS:].any(), -1, gap)[: min(len(gap), GAP_BITS)]
            there = delay(m, exists(rival), SPREAD_LATENCY, f"found{place}")
            rivals.append(Rival(there, register(m, gap, f"gap{place}"), mask(place)))
        blank = delay(m, empty, SPREAD_LATENCY - 1, "blank")
        values = (
            confidence(
                m,
                lane,
                magnitude=beat.magnitudes[lane],
                sign=beat.signs[lane],
                flipped=flipped[lane],
                rivals=rivals,
                blank=blank | beat.spare[lane : lane + 1].any(),
            )
            for lane in range(lanes)
        )
        data = [self._form(m, each, f"out{lane}") for lane, each in enumerate(values)]
        marks = delay(m, Cat(beat.last, beat.continued), EXTRINSIC_LATENCY, "marks")
        valid = delay(m, valid, SPREAD_LATENCY + EXTRINSIC_LATENCY, "valid", reset=True)
        m.d.comb += [out.eq(Cat(*data, marks)), self.o.valid.eq(valid)]
        return m
