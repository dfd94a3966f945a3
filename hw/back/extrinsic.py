"""Extrinsic LLRs from a list of candidates, for the positions of one beat."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Value

from ...model.rules.soft import EXTRINSIC_LIMIT
from ...model.timing import EXTRINSIC_LATENCY
from ..blocks.logic import delay, greater, negated, register, wire

GAP_BITS = 8
"""A larger gap saturates the output, even with the highest magnitude taken off."""


class Rival(NamedTuple):
    """A place in the list behind the best: whether it holds a candidate, how much its metric
    exceeds the best one's, and the lanes that it flips."""

    found: Value
    gap: Value
    flips: Value


class Confidence(NamedTuple):
    """A position's decoded bit, and its extrinsic LLR as a signed ``size`` in that bit's favour.
    It is to count as 0 if it is ``blank``."""

    bit: Value
    size: Value
    blank: Value


def confidence(
    m: Module,
    lane: int,
    *,
    magnitude: Value,
    sign: Value,
    flipped: Value,
    rivals: Sequence[Rival],
    blank: Value,
    enable: Any = 1,
) -> Confidence:
    """A lane's, a clock short of ``EXTRINSIC_LATENCY`` later.

    It starts as the gap to the best rival that differs there, or to the last rival if none does.
    The position's own magnitude is then taken out: added if the best candidate has ``flipped`` it,
    and subtracted if only a rival has.
    """
    stage, name = partial(register, m, enable=enable), f"lane{lane}"
    gap, contested = Const(0), Const(0)
    for rival in rivals:
        gap = Mux(rival.found & ~contested, rival.gap, gap)
        contested = wire(
            m, contested | rival.found & (rival.flips[lane] ^ flipped), f"{name}_rival"
        )
    addend = negated(Cat(magnitude, Const(0, 8 - len(magnitude))), ~flipped)
    addend = stage(Mux(flipped | contested, addend, 0).as_signed(), f"{name}_own")
    size = stage(stage(gap, f"{name}_gap") + addend, f"{name}_size")
    bit, blank = (
        delay(m, each, EXTRINSIC_LATENCY - 1, f"{name}_{kind}", enable=enable)
        for kind, each in (("bit", flipped ^ sign), ("blank", blank))
    )
    return Confidence(bit, size, blank)


def as_byte(m: Module, value: Confidence, name: str, enable: Any = 1) -> Value:
    """A clock later: the extrinsic LLR."""
    size = value.size
    size = wire(m, Mux(~size[-1] & size[7:].any(), EXTRINSIC_LIMIT, size[:8]), f"{name}_limited")
    return register(m, Mux(value.blank, 0, negated(size, value.bit)), name, enable=enable)


def as_prior(m: Module, value: Confidence, name: str, *, bits: int) -> Value:
    """A clock later: what a product's next pass adds, which is half the size, rounded away from
    zero and saturated to so many signed ``bits``; and above it the decoded bit."""
    size, top = value.size, min((1 << bits - 1) - 1, (EXTRINSIC_LIMIT + 1) // 2)
    # Up to 2 top − 1, rounding up stays within the top.
    large = wire(m, ~size[-1] & greater(m, size[:-1], 2 * top - 1, f"{name}_over"), f"{name}_large")
    up, half = size[0] & ~size[-1], size[1 : bits + 1]
    half = Cat(bit ^ (up & half[:i].all()) for i, bit in enumerate(half))
    return register(m, Cat(Mux(value.blank, 0, Mux(large, top, half))[:bits], value.bit), name)
