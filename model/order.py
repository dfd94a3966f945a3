"""The order of error patterns, and the search limit within it.

A pattern is an ascending tuple of ranks from 1 to n. Patterns are ordered by logistic weight (the
sum of the ranks), then by size, then lexicographically.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Self

from .errors import InputError, check_range

Pattern = tuple[int, ...]

MAX_WEIGHT = 1024


def sort_key(pattern: Pattern) -> tuple[int, int, Pattern]:
    """The key that puts patterns in order."""
    return sum(pattern), len(pattern), pattern


def triangle(size: int) -> int:
    """1 + 2 + … + size: the lowest logistic weight of a pattern with that many ranks."""
    return size * (size + 1) // 2


def max_size(weight: int, n: int) -> int:
    """The most ranks in a pattern of this logistic weight or less."""
    return max(size for size in range(min(n, weight) + 1) if triangle(size) <= weight)


def partitions(weight: int, size: int, n: int, lowest: int = 1) -> Iterator[Pattern]:
    """The patterns of one weight and size with ranks from ``lowest`` to n, in order."""
    if size == 1:
        if lowest <= weight <= n:
            yield (weight,)
        return
    others = size - 1
    most_above = others * n - triangle(others - 1)
    for first in range(max(lowest, weight - most_above), (weight - triangle(others)) // size + 1):
        for rest in partitions(weight - first, others, n, first + 1):
            yield (first, *rest)


def patterns(n: int) -> Iterator[Pattern]:
    """All 2^n − 1 non-empty patterns, in order."""
    for weight in range(1, triangle(n) + 1):
        for size in range(1, max_size(weight, n) + 1):
            yield from partitions(weight, size, n)


def count_partitions(weight: int, size: int, n: int, lowest: int = 1) -> int:
    """How many patterns :func:`partitions` yields: a coefficient of a Gaussian binomial."""
    slack = weight - triangle(size) - size * (lowest - 1)
    room = n - lowest + 1 - size
    if slack < 0 or room < 0:
        return 0
    series = [1] + [0] * slack
    for i in range(1, size + 1):
        for power in range(slack, room + i - 1, -1):
            series[power] -= series[power - room - i]
        for power in range(i, slack + 1):
            series[power] += series[power - i]
    return series[slack]


@lru_cache(maxsize=64)
def counts_up_to(weight: int, n: int) -> tuple[int, ...]:
    """Entry w is the number of non-empty patterns of weight w or less."""
    series = [1] + [0] * weight
    for rank in range(1, min(n, weight) + 1):
        series[rank:] = [a + b for a, b in zip(series[rank:], series, strict=False)]
    return tuple(total - 1 for total in accumulate(series))


def pattern_at(index: int, n: int) -> Pattern:
    """The ``index``-th non-empty pattern, counted from 1, found without listing the others."""
    bound = 64
    while (counts := counts_up_to(bound, n))[-1] < index:
        if bound >= MAX_WEIGHT:
            raise InputError(
                f"a budget of {index} reaches past logistic weight {MAX_WEIGHT}, the highest "
                f"supported; at n = {n} the largest budget is {counts[-1]}"
            )
        bound *= 2
    weight = next(w for w, count in enumerate(counts) if count >= index)
    index -= counts[weight - 1]
    size = 1
    while index > (count := count_partitions(weight, size, n)):
        index -= count
        size += 1
    ranks: list[int] = []
    rank = 0
    while len(ranks) < size - 1:
        rank += 1
        count = count_partitions(weight - sum(ranks) - rank, size - len(ranks) - 1, n, rank + 1)
        if index <= count:
            ranks.append(rank)
        else:
            index -= count
    return (*ranks, weight - sum(ranks))


@dataclass(frozen=True)
class Limit:
    """Where a search gives up: after ``count`` patterns, of which ``last`` is the last."""

    count: int
    last: Pattern

    @property
    def weight(self) -> int:
        """The highest logistic weight that is tried."""
        return sum(self.last)

    @classmethod
    def of_budget(cls, budget: int, n: int) -> Self:
        """The first ``budget`` patterns, or all if there are fewer."""
        count = min(check_range("the budget", budget, 1), 2**n - 1)
        return cls(count, pattern_at(count, n))

    @classmethod
    def of_weight(cls, weight: int, n: int) -> Self:
        """All patterns up to a logistic weight."""
        weight = min(check_range("the maximum weight", weight, 1), triangle(n))
        check_range("the maximum weight", weight, 1, MAX_WEIGHT)
        return cls.of_budget(counts_up_to(weight, n)[-1], n)
