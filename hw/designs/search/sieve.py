"""The stage between the syndrome and the backlog, which may settle frames without a search."""

from typing import Any

from amaranth import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import bits_for, register
from ...blocks.streams import flow
from ...front.framing import Framing


class Sieve(wiring.Component):
    """Takes every frame's ``beats``, word and job. It passes them on as ``parts`` of so many
    ``lanes``, ``settled_words`` and ``hard_jobs``."""

    def __init__(
        self, framing: Framing, *, lanes: int, word: StructLayout, job: StructLayout
    ) -> None:
        self._framing, self._lanes = framing, lanes
        ports = {
            "beats": In(flow(framing.beat)),
            "words": In(flow(word)),
            "jobs": In(flow(job)),
            "parts": Out(flow(framing.part(lanes))),
            "settled_words": Out(flow(word)),
            "hard_jobs": Out(flow(job)),
        }
        super().__init__(ports)


class Joiner(Sieve):
    """Settles nothing, and joins a narrow bus's beats. A part shows a clock after each of them.

    A core then loads a frame in less time than it took to arrive, and so can catch up.
    """

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beat, part = self.beats.payload, self.parts.payload
        count = self._lanes // self._framing.lanes
        magnitudes, valid, bits = beat.magnitudes.as_value(), self.beats.valid, bits_for(count - 1)
        earlier = (
            register(m, magnitudes, f"beat{i}", enable=valid & (beat.index[:bits] == i))
            for i in range(count - 1)
        )
        address = Cat(beat.index[bits:][: len(part.index)], beat.slot)
        m.d.comb += [
            self.parts.valid.eq(register(m, valid, "valid", reset=True)),
            part.magnitudes.eq(Cat(*earlier, register(m, magnitudes, "last"))),
            Cat(part.index, part.slot).eq(register(m, address, "address")),
        ]
        wiring.connect(m, wiring.flipped(self.words), wiring.flipped(self.settled_words))
        wiring.connect(m, wiring.flipped(self.jobs), wiring.flipped(self.hard_jobs))
        return m
