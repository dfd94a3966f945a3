"""Random codewords, beat by beat, with a draw for each of their bits."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ...model.codes.code import Code
from ...model.tester.noise import DRAW_BITS, later, moved
from ...model.tester.registers import COUNT_BITS
from ...model.tester.sizes import Sizes
from ..blocks.linear import multiply
from ..blocks.logic import delay, register, wire
from ..blocks.streams import flow, share
from .comparison import Leaving
from .generator import Generator


def sent_beat(lanes: int) -> StructLayout:
    """Some bits of a word. The draws go on while a beat is not valid."""
    return StructLayout({"bits": lanes, "draws": ArrayLayout(DRAW_BITS, lanes), "last": 1})


class Source(wiring.Component):
    """Sends ``limit`` frames without a gap, or fewer if told to ``halt``.

    It is ``seeded`` from the last bit of the ``seed`` on. All of it stands still on a clock that
    may not ``advance``. ``expected`` has what should leave the decoder for each frame, and it has
    ``ended`` once the last of those has passed.
    """

    def __init__(self, code: Code, sizes: Sizes, leaving: Leaving) -> None:
        self._code, self._sizes, self._leaving = code, sizes, leaving
        ports = {
            **dict.fromkeys(("advance", "seed", "seeded", "halt"), In(1)),
            "limit": In(COUNT_BITS),
            "o": Out(flow(sent_beat(sizes.lanes))),
            "expected": Out(flow(len(leaving.recovery))),
            "ended": Out(1),
        }
        super().__init__(ports)

    def _generators(self, m: Module, origins: Iterable[int], name: str) -> list[Generator]:
        generators = [*map(Generator, origins)]
        for i, each in enumerate(generators):
            m.submodules[f"{name}{i}"] = each
        share(m, self, "advance seed", *generators)
        return generators

    def _pace(self, m: Module, live: Value) -> tuple[Value, Value]:
        """The clocks on which a frame may open, from the one after ``live`` rises; and whether one
        does."""
        beats = self._sizes.beats
        index, number = Signal(range(beats)), Signal(COUNT_BITS)
        opens, sends = Signal(), Signal()
        soon = wire(m, live & (index == 0), "soon")
        wanted = wire(m, ~self.ended & ~self.halt & (number != self.limit), "wanted")
        with m.If(self.advance):
            m.d.sync += [opens.eq(soon), sends.eq(soon & wanted)]
            with m.If(live):
                m.d.sync += index.eq(Mux(index == beats - 1, 0, index + 1))
            with m.If(soon):
                m.d.sync += [number.eq(number + 1), self.ended.eq(~wanted)]
        return opens, sends

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        code, sizes, out, advance = self._code, self._sizes, self.o.payload, self.advance
        states = Cat(x.state for x in self._generators(m, sizes.message_origins, "messages"))
        both = np.hstack(
            [code.generator, self._leaving.matrix]
        )  # Synthesis merges what they share.
        encoded, clocks = multiply(m, states, both, advance)
        opens, sends = self._pace(m, delay(m, self.seeded, clocks, "live", reset=True))
        m.d.comb += [
            self.expected.valid.eq(sends & advance),
            self.expected.payload.eq(encoded[code.n :] ^ self._leaving.offset),
        ]

        word = Signal(code.n, reset_less=True)
        with m.If(advance):
            m.d.sync += word.eq(Mux(opens, encoded[: code.n] ^ code.offset, word >> sizes.lanes))
            with m.If(opens):
                m.d.sync += self.o.valid.eq(sends)
        # These copies start as far behind as the encoder is long.
        behind = (moved(each, later(1, -clocks)) for each in sizes.noise_origins)
        sums = Cat(each.sum for each in self._generators(m, behind, "noise"))
        draws = register(m, sums, "draws", enable=advance)
        m.d.comb += [out.bits.eq(word), out.draws.eq(draws), out.last.eq(opens)]
        return m
