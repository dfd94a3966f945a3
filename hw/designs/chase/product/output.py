"""Blocks that are done, in the order in which they came, a row a beat."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import OUTPUT_ROWS, READ_LATENCY, Turbo
from ....blocks.logic import delay, pick, register, wire
from ....blocks.storage import Queue, ram
from ....blocks.streams import copy_fields, flow, occupancy
from ....buses.axis import STATUS, tid, word_stream
from ....front.framing import Framing
from .banks import banked, rotated, row_address


class BlockOutput(wiring.Component):
    """Keeps the decisions of each block's latest pass, in banks of its own, so that a block can
    leave while the pipeline works on others. ``released`` pulses once its last row has been read.
    """

    def __init__(self, design: Turbo, *, stored: StructLayout, verdict: StructLayout) -> None:
        self._design, self._bits = design, max(each.n for each in design.row_codes)
        ports = {
            "stored": In(flow(stored)),
            "done": In(flow(verdict)),
            "released": Out(1),
            "o": Out(word_stream(self._bits, design.id_bits)),
        }
        super().__init__(ports)

    def _oldest(self, m: Module, taken: Value) -> tuple[Value, Any]:
        """Whether the oldest block is done, and its verdict. Three clocks after it is ``taken``,
        those of the next; in between, none."""
        done = self.done
        head, waiting = Signal(len(done.payload.slot)), Signal(self._design.capacity)
        for slot, bit in enumerate(waiting):
            comes, goes = done.valid & (done.payload.slot == slot), taken & (head == slot)
            m.d.sync += bit.eq(comes | bit & ~goes)
        m.d.sync += head.eq(head + taken)
        write = done.valid, done.payload.slot, done.payload.as_value()
        verdict = register(m, ram(m, "verdicts", write=write, read=head), "verdict")
        ready = register(m, waiting.bit_select(head, 1) & ~taken, "seen", reset=True)
        return register(m, ready & ~taken, "ready", reset=True), done.payload.shape()(verdict)

    def _rows(
        self, m: Module, reads: Value, line: Value, beat: Value, slot: Value
    ) -> tuple[Value, int]:
        """A row's bits, and the clocks since its last beat was read. Every mode's rows take as many
        beats as the longest, since the first pass has left zeros behind the shorter."""
        design, kept = self._design, self.stored.payload
        address = register(m, Cat(row_address(design, line, beat), slot), "address")
        places = [Cat(each, kept.slot) for each in kept.addresses]
        write = self.stored.valid, places, [each.bit for each in kept.lanes]
        bits = banked(m, "words", write=write, read=[address] * design.banks)
        bits = rotated(m, bits, delay(m, line, READ_LATENCY, "line"), -1, "beat")
        clocks, gathering = READ_LATENCY + design.rotation_latency, int(len(beat) > 0)
        framing = Framing(n=self._bits, lanes=design.banks, magnitude=0)
        reads = delay(m, reads, clocks, "read", reset=True)
        return framing.gathered(m, Cat(bits), reads, gathering, "row"), clocks + gathering

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, axis, done = self._design, self.o, self.done.payload
        status = {"found": 1, "misframed": 1, "flips": len(done.flips), "weight": len(done.done)}
        row = StructLayout({"data": self._bits, **status, "mode": len(done.mode), "last": 1})
        m.submodules.rows = queue = Queue(row, depth=OUTPUT_ROWS, always_ready=True)

        # A row is read only if the queue has room for it, so nothing on its way need stall.
        reads, line, last, closing = Signal(), Signal(range(design.longest)), Signal(), Signal()
        beat, beats = Signal(range(design.tiles[1])), design.tiles[1]
        whole = wire(m, reads & (beats == 1 or closing), "whole")
        held = occupancy(m, whole, axis.tvalid & axis.tready, OUTPUT_ROWS, "rows")
        ready, verdict = self._oldest(m, ends := wire(m, whole & last, "ends"))
        penultimate = pick((Const(each.shape[0] - 2) for each in design.blocks), verdict.mode)
        m.d.comb += reads.eq(ready & ~held.full)
        with m.If(reads):
            m.d.sync += [beat.eq(Mux(closing, 0, beat + 1)), closing.eq(beat == beats - 2)]
        with m.If(whole):
            m.d.sync += [line.eq(Mux(last, 0, line + 1)), last.eq(line == penultimate)]
        m.d.sync += self.released.eq(ends)

        (bits, clocks), marks = self._rows(m, reads, line, beat, verdict.slot), Signal(row)
        m.d.comb += [
            *copy_fields(marks, verdict),
            marks.found.eq(verdict.converged & ~verdict.misframed & ~verdict.muted),
            marks.weight.eq(Mux(verdict.misframed, 0, verdict.done)),
            marks.last.eq(last & ~verdict.continued.any()),
            queue.i.valid.eq(delay(m, whole, clocks, "valid", reset=True)),
            queue.i.payload.eq(delay(m, marks, clocks, "marks")),
            queue.i.payload.data.eq(bits),
        ]
        user, out = Signal(STATUS), queue.o.payload
        m.d.comb += [
            *copy_fields(user, out),
            axis.tdata.eq(out.data),
            axis.tuser.eq(user),
            tid(axis).eq(out.mode),
            axis.tlast.eq(out.last),
            axis.tvalid.eq(queue.o.valid),
            queue.o.ready.eq(axis.tready),
        ]
        return m
