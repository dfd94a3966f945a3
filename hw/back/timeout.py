"""Sees to it that no word waits for its correction once it is overdue."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ..blocks.logic import chunks, pinned, precedes


class Timeout(wiring.Component):
    """Offers the oldest word its own correction; or, once it is overdue, an empty one that is late.

    Corrections come in order, each with its frame's number, but a job that was passed by has none.
    One whose word has gone is dropped. ``leaves`` pulses as a word goes to the output, and
    ``expires`` a clock before one is overdue, whether it has gone or not.
    """

    def __init__(self, correction: StructLayout) -> None:
        corrections = stream.Signature(correction)
        pulses = {"leaves": In(1), "expires": In(1)}
        super().__init__({"i": In(corrections), **pulses, "o": Out(corrections)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        came, out = self.i.payload, self.o.payload
        oldest = Signal.like(came.frame, name="oldest")
        # The number before it. With one register for both comparisons, synthesis would bound the
        # urgent one through the other's carry chain.
        gone = Signal(len(oldest), init=(1 << len(oldest)) - 1)
        ahead = Signal(signed(len(oldest)))  # The words that have gone, less those overdue.
        # ``leaves`` waits for ``own``, so it reaches only the counters' enables.
        with m.If(self.leaves):
            m.d.sync += [oldest.eq(oldest + 1), gone.eq(oldest)]
        with m.If(self.leaves != self.expires):
            m.d.sync += ahead.eq(ahead + (self.expires.replicate(len(ahead)) | 1))
        pairs = zip(chunks(came.frame, 2), chunks(oldest, 2), strict=True)
        same = pinned(m, Cat(a == b for a, b in pairs), "same")
        own = pinned(m, self.i.valid & same.all(), "own")
        m.d.comb += [
            out.eq(Mux(own, came, 0)),
            out.late.eq(came.late | ~own),
            self.o.valid.eq(own | ahead[-1]),
            self.i.ready.eq(own & self.o.ready | ~precedes(gone, came.frame)),
        ]
        return m
