"""Row operations on a frame's sorted columns, so that constraints are met by construction.

A column whose constraint bits do not depend on those of lower ranks is a pivot; the others are
free. Any set of free ranks then has one completion by pivots that meets every constraint. Guessing
codeword decoding (GCD) rests on the same idea.
"""

from collections.abc import Callable, Iterator

from . import gf2
from .frame import Frame
from .order import Pattern


class Elimination:
    """The pivots and free ranks of one frame under the first ``p`` checks.

    Internally a vector holds a syndrome in its low bits and, above them, the set of ranks whose
    columns were added to get it.

    Attributes:
        free: The free ranks, rising.
        solved_at: The fewest ranks whose columns can meet the constraints, or ``None``.
    """

    def __init__(self, frame: Frame, p: int, redundancy: int) -> None:
        self._shift = redundancy
        self._syndrome_bits = (1 << redundancy) - 1
        self._reduced: dict[int, int] = {}
        constraint_bits = (1 << p) - 1
        pivots: dict[int, int] = {}

        def reduce(vector: int) -> int:
            while pivot := pivots.get((vector & constraint_bits).bit_length()):
                vector ^= pivot
            return vector

        for rank, column in enumerate(frame.columns[1:], 1):
            vector = reduce(column | 1 << (redundancy + rank))
            if vector & constraint_bits:
                pivots[(vector & constraint_bits).bit_length()] = vector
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

    def guesses(self, bound: Callable[[], int]) -> Iterator[Pattern]:
        """The sets of free ranks that weigh at most ``bound()``, which may fall; small first."""

        def extend(guess: Pattern, start: int, missing: int) -> Iterator[Pattern]:
            if not missing:
                yield guess
                return
            for index in range(start, len(self.free) - missing + 1):
                if sum(guess) + sum(self.free[index : index + missing]) > bound():
                    return
                yield from extend((*guess, self.free[index]), index + 1, missing - 1)

        if self.solved_at is not None:
            for size in range(len(self.free) + 1):
                if sum(self.free[:size]) > bound():
                    return
                yield from extend((), 0, size)
