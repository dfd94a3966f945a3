"""The queues in which results wait for the sinks."""

from typing import Any

from amaranth import Module, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.design import Chaser
from ....model.timing import DISTRIBUTED_DEPTH
from ...back.formatter import Formatter
from ...blocks.storage import Queue
from ...blocks.streams import copy_fields, flow
from ...buses.axis import STATUS, axi_stream


class OutputQueues(wiring.Component):
    """Holds the ``words``, and any ``soft`` beats, of as many frames as the design's ``capacity``.

    ``released`` pulses a clock after the last part of a frame has left.
    """

    def __init__(self, design: Chaser, *, word: StructLayout, soft: StructLayout | None) -> None:
        self._design, self._formatter = design, Formatter(design)
        members = {"words": In(flow(word)), "released": Out(1)}
        members["m_axis"] = self._formatter.signature.members["o"]
        if soft is not None:
            members["soft"] = In(flow(soft))
            members["m_axis_soft"] = Out(axi_stream(8 * design.llrs_per_beat))
        super().__init__(members)

    def _queued(self, m: Module, source: Any, depth: int, sink: Any, name: str) -> Any:
        queue = Queue(
            source.payload.shape(), depth=depth, always_ready=True, block=depth > DISTRIBUTED_DEPTH
        )
        m.submodules[name] = queue
        wiring.connect(m, wiring.flipped(source), queue.i)
        m.d.comb += [sink.tvalid.eq(queue.o.valid), queue.o.ready.eq(sink.tready)]
        return queue.o.payload

    def _both_gone(self, m: Module, word_left: Value) -> Value:
        """Send the soft stream. Return when the later of a frame's two parts leaves."""
        design, axis = self._design, self.m_axis_soft
        beat = self._queued(m, self.soft, design.capacity * design.beats, axis, "soft")
        m.d.comb += [axis.tdata.eq(beat.data), axis.tlast.eq(beat.ends & ~beat.continued.any())]
        soft_left = axis.tvalid & axis.tready & beat.ends
        lead = Signal(signed(design.capacity.bit_length() + 1))  # Of the words.
        m.d.sync += lead.eq(lead + word_left - soft_left)
        return word_left & (soft_left | lead[-1]) | soft_left & (lead > 0)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.formatter = formatter = self._formatter
        axis, user = formatter.i, Signal(STATUS)
        word = self._queued(m, self.words, self._design.queued_words, axis, "words")
        wiring.connect(m, formatter.o, wiring.flipped(self.m_axis))
        m.d.comb += [
            *copy_fields(user, word),
            axis.tdata.eq(word.data),
            axis.tuser.eq(user),
            axis.tlast.eq(~word.continued.any()),
        ]
        left = axis.tvalid & axis.tready
        m.d.sync += self.released.eq(self._both_gone(m, left) if self._design.rule.soft else left)
        return m
