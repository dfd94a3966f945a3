"""What a frame's LLRs of 0, and its other low magnitudes, say of it."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.timing import SYNDROME_LATENCY
from ..blocks.logic import chunks, delay, pipelined_sum, register, wire
from ..blocks.streams import flow

ZEROS_LATENCY = SYNDROME_LATENCY - 1

_GROUP = 8
"""The lanes that the first clock looks at together."""


def _everywhere(m: Module, marks: Value, name: str) -> Value:
    """Two clocks later: whether all are set."""
    groups = register(m, Cat(each.all() for each in chunks(marks, _GROUP)), f"{name}_groups")
    return register(m, groups.all(), name)


class ZeroCounter(wiring.Component):
    """``ZEROS_LATENCY`` clocks after a frame's last beat, it says whether the frame is ``muted``,
    with no LLR but 0; and whether it has ``many``: so many as the ``limit`` or more.

    Without a limit it has not. One above 1 takes a count, which suits only a narrow bus.
    """

    def __init__(self, beat: StructLayout, *, limit: int | None) -> None:
        self._limit = limit
        super().__init__({"i": In(flow(beat)), "muted": Out(1), "many": Out(1)})

    def _many(self, m: Module, zeros: Value, first: Value, valid: Value) -> Value:
        if not (limit := self._limit):
            return Const(limit == 0)
        if limit == 1:
            count = ~_everywhere(m, ~zeros, "none")
        else:
            count = pipelined_sum(m, [*register(m, zeros, "marks")], [len(zeros)], "count")
        # The sum starts so high that the limit is its carry.
        total = Signal(max(len(count), limit.bit_length()), reset_less=True)
        grown = wire(m, Mux(first, (1 << len(total)) - limit, total) + count, "grown")
        many = Signal(reset_less=True)
        with m.If(valid):
            m.d.sync += [total.eq(grown), many.eq(grown[len(total)] | many & ~first)]
        return many

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beat = self.i.payload
        zeros = wire(m, Cat(each == 0 for each in beat.magnitudes), "is_zero")
        first = delay(m, beat.index == 0, ZEROS_LATENCY - 1, "first")
        valid = delay(m, self.i.valid, ZEROS_LATENCY - 1, "valid")
        quiet, muted = _everywhere(m, zeros | beat.spare, "quiet"), Signal(reset_less=True)
        with m.If(valid):
            m.d.sync += muted.eq(quiet & (first | muted))
        m.d.comb += [self.muted.eq(muted), self.many.eq(self._many(m, zeros, first, valid))]
        return m


def present(m: Module, beats: Any, values: int) -> Value:
    """``ZEROS_LATENCY`` clocks after a frame's last beat: which of the lowest ``values`` it has."""
    beat, marks = beats.payload, []
    first = delay(m, beat.index == 0, ZEROS_LATENCY - 1, "opens")
    valid = delay(m, beats.valid, ZEROS_LATENCY - 1, "counts")
    for value in range(values):
        others = Cat(each != value for each in beat.magnitudes)
        marks.append(~_everywhere(m, others, f"none_of{value}"))
    seen = Signal(values, reset_less=True)
    with m.If(valid):
        m.d.sync += seen.eq(Mux(first, 0, seen) | Cat(marks))
    return seen
