"""Row operations on a frame's sorted columns, so that constraints are met by construction.

A column whose constraint bits do not depend on those of lower ranks is a pivot; the others are
free. Any set of free ranks then has one completion by pivots that meets every constraint. Guessing
codeword decoding (GCD) rests on the same idea.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate

from .. import gf2
from ..order import Pattern
from .frame import Frame


class Elimination:
    """The pivots and free ranks of one frame under the first ``p`` checks.

    Internally a vector holds a syndrome in its low bits and, above them, the set of ranks whose
    columns were added to get it.

    Attributes:
        free: The free ranks, rising.
        rows: Each pivot's row, by its rank: the lowest that the pivots before it cannot clear.
        solved_at: The fewest ranks whose columns can meet the constraints, or ``None``.
    """

    def __init__(self, frame: Frame, p: int, redundancy: int) -> None:
        self._shift = redundancy
        self._syndrome_bits = (1 << redundancy) - 1
        self._reduced: dict[int, int] = {}
        self.rows: dict[int, int] = {}
        constraint_bits = (1 << p) - 1
        pivots: dict[int, int] = {}

        def reduce(vector: int) -> int:
            while pivot := pivots.get(vector & -vector):
                vector ^= pivot
            return vector

        for rank, column in enumerate(frame.columns[1:], 1):
            vector = reduce(column | 1 << (redundancy + rank))
            if vector & constraint_bits:
                pivots[lowest := vector & -vector] = vector
                self.rows[rank] = lowest.bit_length() - 1
            else:
                self._reduced[rank] = vector
        self._target = reduce(frame.syndrome)
        self.free = list(self._reduced)
        self.solved_at = (
            None
            if self._target & constraint_bits
            else max(0, (self._target >> redundancy).bit_length() - 1)
        )

    def complete(self, guess: Pattern) -> tuple[Pattern, bool]:
        """The pattern that a guess of free ranks dictates, and whether its syndrome is zero."""
        vector = self._target
        for rank in guess:
            vector ^= self._reduced[rank]
        return tuple(gf2.support(vector >> self._shift)), vector & self._syndrome_bits == 0

    def guesses(
        self,
        bound: Callable[[], float],
        costs: Sequence[int] | None = None,
        most: int | None = None,
    ) -> Iterator[Pattern]:
        """The sets of free ranks that weigh at most ``bound()``, which may fall; small first, and
        then in lexicographic order. A rank weighs itself, or its entry of the rising ``costs``."""
        free = self.free
        sums = [0, *accumulate(free if costs is None else (costs[rank] for rank in free))]

        def extend(guess: Pattern, weight: int, start: int, missing: int) -> Iterator[Pattern]:
            if not missing:
                yield guess
                return
            for i in range(start, len(free) - missing + 1):
                if weight + sums[i + missing] - sums[i] > bound():
                    return
                longer = weight + sums[i + 1] - sums[i]
                yield from extend((*guess, free[i]), longer, i + 1, missing - 1)

        if self.solved_at is not None:
            for size, lightest in enumerate(sums if most is None else sums[: most + 1]):
                if lightest > bound():
                    return
                yield from extend((), 0, 0, size)
