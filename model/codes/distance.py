"""How soon a frame's sorted columns can become linearly dependent, whatever their order."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, takewhile
from math import comb

import numpy as np

_MOST_SUMS = 400_000


@lru_cache(maxsize=64)
def distance_bound(columns: tuple[int, ...], even: bool) -> int:
    """A lower bound on the fewest columns that add up to zero; ``even`` if that count is even.

    If the sums of up to t columns all differ, it takes more than 2t.
    """
    values = np.array(columns, dtype=np.uint64)
    # The sums of `size` columns, ordered by their last column; ends[i] of them stop before i.
    sums, ends = np.zeros(1, dtype=np.uint64), np.ones(len(values), dtype=np.intp)
    seen, bound = sums, 1 + bool(values.all())
    for size in range(1, len(values) + 1):
        if comb(len(values), size) > _MOST_SUMS:
            break
        sums = np.concatenate([sums[:end] ^ value for end, value in zip(ends, values, strict=True)])
        ends = np.cumsum(ends) - ends
        seen = np.sort(np.concatenate([seen, sums]))
        if (seen[1:] == seen[:-1]).any():
            break
        bound = 2 * size + 1
    return bound + (even and bound % 2)


def most_free_ranks(signatures: Sequence[int], even: bool, weight: int) -> int:
    """The most free ranks that can add up to ``weight`` or less.

    The m-th free rank closes an m-dimensional space of dependencies, so it is at least the length
    that Griesmer's bound gives for a code of that dimension.
    """
    distance = distance_bound(tuple(signatures), even)
    lowest = accumulate(-(-distance >> i) for i in range(len(signatures)))
    return sum(1 for _ in takewhile(lambda total: total <= weight, accumulate(lowest)))
