"""The other half of the link."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.codes.code import Code
from ..model.codes.product import ProductCode
from ..model.designs.design import bus_bytes
from .back.mixer import Mixer
from .blocks.linear import multiply
from .blocks.logic import delay, register
from .blocks.streams import awake, share, two_entries
from .buses.axis import axi_stream


def _ports(code: Code, dma: bool, users: tuple[int, int] = (0, 0)) -> dict[str, Any]:
    sizes = zip((code.k, code.n), users, strict=True)
    message, word = (axi_stream(8 * bus_bytes(bits, dma=dma), user_bits=u) for bits, u in sizes)
    return {"s_axis": In(message), "m_axis": Out(word)}


class Encoder(wiring.Component):
    """A message on each beat of ``s_axis``, and its word on a beat of ``m_axis``: a frame a clock.

    Bit i is message bit i, or position i, and spare bits are ignored. Latency is two clocks, and
    one for each factor of 16 in the most message bits that a position adds up.

    Args:
        dma: Pass ``tlast`` on, and pad both buses to a power of two of bytes. Without it,
            ``s_axis.tlast`` is ignored and every word is a packet.
        tag_bits: Pass a ``tuser`` of so many bits on, from a message to its word.
    """

    traces = ()

    def __init__(self, code: Code, *, dma: bool = False, tag_bits: int = 0) -> None:
        self.code, self._dma = code, dma
        super().__init__(_ports(code, dma, (tag_bits, tag_bits)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        code, source, sink, advance = self.code, self.s_axis, self.m_axis, Signal()
        message = register(m, source.tdata[: code.k], "message", enable=advance)
        word, clocks = multiply(m, message, code.generator, advance)
        taken = source.tvalid & source.tready
        valid = delay(m, taken, 1 + clocks, "valid", enable=advance, reset=True)
        marks = Cat(getattr(source, "tuser", ()), ~source.tlast[: self._dma])
        beat = Cat(word ^ code.offset, delay(m, marks, 1 + clocks, "marks", enable=advance))
        head, has_head, ready = two_entries(m, beat, valid, sink.tready, "out")
        tag = Cat(getattr(sink, "tuser", ()))
        m.d.comb += [
            advance.eq(ready),
            tag.eq(head[code.n :]),
            source.tready.eq(awake(m) & ready),
            sink.tdata.eq(head[: code.n]),
            sink.tvalid.eq(has_head),
            sink.tlast.eq(~head[code.n + len(tag) :].any()),
        ]
        return m


class ProductEncoder(wiring.Component):
    """A packet of a message's rows on ``s_axis``, and one of the block's on ``m_axis``: a row a
    beat, as :class:`Encoder` has them. A packet that is too short is filled with zeros, and
    bit 1 of ``tuser`` marks its last row. The rest of one that is too long begins the next block.

    Args:
        dma: A packet holds any number of blocks, and both buses are a power of two of bytes.
    """

    traces = ()

    def __init__(self, code: ProductCode, *, dma: bool = False) -> None:
        self.code, self._dma = code, dma
        super().__init__(_ports(code.rows, dma, (0, 2)))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        code, stream = self.code, axi_stream(self.code.rows.k)
        m.submodules.columns = columns = Mixer(code.columns.generator, stream, joined=self._dma)
        m.submodules.rows = rows = Encoder(code.rows, dma=True, tag_bits=1)
        hops = (self.s_axis, columns.i), (columns.o, rows.s_axis), (rows.m_axis, self.m_axis)
        for source, sink in hops:  # They differ in their spare bits.
            share(m, source, "tdata tlast tvalid", sink)
            share(m, sink, "tready", source)
        m.d.comb += rows.s_axis.tuser.eq(columns.filled)
        m.d.comb += self.m_axis.tuser[1].eq(rows.m_axis.tuser)
        return m
