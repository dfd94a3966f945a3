"""The tester's channel, as a table for Walker's alias method.

A draw's top bits name a *column*, which stands for the LLR of those bits. The LLR is the column's
own if the other bits of a draw are below its *threshold*, and else its *alias*.
"""

from collections.abc import Iterator, Mapping
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .noise import DRAW_BITS

THRESHOLD_LAG = 2
"""The threshold is held against a draw of so many beats later, when the RAM has answered. So no
draw has to wait."""

Table = tuple[int, ...]
"""Each column for a sent 0, and then each for a 1: its threshold, above its alias."""


def _columns(weights: list[int], bits: int) -> Iterator[tuple[int, int]]:
    """Each column with its entry. A heavy one fills up a light one, until all are level."""
    height = 1 << DRAW_BITS - bits
    light = [column for column, weight in enumerate(weights) if weight < height]
    heavy = [column for column, weight in enumerate(weights) if weight >= height]
    while light:
        column, alias = light.pop(), heavy[-1]
        yield column, weights[column] << bits | alias
        weights[alias] -= height - weights[column]
        if weights[alias] < height:
            light.append(heavy.pop())
    yield from ((column, column) for column in heavy)


def table_of(chances: ArrayLike) -> Table:
    """From the chance of each LLR for a sent 0, from the lowest to the highest, or from numbers in
    proportion to those. Each is then exact to 2^-32."""
    total = np.cumsum(chances, dtype=np.float64)
    weights = np.diff(np.rint(total / total[-1] * 2**DRAW_BITS), prepend=0).astype(int).tolist()
    bits, top = len(weights).bit_length(), len(weights) // 2
    # In two's complement, whose lowest value has no mirror image and never comes.
    halves = ([*each[top:], 0, *each[:top]] for each in (weights, weights[::-1]))
    return tuple(entry for half in halves for _, entry in sorted(_columns(half, bits)))


def counted_table(histogram: Mapping[int, float], top: int) -> Table:
    """From how often each LLR comes for a sent 0. Magnitudes saturate at ``top``, as the decoder
    would have them."""
    for llr, count in histogram.items():
        if llr not in range(-128, 128):
            raise InputError(f"a histogram's LLRs are whole numbers from -128 to 127, not {llr:g}")
        if not 0 <= count < inf:
            raise InputError(f"the count of the LLR {llr:g} must be 0 or more, not {count:g}")
    if not (most := max(histogram.values(), default=0)):
        raise InputError("the histogram counts nothing")
    llrs, counts = np.array([*histogram], int), np.array([*histogram.values()]) / most
    if counts[llrs < 0].sum() > 2 * counts[llrs > 0].sum():
        raise InputError("a histogram is that of a sent 0, whose LLRs are positive: negate these")
    return table_of(np.bincount(llrs.clip(-top, top) + top, counts, 2 * top + 1))
