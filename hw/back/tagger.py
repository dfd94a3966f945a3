"""The tags that travel beside the frames."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.storage import Queue
from ..blocks.streams import flow
from ..buses.axis import STATUS, axi_stream, join


class Tagger(wiring.Component):
    """Puts each frame's tag above the status of its answer. Frames leave in order, so the ``tags``
    just wait in a queue, which is shorter than any way through a decoder and so holds none up.

    Up to ``depth`` frames are on their way. An answer ends with ``tlast``, or after ``beats``.
    """

    def __init__(
        self, *, data: int, tag: int, depth: int, beats: int | None, id_bits: int = 0
    ) -> None:
        self._depth, self._beats = depth, beats
        users = STATUS.size, STATUS.size + tag
        words, tagged = (axi_stream(data, user_bits=each, id_bits=id_bits) for each in users)
        super().__init__({"tags": In(flow(tag)), "i": In(words), "o": Out(tagged)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        queue = Queue(len(self.tags.payload), depth=self._depth, always_ready=True)
        m.submodules.queue = queue
        wiring.connect(m, wiring.flipped(self.tags), queue.i)
        join(m, self.i, self.o)
        leaves, ends = self.o.tvalid & self.o.tready, self.o.tlast
        if self._beats:
            beat = Signal(range(self._beats))
            ends = beat == self._beats - 1
            with m.If(leaves):
                m.d.sync += beat.eq(Mux(ends, 0, beat + 1))
        m.d.comb += [
            self.o.tvalid.eq(self.i.tvalid & queue.o.valid),
            self.i.tready.eq(self.o.tready & queue.o.valid),
            self.o.tuser.eq(Cat(self.i.tuser, queue.o.payload)),
            queue.o.ready.eq(leaves & ends),
        ]
        return m
