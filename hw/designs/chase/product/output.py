"""Blocks that are done, in the order in which they came, a row a beat."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import OUTPUT_ROWS, READ_LATENCY, Turbo
from ....blocks.logic import delay, register, wire
from ....blocks.storage import Queue, ram
from ....blocks.streams import copy_fields, flow, occupancy
from ....buses.axis import STATUS, word_stream
from .banks import addresses, banked, rotated


class BlockOutput(wiring.Component):
    """Keeps the decisions of each block's latest pass, in banks of its own, so that a block can
    leave while the pipeline works on others. ``released`` pulses once its last row has been read.
    """

    def __init__(self, design: Turbo, *, stored: StructLayout, verdict: StructLayout) -> None:
        self._design = design
        ports = {
            "stored": In(flow(stored)),
            "done": In(flow(verdict)),
            "released": Out(1),
            "o": Out(word_stream(design.code.n)),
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

    def _rows(self, m: Module, line: Value, verdict: Any) -> Value:
        """A row's bits. If the last pass took the columns, it is read across them."""
        kept = self.stored.payload
        slot = register(m, verdict.slot, "slot")
        own = addresses(m, line, ~verdict.done[0], self._design.banks, "address")
        write = self.stored.valid, Cat(kept.line, kept.slot), [each.bit for each in kept.lanes]
        bits = banked(m, "words", write=write, read=[Cat(each, slot) for each in own])
        return Cat(rotated(m, bits, delay(m, line, READ_LATENCY, "line"), -1, "row"))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, axis = self._design, self.o
        status = {"found": 1, "misframed": 1, "weight": len(self.done.payload.done)}
        row = StructLayout({"data": design.code.n, **status, "last": 1})
        m.submodules.rows = queue = Queue(row, depth=OUTPUT_ROWS, always_ready=True)

        # A row is read only if the queue has room for it, so nothing on its way need stall.
        reads, line, last = Signal(), Signal(len(self.stored.payload.line)), Signal()
        held = occupancy(m, reads, axis.tvalid & axis.tready, OUTPUT_ROWS, "rows")
        ready, verdict = self._oldest(m, ends := wire(m, reads & last, "ends"))
        m.d.comb += reads.eq(ready & ~held.full)
        with m.If(reads):
            m.d.sync += [line.eq(Mux(last, 0, line + 1)), last.eq(line == design.rows - 2)]
        m.d.sync += self.released.eq(ends)

        clocks, marks = READ_LATENCY + design.rotation_latency, Signal(row)
        m.d.comb += [
            marks.found.eq(verdict.converged & ~verdict.misframed & ~verdict.muted),
            marks.misframed.eq(verdict.misframed),
            marks.weight.eq(Mux(verdict.misframed, 0, verdict.done)),
            marks.last.eq(last & ~verdict.continued.any()),
            queue.i.valid.eq(delay(m, reads, clocks, "valid", reset=True)),
            queue.i.payload.eq(delay(m, marks, clocks, "marks")),
            queue.i.payload.data.eq(self._rows(m, line, verdict)),
        ]
        user, out = Signal(STATUS), queue.o.payload
        m.d.comb += [
            *copy_fields(user, out),
            axis.tdata.eq(out.data),
            axis.tuser.eq(user),
            axis.tlast.eq(out.last),
            axis.tvalid.eq(queue.o.valid),
            queue.o.ready.eq(axis.tready),
        ]
        return m
