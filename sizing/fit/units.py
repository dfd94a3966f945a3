"""Rates and times, as engineers write them."""

import math
import re
from fractions import Fraction

from ...model.errors import InputError

_NUMBER = r"\s*((?:\d{1,20}\.?\d{0,20}|\.\d{1,20})(?:[eE][-+]?\d{1,2})?)\s*"
_MULTIPLES = {"": 1, "k": 10**3, "K": 10**3, "M": 10**6, "G": 10**9, "T": 10**12}
_MICROSECONDS: dict[str, Fraction | int] = {
    "ns": Fraction(1, 1000),
    "us": 1,
    "µs": 1,
    "μs": 1,
    "ms": 10**3,
    "s": 10**6,
}


def _text(value: object) -> str:
    return repr(float(value)) if isinstance(value, float) else str(value)


def bits_a_second(rate: float | str) -> Fraction:
    """A rate such as ``200M``, ``1.2 Gb/s`` or 9600."""
    match = re.fullmatch(rf"{_NUMBER}([kKMGT]?)(?:b/s|bit/s|bps|b|bit)?\s*", _text(rate), re.ASCII)
    if not match:
        raise InputError(f"the rate must be bits a second, as 200M, 1.2G or 9600, not {rate!r}")
    if not (value := Fraction(match[1]) * _MULTIPLES[match[2]]):
        raise InputError("the rate must be above 0: give the message bits a second, as 200M")
    return value


def clocks_in(time: float | str, mhz: float) -> int:
    """The whole clocks in a time such as ``10us`` or ``500ns``. A bare number is clocks."""
    match = re.fullmatch(rf"{_NUMBER}(ns|[uµμ]s|ms|s|clocks?|cycles?|)\s*", _text(time), re.ASCII)
    unit = _MICROSECONDS.get(match[2], 0) if match else 0
    if not match or (not unit and Fraction(match[1]).denominator > 1):
        raise InputError(
            f"the latency must be a time, as 10us or 500ns, or whole clocks, not {time!r}"
        )
    if not Fraction(match[1]):
        raise InputError("the latency must be above 0: leave it out if any will do")
    return math.floor(Fraction(match[1]) * (unit * Fraction(_text(mhz)) if unit else 1))


def rate_text(bits: float) -> str:
    """Bits a second, to four digits."""
    prefix = max(
        (x for x in "kMGT" if _MULTIPLES[x] <= bits), key=_MULTIPLES.__getitem__, default=""
    )
    return f"{bits / _MULTIPLES[prefix]:.4g} {prefix}b/s"


def time_text(clocks: int, mhz: float) -> str:
    """Clocks, and the time that they take."""
    return f"{clocks} clocks ({clocks / mhz:.4g} us)"
