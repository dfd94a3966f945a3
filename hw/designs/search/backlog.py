"""Frames that need a search wait here for a core."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.search.scan import LOAD_LATENCY, Scan
from ...blocks.logic import delay, precedes, register, split_first, wire
from ...blocks.storage import Queue, ram
from ...blocks.streams import copy_fields, flow, occupancy, two_entries

_KIND = StructLayout({"opens": 1, "goes_on": 1, "ends": 1})


class Backlog(wiring.Component):
    """Keeps every frame's magnitudes in its slot, and deals those with a job to the cores.

    It reads ahead, until a frame's first part is on offer, ``LOAD_LATENCY`` clocks after it was
    read. The first core with room gets that frame, a part a clock, so a long search holds up no
    other; ``dealt`` has its mask. If jobs have their frames' numbers, those before ``aged`` are not
    read.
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

    def _reader(self, m: Module, moves: Value) -> tuple[Any, Any, Value]:
        """The frame that is being read: its job, what kind of part it is at, and its index."""
        jobs, parts = self._waiting(m), self._scan.parts
        kind, index = Signal(_KIND), Signal(len(self.parts.payload.index), reset_less=True)
        old = wire(m, precedes(jobs.payload.frame, self.aged), "old")
        more = wire(m, (kind.opens | kind.goes_on) & ~kind.ends if parts > 1 else Const(0), "more")
        m.d.comb += jobs.ready.eq(moves & ~more | old)
        with m.If(moves):
            m.d.sync += [
                kind.opens.eq(~more & jobs.valid & ~old),
                kind.goes_on.eq(more),
                kind.ends.eq(more & (index == parts - 2) if parts > 1 else 1),
                index.eq(Mux(more, index + 1, 0)),
            ]
        return register(m, jobs.payload, "read", enable=moves & ~more), kind, index

    def _deal(self, m: Module, moves: Signal, opens: Value, goes_on: Value) -> Value:
        """The mask of the core that takes the part on offer. The next one ``opens`` a frame, or
        ``goes_on`` with it. Both this and ``moves`` are flip-flops, for they reach a whole part."""
        cores = len(self.cores)
        empty, loads = Signal(cores, init=(1 << cores) - 1), Signal(cores)
        dealt = Mux(self.dealt.valid, loads, 0)
        full = Cat(
            occupancy(m, dealt[i], core.released, self._core_slots, f"core{i}").full
            for i, core in enumerate(self.cores)
        )
        room, wanted = wire(m, empty & ~full, "room"), wire(m, ~moves | opens, "wanted")
        turn = wire(m, Mux(wanted, split_first(m, room, "room")[0], 0), "turn")
        m.d.sync += [
            empty.eq(empty & ~turn | Cat(core.emptied for core in self.cores)),
            loads.eq(turn | Mux(goes_on, loads, 0)),
            moves.eq(~wanted | room.any()),
            self.dealt.valid.eq(wanted & room.any()),
        ]
        m.d.comb += self.dealt.payload.eq(loads)
        return loads

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        part, moves = self.parts.payload, Signal(init=1)
        head, kind, index = self._reader(m, moves)
        write = (self.parts.valid, Cat(part.slot, part.index), part.magnitudes.as_value())
        size: dict[str, Any] = {"depth": self._scan.parts << len(part.slot), "block": True}
        stored = ram(
            m, "stored", write=write, read=Cat(head.slot, index), read_enable=moves, **size
        )
        magnitudes = delay(m, stored, LOAD_LATENCY - 1, "magnitudes", enable=moves)
        job = Signal(self.cores[0].jobs.payload.shape())
        # A frame's number, if it has one, ends in its slot.
        m.d.comb += [*copy_fields(job, head), job.frame.eq(head.frame | head.slot)]
        if self._scan.parts < LOAD_LATENCY:
            job = delay(m, job, LOAD_LATENCY, "job", enable=moves)
        else:  # One register holds it long enough.
            job = register(m, job, "job", enable=moves & kind.ends)
        coming = delay(m, kind, LOAD_LATENCY - 1, "coming", enable=moves, reset=True)
        loads = self._deal(m, moves, coming.opens, coming.goes_on)
        ends = register(m, coming.ends, "ends", enable=moves, reset=True)
        for core, load in zip(self.cores, loads, strict=True):
            m.d.comb += [core.parts.valid.eq(load), core.parts.payload.eq(magnitudes)]
            m.d.comb += [core.jobs.valid.eq(load & ends), core.jobs.payload.eq(job)]
        return m
