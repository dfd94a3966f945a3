"""The other half of the link."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.codes.code import Code
from ..model.codes.product import ProductCode
from ..model.designs.design import bus_bytes
from ..model.formats.word import MODE_BITS
from .back.mixer import Mixer
from .blocks.linear import multiply_by
from .blocks.logic import delay, register
from .blocks.streams import awake, share, two_entries
from .buses.axis import axi_stream, tid


def _ports(codes: Sequence[Code], dma: bool, users: tuple[int, int] = (0, 0)) -> dict[str, Any]:
    sizes = max(each.k for each in codes), max(each.n for each in codes)
    message, word = (
        axi_stream(8 * bus_bytes(bits, dma=dma), user_bits=user, id_bits=MODE_BITS * any(codes[1:]))
        for bits, user in zip(sizes, users, strict=True)
    )
    return {"s_axis": In(message), "m_axis": Out(word)}


class Encoder(wiring.Component):
    """A message on each beat of ``s_axis``, and its word on a beat of ``m_axis``: a frame a clock.

    Bit i is message bit i, or position i, and spare bits are ignored. Latency is two clocks, and
    one for each factor of 16 in the most message bits that a position adds up.

    Args:
        modes: Further linear codes, which a beat's ``tid`` chooses from 1 on. That takes a clock.
        dma: Pass ``tlast`` on, and pad both buses to a power of two of bytes. Without it,
            ``s_axis.tlast`` is ignored and every word is a packet.
        tag_bits: Pass a ``tuser`` of so many bits on, from a message to its word.
    """

    traces = ()

    def __init__(
        self, code: Code, *, modes: Sequence[Code] = (), dma: bool = False, tag_bits: int = 0
    ) -> None:
        self.code, self._codes, self._dma = code, (code, *modes), dma
        super().__init__(_ports(self._codes, dma, (tag_bits, tag_bits)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink, advance = self.s_axis, self.m_axis, Signal()
        generators = [each.generator for each in self._codes]
        message = register(m, source.tdata[: max(map(len, generators))], "message", enable=advance)
        mode = delay(m, tid(source), len(generators) > 1, "mode", enable=advance)
        word, clocks = multiply_by(m, message, generators, mode, advance)
        taken, n = source.tvalid & source.tready, max(each.n for each in self._codes)
        valid = delay(m, taken, 1 + clocks, "valid", enable=advance, reset=True)
        marks = Cat(getattr(source, "tuser", ()), tid(source), ~source.tlast[: self._dma])
        beat = Cat(word ^ self.code.offset, delay(m, marks, 1 + clocks, "marks", enable=advance))
        head, has_head, ready = two_entries(m, beat, valid, sink.tready, "out")
        tag = Cat(getattr(sink, "tuser", ()), tid(sink))
        m.d.comb += [
            advance.eq(ready),
            tag.eq(head[n:]),
            source.tready.eq(awake(m) & ready),
            sink.tdata.eq(head[:n]),
            sink.tvalid.eq(has_head),
            sink.tlast.eq(~head[n + len(tag) :].any()),
        ]
        return m


class ProductEncoder(wiring.Component):
    """A packet of a message's rows on ``s_axis``, and one of the block's on ``m_axis``: a row a
    beat, as :class:`Encoder` has them. A packet that is too short is filled with zeros, and
    bit 1 of ``tuser`` marks its last row. The rest of one that is too long begins the next block.

    Args:
        modes: Further codes, which the ``tid`` of a block's first beat chooses from 1 on. A block
            that names an unknown one is of mode 0, and is marked like a short one.
        dma: A packet holds any number of blocks, and both buses are a power of two of bytes.
    """

    traces = ()

    def __init__(
        self, code: ProductCode, *, modes: Sequence[ProductCode] = (), dma: bool = False
    ) -> None:
        self.code, self._codes, self._dma = code, (code, *modes), dma
        super().__init__(_ports([each.rows for each in self._codes], dma, (0, 2)))

    def _named(self, m: Module, sink: Any) -> None:
        """Pass the input on through a register, which keeps ``tid`` from ``tready``. Above a known
        mode stands a 0, and an unknown one becomes a 1 above mode 0."""
        source, running = self.s_axis, awake(m)
        mode = Mux(source.tid < len(self._codes), source.tid, 1 << MODE_BITS)
        beat = Cat(mode, source.tlast, source.tdata[: len(sink.tdata)])
        head, has_head, room = two_entries(m, beat, source.tvalid & running, sink.tready, "in")
        m.d.comb += [
            Cat(sink.tid, sink.tlast, sink.tdata).eq(head),
            sink.tvalid.eq(has_head),
            source.tready.eq(room & running),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        codes, switched = self._codes, len(self._codes) > 1
        stream = axi_stream(max(x.rows.k for x in codes), id_bits=(MODE_BITS + 1) * switched)
        generators = [each.columns.generator for each in codes]
        m.submodules.columns = columns = Mixer(generators, stream, joined=self._dma)
        first, *others = (each.rows for each in codes)
        m.submodules.rows = rows = Encoder(first, modes=others, dma=True, tag_bits=1)
        hops = [(columns.o, rows.s_axis), (rows.m_axis, self.m_axis)]
        if switched:
            self._named(m, columns.i)
        else:
            hops += [(self.s_axis, columns.i)]
        for source, sink in hops:  # They differ in their spare bits.
            share(m, source, "tdata tlast tvalid" + " tid" * switched, sink)
            share(m, sink, "tready", source)
        unknown = tid(columns.o)[MODE_BITS:].any() & columns.o.tlast
        m.d.comb += rows.s_axis.tuser.eq(columns.filled | unknown)
        m.d.comb += self.m_axis.tuser[1].eq(rows.m_axis.tuser)
        return m
