"""Parity constraints: checks from the row space of H that every tested pattern has to meet."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

from .. import gf2
from ..errors import InputError, check_range
from .code import Code

# A disjoint check on fewer than n / 8 positions prunes too little to be worth its place.
_SPARSEST = 8
# The search for disjoint checks is bounded by a count of steps, so that it is reproducible.
_SEARCH_STEPS = 200
_TRIES_PER_WEIGHT = 3
_SAMPLES = 48


@dataclass(frozen=True)
class Constraints:
    """p independent checks of a code, each an ``int`` whose bit i is position i.

    The first ``disjoint`` of them have disjoint supports, as in Rowshan and Yuan's paper; the rest
    overlap.
    """

    code: Code
    rows: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def disjoint(self) -> int:
        """How many leading checks have mutually disjoint supports."""
        covered = 0
        for count, row in enumerate(self.rows):
            if row & covered:
                return count
            covered |= row
        return len(self.rows)

    @cached_property
    def permutation(self) -> tuple[int, ...]:
        """The paper's π2: entry i is the index, from 1, that position i moves to.

        Positions outside the disjoint checks come first, then each check's support in turn.
        """
        parts = self.rows[: self.disjoint]
        outside = (1 << self.code.n) - 1 - sum(parts)
        order = [position for part in (outside, *parts) for position in gf2.support(part)]
        index = {position: i for i, position in enumerate(order, 1)}
        return tuple(index[position] for position in range(self.code.n))

    @property
    def intervals(self) -> tuple[tuple[int, int], ...]:
        """The inclusive interval that π2 maps each disjoint check to."""
        images = ([self.permutation[i] for i in gf2.support(row)] for row in self.rows)
        return tuple((min(image), max(image)) for image in images)[: self.disjoint]

    @cached_property
    def all_ones(self) -> bool:
        """Whether the constraints fix the parity of a pattern's size."""
        return (1 << self.code.n) - 1 in gf2.Span(self.rows)

    @cached_property
    def basis(self) -> tuple[int, ...]:
        """The n − k checks that the hardware uses.

        The first p span the constraints, with the all-ones check leading if they imply it.
        """
        leading = [(1 << self.code.n) - 1] if self.all_ones else []
        return gf2.independent([*leading, *self.rows, *self.code.checks])

    @cached_property
    def columns(self) -> tuple[int, ...]:
        """The column of :attr:`basis` at each position. Its low p bits are the signature."""
        return gf2.transpose(self.basis, self.code.n)

    @cached_property
    def target(self) -> int:
        """The syndrome that every word has under :attr:`basis`: zero, except in a coset."""
        return gf2.combine(self.columns, self.code.offset)

    @property
    def signatures(self) -> tuple[int, ...]:
        """For each position, bit j says whether check j of :attr:`basis` includes it."""
        return gf2.transpose(self.basis[: len(self)], self.code.n)


def named_constraints(code: Code, indices: Sequence[int]) -> Constraints:
    """The constraints spanned by these rows of H, with nested rows made disjoint."""
    span = gf2.Span()
    rows: list[int] = []
    for index in indices:
        row = code.rows[check_range("a constraint row", index, 0, len(code.rows) - 1)]
        if not span.add(row):
            raise InputError(
                f"constraint row {index} is zero or a sum of the rows named before it, so it "
                "would discard nothing: name independent rows"
            )
        rows.append(row)
    for inner in sorted(range(len(rows)), key=lambda i: rows[i].bit_count()):
        for outer in range(len(rows)):
            if outer != inner and rows[inner] & rows[outer] == rows[inner]:
                rows[outer] ^= rows[inner]
    return Constraints(code, tuple(rows))


@lru_cache(maxsize=64)
def find_constraints(code: Code, count: int) -> Constraints:
    """``count`` constraints: all-ones first, disjoint while the code allows, then overlapping."""
    everything = (1 << code.n) - 1
    start = [everything] if count and everything in gf2.Span(code.checks) else []
    rows = _disjoint_checks(code, start, count)
    pool = [*code.checks, *_random_sums(code.checks)]
    while len(rows) < count:
        rows.append(_best_overlapping(pool, rows, code.n))
    return Constraints(code, tuple(rows))


def _random_sums(basis: Sequence[int]) -> list[int]:
    return [gf2.combine(basis, gf2.seeded_vector(f"sum {i}", len(basis))) for i in range(_SAMPLES)]


def _checks_within(code: Code, region: int) -> list[int]:
    """A sample of the row space's vectors with support inside ``region``, given rows first."""
    _, basis = gf2.echelon(code.checks, gf2.support((1 << code.n) - 1 - region))
    if len(basis) <= 6:
        found = [gf2.combine(basis, selection) for selection in range(1, 1 << len(basis))]
    else:
        # Random sums weigh about half the region. The rarer light vectors, which leave room for
        # further disjoint checks, show up as rows of echelon forms on scattered pivots.
        found = _random_sums(basis)
        positions = list(gf2.support(region))
        for stride in (1, 37, 101, 211, 389, 613):
            scattered = sorted(positions, key=lambda i: (i + 1) * stride % 1031)
            rows = list(gf2.echelon(basis, scattered)[0].values())
            found += rows + [a ^ b for a, b in combinations(rows[:24], 2)]
    return list(dict.fromkeys([row for row in code.checks if row & region == row] + found))


def _disjoint_checks(code: Code, start: list[int], count: int) -> list[int]:
    """Search depth first for up to ``count`` disjoint checks, trying even splits first.

    A new check lies among the uncovered positions or inside an earlier check, which it splits.
    """
    within = lru_cache(maxsize=None)(lambda region: _checks_within(code, region))
    best = start
    steps = _SEARCH_STEPS

    def extend(parts: list[int]) -> None:
        nonlocal best, steps
        steps -= 1
        if len(parts) > len(best):
            best = parts
        if len(best) >= count:
            return
        uncovered = (1 << code.n) - 1 - sum(parts)
        options = []
        for region in [uncovered, *parts]:
            for row in within(region):
                smaller = min(row.bit_count(), (region ^ row).bit_count())
                if row == uncovered:
                    smaller = row.bit_count()
                if smaller * _SPARSEST >= code.n:
                    options.append((smaller, region, row))
        tried: Counter[int] = Counter()
        for smaller, region, row in sorted(options, key=lambda option: -option[0]):
            tried[smaller] += 1
            if tried[smaller] <= _TRIES_PER_WEIGHT and steps > 0 and len(best) < count:
                extend([part ^ row if part == region else part for part in parts] + [row])

    extend(start)
    return list(best)


def _best_overlapping(pool: Sequence[int], rows: Sequence[int], n: int) -> int:
    """The independent check whose sums with the earlier ones weigh nearest to n / 2."""
    span = gf2.Span(rows)
    sums = [gf2.combine(rows, selection) for selection in range(1 << min(len(rows), 5))]
    return min(
        (row for row in pool if row not in span),
        key=lambda row: sum((n - 2 * (row ^ other).bit_count()) ** 4 for other in sums),
    )
