"""Holds what leaves the decoder against what was sent."""

from typing import Any, NamedTuple

import numpy as np
from amaranth import Cat, Const, Module, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.codes.code import Code
from ...model.gf2 import Bits
from ...model.ports.status import FIELDS
from ..blocks.linear import multiply
from ..blocks.logic import chunks, delay, pipelined_sum, register, wire
from ..blocks.storage import Queue
from ..blocks.streams import flow, occupancy
from ..buses.axis import STATUS

_GROUP = 16
"""The bits that two levels of LUTs can join."""


class Leaving(NamedTuple):
    """What leaves the decoder is a message times a ``matrix``, plus an ``offset``. A difference in
    that, times ``recovery``, is the message's wrong bits."""

    matrix: Bits
    offset: int
    recovery: Bits

    @classmethod
    def of(cls, code: Code, emit: str) -> "Leaving":
        """A word, or a message."""
        same = np.eye(code.k, dtype=np.uint8)
        word = cls(code.generator, code.offset, code.recovery)
        return word if emit == "word" else cls(same, 0, same)


def verdict(message_bits: int) -> StructLayout:
    """What became of a frame."""
    status = {name: FIELDS[name].bits for name in ("found", "late", "weight")}
    return StructLayout({"lost": 1, "wrong_bits": range(message_bits + 1), **status})


def _ones(m: Module, bits: Value) -> tuple[Value, int]:
    """How many are set, and the clocks that this takes. A LUT adds three, and a carry chain two."""
    threes = [
        Cat(each.xor(), Cat(bit & each[:i].any() for i, bit in enumerate(each)).any())
        for each in chunks(bits, 3)
    ]
    terms = chunks(register(m, Cat(threes), "threes"), 2)
    fan_ins = [4] * max(1, -(-(len(terms) - 1).bit_length() // 2))
    return pipelined_sum(m, terms, fan_ins, "ones", chained=True), 1 + len(fan_ins)


class Comparison(wiring.Component):
    """It takes a word on any clock. At most ``depth`` frames are ``expected`` at once, and it is
    ``empty`` once all their verdicts have left."""

    def __init__(self, bus: wiring.Signature, recovery: Bits, *, depth: int) -> None:
        self._recovery, self._depth = recovery, depth
        ports = {
            "expected": In(flow(len(recovery))),
            "i": In(bus),
            "o": Out(flow(verdict(recovery.shape[1]))),
            "empty": Out(1),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus, out, width = self.i, self.o.payload, len(self._recovery)
        m.submodules.sent = sent = Queue(width, depth=self._depth, always_ready=True)
        wiring.connect(m, wiring.flipped(self.expected), sent.i)
        m.d.comb += [bus.tready.eq(1), sent.o.ready.eq(bus.tvalid)]

        differs = register(m, bus.tdata[:width] ^ sent.o.payload, "differs")
        wrong, recovering = multiply(m, differs, self._recovery, Const(1))
        count, counting = _ones(m, wire(m, wrong, "wrong"))
        clocks, status = recovering + counting, STATUS(bus.tuser[: STATUS.size])
        lost = register(m, Cat(each.any() for each in chunks(differs, _GROUP)), "groups").any()
        marks = delay(m, Cat(status.found, status.late, status.weight), 1 + clocks, "status")
        m.d.comb += [
            self.o.valid.eq(delay(m, bus.tvalid, 1 + clocks, "valid", reset=True)),
            out.lost.eq(delay(m, lost, clocks - 1, "lost")),
            out.wrong_bits.eq(count),
            Cat(out.found, out.late, out.weight).eq(marks),
        ]
        room = self._depth + 2 + clocks
        inside = occupancy(m, self.expected.valid, self.o.valid, room, "inside")
        m.d.comb += self.empty.eq(inside.empty)
        return m
