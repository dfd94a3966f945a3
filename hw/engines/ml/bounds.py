"""What the code's distance says of a candidate's rivals."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import bits_for, wire
from ...blocks.streams import flow


class RivalBounds(wiring.Component):
    """A rival of a candidate of t ranks holds at least d − t others, and one of them is guessed.
    The rest weigh at least as much as the d − t − 1 lightest of all: that is the candidate's bound.
    But the lightest are often the candidate's own. So its pivots in the *light* rows do not count
    in t, and their magnitudes come off the bound instead.

    Entry t of ``o`` is the bound of a candidate of t ranks; past its end that is 0. Against a guess
    of two ranks it is the next entry.
    A column counts from the clock after it came. Until all have, a bound is too low, which is safe.
    """

    def __init__(self, *, column: StructLayout, bounds: ArrayLayout) -> None:
        super().__init__({"i": In(flow(column)), "o": Out(bounds)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        count, top = len(self.o), (1 << len(self.i.payload.magnitude)) - 1
        if not count:
            return m
        sums = [
            Signal(bits_for(top * (count - size)), name=f"bound{size}") for size in range(count)
        ]
        total = wire(m, sums[0] + self.i.payload.magnitude, "total")
        growing = Signal(count, init=(1 << count) - 1)
        with m.If(self.i.valid):
            m.d.sync += growing.eq(growing >> 1)
            for size, bound in enumerate(sums):
                with m.If(growing[size]):
                    m.d.sync += bound.eq(total)
        m.d.comb += [shown.eq(bound) for shown, bound in zip(self.o, sums, strict=True)]
        return m


class Ties(wiring.Component):
    """The distance can show that a rival is no lighter than a hit, with some ranks to spare. It is
    heavier unless all of those are 0.

    Bit s of ``clear`` says that fewer than s magnitudes are 0, up to ``spare``. That is known
    from the first column that is not. If ties do not matter, it is not ``strict``, and all are set.
    """

    def __init__(self, *, column: StructLayout, spare: int, strict: bool) -> None:
        self._strict = strict
        super().__init__({"i": In(flow(column)), "clear": Out(max(0, spare) + 1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        zeros, zero = Signal(len(self.clear), init=1), self.i.payload.magnitude == 0
        with m.If(self.i.valid & zero):
            m.d.sync += zeros.eq(Cat(1, zeros))
        m.d.comb += self.clear.eq(Mux(zero, 0, ~zeros) if self._strict else -1)
        return m
