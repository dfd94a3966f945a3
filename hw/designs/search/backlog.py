"""Frames that need a search wait here for a core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.search.scan import LOAD_LATENCY, Scan
from ...blocks.logic import delay, precedes, register, split_first, wire
from ...blocks.storage import Queue, ram
from ...blocks.streams import flow, occupancy, two_entries


class Backlog(wiring.Component):
    """Keeps every frame's magnitudes in its slot, and deals those with a job to the cores.

    A frame is read only when its core is sure to take it, so the wide path has no back-pressure.
    The first core with room gets the next, so a long search holds up no other; ``dealt`` has its
    mask. If jobs have their frames' numbers, those before ``aged`` are passed by.

    It deals a frame in a clock for each part and one more. The first part is there
    ``LOAD_LATENCY`` clocks after the deal.
    """

    def __init__(
        self,
        scan: Scan,
        *,
        part: StructLayout,
        job: StructLayout,
        feeding: wiring.Signature,
        slots: int,
        cores: int,
        core_slots: int,
    ) -> None:
        self._scan, self._slots, self._core_slots = scan, slots, core_slots
        inputs = {"parts": In(flow(part)), "i": In(flow(job)), "aged": In(job["frame"].width)}
        super().__init__(inputs | {"cores": Out(feeding).array(cores), "dealt": Out(flow(cores))})

    def _waiting(self, m: Module) -> Any:
        """The stream of jobs. Cores that lie afar draw the dealing away from the queue's block RAM,
        so jobs cross to it between flip-flops, in one more clock."""
        queue = Queue(self.i.payload.shape(), depth=self._slots, always_ready=True)
        m.submodules.waiting, queued = queue, queue.o
        wiring.connect(m, wiring.flipped(self.i), queue.i)
        if not self._scan.afar:
            return queued
        near = queued.signature.create(path=("near",))
        job, valid, room = two_entries(
            m, queued.payload.as_value(), queued.valid, near.ready, "far"
        )
        m.d.comb += [near.payload.eq(job), near.valid.eq(valid), queued.ready.eq(room)]
        return near

    def _has_room(self, m: Module, core: int) -> Value:
        dealt, feed = self.dealt.valid & self.dealt.payload[core], self.cores[core]
        full = occupancy(m, dealt, feed.released, self._core_slots, f"core{core}").full
        loading = Signal(name=f"core{core}_loading")
        still = loading & ~feed.emptied
        m.d.sync += loading.eq(dealt | still)
        # Several cores lie too far apart to be heard on the same clock.
        return ~full & ~(still if len(self.cores) == 1 else loading)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        part, parts, jobs = self.parts.payload, self._scan.parts, self._waiting(m)
        index, more = Signal(len(part.index)), Signal()
        reading = wire(m, self.dealt.valid | more, "reading")
        last = wire(m, reading & (index == parts - 1 if parts > 1 else 1), "last")
        if parts > 1:
            m.d.sync += [more.eq(reading & ~last), index.eq(Mux(reading & ~last, index + 1, 0))]
        wanted = wire(m, jobs.valid & ~reading, "wanted")
        room = wire(m, Cat(self._has_room(m, core) for core in range(len(self.cores))), "room")
        turn = Const(1)
        if len(room) > 1:
            turn = register(m, split_first(m, room, "room")[0], "turn", enable=wanted)
        old = wire(m, precedes(jobs.payload.frame, self.aged), "old")
        m.d.sync += self.dealt.valid.eq(wanted & room.any() & ~old)
        m.d.comb += [jobs.ready.eq(last | wanted & old), self.dealt.payload.eq(turn)]

        head, job = jobs.payload, Signal(self.cores[0].jobs.payload.shape())
        # A frame's number, if it has one, ends in its slot.
        m.d.comb += [job.syndrome.eq(head.syndrome), job.frame.eq(head.frame | head.slot)]
        write = (self.parts.valid, Cat(part.index, part.slot), part.magnitudes.as_value())
        read = Cat(index, register(m, head.slot, "read"))
        stored = ram(m, "stored", write=write, read=read, block=True)
        magnitudes = delay(m, stored, LOAD_LATENCY - 1, "magnitudes")
        job = delay(m, job, LOAD_LATENCY, "job")
        loads = delay(m, Mux(reading, self.dealt.payload, 0), LOAD_LATENCY, "loads", reset=True)
        ends = delay(m, Mux(last, self.dealt.payload, 0), LOAD_LATENCY, "ends", reset=True)
        for i, core in enumerate(self.cores):
            m.d.comb += [core.parts.valid.eq(loads[i]), core.parts.payload.eq(magnitudes)]
            m.d.comb += [core.jobs.valid.eq(ends[i]), core.jobs.payload.eq(job)]
        return m
