"""One copy of the generator of random numbers."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.tester.noise import (
    ROTATION,
    SECOND_ROTATION,
    SHIFT,
    STATE_BITS,
    WORD_BITS,
    rotated,
)
from ..blocks.logic import pinned


class Generator(wiring.Component):
    """Takes a step on each clock that may ``advance``, and adds its ``origin`` if told to ``seed``.

    So after a reset, a seed's bits from the highest on bring it to that seed's state. A state's bit
    takes one LUT, and none to load it.
    """

    def __init__(self, origin: int) -> None:
        self._origin = origin
        ports = {"advance": In(1), "seed": In(1), "state": Out(STATE_BITS), "sum": Out(WORD_BITS)}
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        first, second = Signal(WORD_BITS), Signal(WORD_BITS)
        # The origin's second word goes in where both words' gates have an input to spare.
        high, low = divmod(self._origin, 1 << WORD_BITS)
        early = rotated(high, -SECOND_ROTATION)
        late = (low ^ early ^ early << SHIFT) % (1 << WORD_BITS)
        mixed = pinned(m, first ^ second ^ Mux(self.seed, early, 0), "mixed")
        with m.If(self.advance):
            m.d.sync += [
                first.eq(
                    first.rotate_left(ROTATION)
                    ^ mixed
                    ^ mixed.shift_left(SHIFT)
                    ^ Mux(self.seed, late, 0)
                ),
                second.eq(mixed.rotate_left(SECOND_ROTATION)),
            ]
        m.d.comb += [self.state.eq(Cat(first, second)), self.sum.eq(first + second)]
        return m
