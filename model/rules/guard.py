"""The guard: a bound on the share of pure noise that is ``found``.

Each pattern accepts one syndrome. So a decoder that may flip only Q patterns accepts at most Q of
the 2^(n − k) syndromes, whatever the noise's level.
"""

import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, takewhile
from numbers import Real
from typing import NamedTuple

from ..codes.catalogue import family_of
from ..codes.code import Code
from ..options import option
from ..order import MAX_WEIGHT, Pattern, counts_up_to

# A CRC without a name is taken to be there for detection from this many bits on.
_DETECTING_BITS = 16
_SPARED_BITS = 8
# With one of these a user has said how far repair may go.
_OWN_LIMITS = ("false_accept", "min_gap", "max_flips", "budget", "max_weight")


@dataclass(frozen=True, kw_only=True)
class GuardOptions:
    """The option of a rule that can have a guard."""

    false_accept: float | None = option(
        None,
        "the most of pure noise that may be found (default: for a CRC, half its bits' worth)",
        float,
        letter="RATE",
    )


class Guard(NamedTuple):
    """A winner passes if it has at most so many ``flips``, or at most this logistic ``weight``."""

    flips: int
    weight: int

    def passes(self, pattern: Pattern) -> bool:
        """Whether this winner does."""
        return len(pattern) <= self.flips or sum(pattern) <= self.weight


def usual_rate(code: Code, given: Container[str]) -> float | None:
    """The default of ``false_accept``: repair spends half of a CRC's bits, and leaves 8."""
    bits, named = code.redundancy, re.search(r"[:,]name=", code.name)
    detects = family_of(code) == "crc" and (named or bits >= _DETECTING_BITS)
    if not detects or any(name in given for name in _OWN_LIMITS):
        return None
    return 2.0 ** (max(0, min(bits // 2, bits - _SPARED_BITS)) - bits)


def patterns_within(rate: float, code: Code) -> int:
    """Q, which counts the empty pattern."""
    return math.floor(math.ldexp(rate, code.redundancy))


def rate_refusals(rate: float, code: Code, least: int) -> Iterator[str]:
    """A message if a rate is none, or leaves fewer than the ``least`` patterns."""
    if isinstance(rate, bool) or not isinstance(rate, Real) or not 0 < float(rate) <= 1:
        yield f"the false-accept rate must be above 0 and at most 1, not {rate!r}"
    elif patterns_within(rate, code) < least:
        yield (
            f"a false-accept rate of {rate:g} leaves no pattern to try: with {code.redundancy} "
            f"check bits the lowest is {least * 0.5**code.redundancy!r}"
        )


def _up_to_each_size(n: int) -> Iterator[int]:
    return accumulate(math.comb(n, size) for size in range(n + 1))


@lru_cache(maxsize=64)
def _most_weight(patterns: int) -> int:
    """Ranks are counted as if they had no end, so that every length has the same."""
    bound = 16
    while (counts := counts_up_to(bound, bound))[-1] <= patterns:
        bound *= 2
    return sum(count <= patterns for count in counts) - 1


def guard_of(patterns: int, n: int, *, hard: bool) -> Guard:
    """Half of the patterns go to few flips anywhere, and half to low ranks. Hard input has no
    ranks to speak of."""
    share = patterns if hard else patterns // 2
    sizes = sum(1 for _ in takewhile(lambda count: count <= share, _up_to_each_size(n)))
    return Guard(max(0, sizes - 1), 0 if hard else _most_weight(share))


def patterns_for(flips: int, weight: int, n: int, *, hard: bool) -> int:
    """The fewest patterns whose guard passes such a winner."""
    few = sum(math.comb(n, size) for size in range(flips + 1))
    if hard:
        return few
    return 2 * (min(few, counts_up_to(weight, weight)[-1]) if weight <= MAX_WEIGHT else few)
