"""What the engine's stages tell each other, as payloads without a handshake."""

from typing import Any

from amaranth import Cat, Value, signed
from amaranth.lib.data import StructLayout


def indexer_layout(*, index: int, magnitude: int) -> StructLayout:
    """What the free ranks so far have shown.

    ``known`` is the name that the next will get. None has a lower magnitude than ``floor``: the
    first one's, or until then the last rank's. ``pair`` is the sum of the two lightest, once
    ``has_pair``. ``complete`` says that every rank has come.
    """
    sums = {"floor": magnitude, "pair": magnitude + 1, "has_pair": 1}
    return StructLayout({"known": index, **sums, "complete": 1})


def threshold_layout(*, metric: int, bound: int) -> StructLayout:
    """What can no longer change the outcome, once it is ``set``: a candidate of this ``metric`` or
    more, one whose guess holds a rank of this ``magnitude`` or more, or one whose guess holds two
    that add up to ``pair`` or more. If it is ``strict``, it takes more than each."""
    less_a_bound = dict.fromkeys(("magnitude", "pair"), signed(max(metric, bound) + 2))
    return StructLayout({"set": 1, "strict": 1, "metric": metric + 1, **less_a_bound})


def reaches(value: Value, threshold: Any, name: str) -> Value:
    """Whether a value reaches that field of a threshold. ``strict`` is the comparison's lowest
    bit."""
    limit = Cat(threshold.strict, threshold[name])
    return Cat(0, value) >= (limit.as_signed() if threshold[name].shape().signed else limit)
