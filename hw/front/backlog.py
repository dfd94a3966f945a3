"""Frames that need a search wait here for a core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import delay, register, split_first, wire
from ..blocks.storage import Queue, ram
from ..blocks.streams import flow, next_seat, occupancy
from ..layouts import Layouts, copy_fields
from ..wide.feeder import Feeder
from .dealer import dealing


class Pairer(wiring.Component):
    """Joins each two beats of a narrow bus into a row, which shows a clock after either.

    A core then loads a frame in half the time that it took to arrive, and so can catch up.
    """

    def __init__(self, layouts: Layouts) -> None:
        super().__init__({"i": In(flow(layouts.beat)), "o": Out(flow(layouts.row))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beat, row = self.i.payload, self.o.payload
        magnitudes = beat.magnitudes.as_value()
        first = register(m, magnitudes, "first", enable=self.i.valid & ~beat.index[0])
        m.d.comb += [
            self.o.valid.eq(register(m, self.i.valid, "valid", reset=True)),
            row.magnitudes.eq(Cat(first, register(m, magnitudes, "second"))),
            Cat(row.index, row.slot).eq(
                register(m, Cat(beat.index[1:][: len(row.index)], beat.slot), "address")
            ),
        ]
        return m


class Backlog(wiring.Component):
    """Keeps every frame's magnitudes in its slot, and deals those with a job to the cores.

    A frame is read only when its core is sure to take it, so the wide path has no back-pressure. A
    bit of ``release`` gives that core's oldest slot back. Cores that sort keep a queue of jobs, and
    take frames in turn. One that scans holds a single frame in waiting, and says on ``emptied``
    when it can take another; the first such core gets it, so a long search holds up no other.

    It deals a frame in a clock for each of its rows, and one more.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        cores = layouts.config.cores
        super().__init__(
            {
                "frames": In(flow(layouts.row)),
                "i": In(flow(layouts.job)),
                "release": In(cores),
                "emptied": In(cores),
                **dealing(layouts),
            }
        )

    def _has_room(self, m: Module, core: int) -> Value:
        inner, name = self._layouts.core, f"core{core}"
        dealt = self.dealt.valid & self.dealt.payload[core]
        full = occupancy(m, dealt, self.release[core], inner.slots, name).full
        if inner.config.exact:
            loading = Signal(name=f"{name}_loading")
            m.d.sync += loading.eq(dealt | loading & ~self.emptied[core])
        else:
            loading = Signal(max(0, inner.beats - 2), name=f"{name}_loading")  # A thermometer.
            m.d.sync += loading.eq(Mux(dealt, -1, loading[1:]))
        return ~full & ~loading[:1].any()

    def _deal(self, m: Module, wanted: Value) -> Value:
        """Choose a core on ``dealt``, and return its slot unless it counts them itself."""
        layouts, cores = self._layouts, self._layouts.config.cores
        room = wire(m, Cat(self._has_room(m, core) for core in range(cores)), "room")
        if layouts.config.exact:
            turn, slot = Const(1), Const(0)
            if cores > 1:
                turn = register(m, split_first(m, room, "room")[0], "turn", enable=wanted)
        else:
            turn, slot = next_seat(m, self.dealt.valid, cores, layouts.core.slot)
            room = room & turn
        m.d.sync += self.dealt.valid.eq(wanted & room.any())
        m.d.comb += self.dealt.payload.eq(turn)
        return slot

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, row, rows = self._layouts, self.frames.payload, self._layouts.geometry.stored_rows
        m.submodules.waiting = waiting = Queue(layouts.job, depth=layouts.slots, always_ready=True)
        wiring.connect(m, wiring.flipped(self.i), waiting.i)

        index, more = Signal(len(row.index)), Signal()
        reading = wire(m, self.dealt.valid | more, "reading")
        last = wire(m, reading & (index == rows - 1 if rows > 1 else 1), "last")
        if rows > 1:
            m.d.sync += [more.eq(reading & ~last), index.eq(Mux(reading & ~last, index + 1, 0))]
        m.d.comb += waiting.o.ready.eq(last)
        slot = self._deal(m, wire(m, waiting.o.valid & ~reading, "wanted"))

        head, job = waiting.o.payload, Signal(layouts.core.job)
        m.d.comb += [*copy_fields(job, head), job.slot.eq(slot), job.frame.eq(head.slot)]
        write = (self.frames.valid, Cat(row.index, row.slot), row.magnitudes.as_value())
        stored = ram(m, "stored", write=write, read=Cat(index, register(m, head.slot, "read")))
        clocks = layouts.geometry.load_latency
        magnitudes, job = delay(m, stored, clocks - 1, "magnitudes"), delay(m, job, clocks, "job")
        loads = delay(m, Mux(reading, self.dealt.payload, 0), clocks, "loads", reset=True)
        ends = delay(m, Mux(last, self.dealt.payload, 0), clocks, "ends", reset=True)
        for core, (beats, jobs) in enumerate(zip(self.beats, self.jobs, strict=True)):
            if layouts.config.exact:
                m.d.comb += [beats.valid.eq(loads[core]), beats.payload.magnitudes.eq(magnitudes)]
                m.d.comb += [jobs.valid.eq(ends[core]), jobs.payload.eq(job)]
                continue
            m.submodules[f"feeder{core}"] = feeder = Feeder(layouts.core)
            wiring.connect(m, feeder.beats, wiring.flipped(beats))
            wiring.connect(m, feeder.jobs, wiring.flipped(jobs))
            m.d.comb += [
                feeder.i.valid.eq(loads[core]),
                feeder.i.payload.eq(job),
                feeder.magnitudes.eq(magnitudes),
            ]
        return m
