"""Hard frames wait here for a core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import delay, register, wire
from ..blocks.storage import Queue, ram
from ..blocks.streams import flow, next_seat, occupancy
from ..front.dealer import dealing
from ..layouts import Layouts
from .triage import stored_frame


class Feeder(wiring.Component):
    """Sends a whole frame down a core's narrow bus, from the clock after ``i``, and then its job.

    Frames must be as many clocks apart as they have beats.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "i": In(flow(layouts.job)),
                "magnitudes": In(layouts.magnitudes),
                "beats": Out(flow(layouts.beat)),
                "jobs": Out(flow(layouts.job)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, beat = self._layouts, self.beats.payload
        width = len(beat.magnitudes.as_value())
        # Spare lanes and idle clocks have the highest magnitude, as the sorter needs.
        left, blank = Signal(layouts.beats * width, reset_less=True), Const(-1, width)
        index = Signal(layouts.beat_index, reset_less=True)
        last = Signal(reset_less=True)
        job = register(m, self.i.payload, "job", enable=self.i.valid)
        m.d.sync += [
            left.eq(Mux(self.i.valid, Cat(self.magnitudes, blank), Cat(left[width:], blank))),
            index.eq(Mux(self.i.valid, 0, index + 1)),
            last.eq(Mux(self.i.valid, layouts.beats == 1, index == layouts.beats - 2)),
            self.beats.valid.eq(self.i.valid | self.beats.valid & ~last),
        ]
        m.d.comb += [
            beat.magnitudes.eq(left),
            beat.index.eq(index),
            beat.slot.eq(job.slot),
            beat.last.eq(last),
            self.jobs.valid.eq(self.beats.valid & last),
            self.jobs.payload.eq(job),
        ]
        return m


class Backlog(wiring.Component):
    """Keeps every frame's magnitudes in its slot, and deals those with a job to the cores in turn.

    A frame is read only when its core is sure to take it, so the wide path has no back-pressure. A
    bit of ``release`` gives that core's oldest slot back. It deals at most every other clock.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        cores = layouts.config.cores
        super().__init__(
            {
                "frames": In(flow(stored_frame(layouts))),
                "i": In(flow(layouts.job)),
                "release": In(cores),
                **dealing(layouts),
            }
        )

    def _has_room(self, m: Module, core: int) -> Any:
        inner, name = self._layouts.core, f"core{core}"
        dealt = self.dealt.valid & self.dealt.payload[core]
        full = occupancy(m, dealt, self.release[core], inner.slots, name).full
        loading = Signal(max(0, inner.beats - 2), name=f"{name}_loading")  # A thermometer.
        m.d.sync += loading.eq(Mux(dealt, -1, loading[1:]))
        return ~full & ~loading[:1].any()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, frame, cores = self._layouts, self.frames.payload, self._layouts.config.cores
        m.submodules.waiting = waiting = Queue(layouts.job, depth=layouts.slots, always_ready=True)
        wiring.connect(m, wiring.flipped(self.i), waiting.i)

        turn, slot = next_seat(m, self.dealt.valid, cores, layouts.core.slot)
        room = wire(m, Cat(self._has_room(m, core) for core in range(cores)), "room")
        m.d.sync += self.dealt.valid.eq(waiting.o.valid & ~self.dealt.valid & (room & turn).any())
        m.d.comb += [self.dealt.payload.eq(turn), waiting.o.ready.eq(self.dealt.valid)]

        write = (self.frames.valid, frame.slot, frame.magnitudes.as_value())
        stored = ram(m, "stored", write=write, read=register(m, waiting.o.payload.slot, "read"))
        magnitudes = register(m, stored, "magnitudes")
        job = Signal(layouts.core.job)
        m.d.comb += [job.syndrome.eq(waiting.o.payload.syndrome), job.slot.eq(slot)]
        job = delay(m, job, 2, "job")
        loads = delay(m, Mux(self.dealt.valid, turn, 0), 2, "loads", reset=True)
        for core in range(cores):
            m.submodules[f"feeder{core}"] = feeder = Feeder(layouts.core)
            wiring.connect(m, feeder.beats, wiring.flipped(self.beats[core]))
            wiring.connect(m, feeder.jobs, wiring.flipped(self.jobs[core]))
            m.d.comb += [
                feeder.i.valid.eq(loads[core]),
                feeder.i.payload.eq(job),
                feeder.magnitudes.eq(magnitudes),
            ]
        return m
