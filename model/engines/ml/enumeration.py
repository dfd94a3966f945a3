"""The order and the pace at which the ``ml`` engine tries its guesses."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

Guess = tuple[int, ...]
"""Free ranks, by their places in the list of them."""


class Step(NamedTuple):
    """One clock of the enumeration.

    Attributes:
        guesses: What the checkers get.
        opens: It is the first of a sweep.
        spent: No single rank is left.
        final: No guess at all is left.
    """

    guesses: tuple[Guess, ...] = ()
    opens: bool = False
    spent: bool = False
    final: bool = False


@dataclass
class Enumeration:
    """Single ranks as they come, and then larger guesses in *sweeps*.

    A sweep holds all guesses that differ only in their two highest ranks, and a *run* those that
    differ only in the highest. The fields are what the enumeration knows on the present clock.

    Attributes:
        solved, complete: The empty guess exists; all columns have come.
        larger: The single ranks are settled, and a pair may still win.
        end, earlier_end: No guess needs this free rank or a later one; the same a clock ago.
        pending: The sweep's first guess has not been held against the threshold yet.
        barren: It was, and it was too heavy.
    """

    most: int
    checkers: int
    solved: bool = False
    complete: bool = False
    larger: bool = False
    end: int = 0
    earlier_end: int = 0
    pending: bool = True
    barren: bool = False

    def _sweep(self, lower: Guess, second: int) -> Iterator[Step]:
        self.pending = opens = more = True
        while more:
            yield from [Step()] * (len(lower) + 1)  # The run's prefix is read, a rank a clock.
            last, room = second + 1, self.checkers + 1
            while room > self.checkers:
                room, more = self.end - last, second + 2 < self.earlier_end
                highest = range(last, last + min(room, self.checkers))
                yield Step(tuple((*lower, second, each) for each in highest), opens)
                last, opens = last + self.checkers, False
            second += 1
        while self.pending:
            yield Step()
        yield Step()

    def _extend(self, lower: Guess, start: int, missing: int) -> Generator[Step, None, bool]:
        """All ways to add ranks from ``start`` on; return whether the lightest was too heavy."""
        if missing == 2:
            yield from self._sweep(lower, start)
            return self.barren
        index = start
        while not (yield from self._extend((*lower, index), index + 1, missing - 1)):
            index += 1
        return index == start

    def steps(self) -> Iterator[Step]:
        """A step for each clock, without end."""
        index, leaving = 0, False
        while not leaving:
            ready, leaving = self.solved and index < self.end, self.larger
            yield Step(((index,),) * ready, spent=self.complete and not ready)
            index += ready
        for size in range(2, self.most + 1):
            if (yield from self._extend((), 0, size)):
                break
        while True:
            yield Step(final=True)

    def heed(self, step: Step, heavy: bool, known: int) -> None:
        """End a clock on which a step's first guess proved too ``heavy`` or not, and ``known`` free
        ranks had come. A heavy guess rules out its highest rank for the rest of the sweep."""
        self.earlier_end = self.end
        if self.pending and not step.opens:
            self.end = known
        elif heavy:
            self.end = min(self.end, step.guesses[0][-1])
        if step.opens:
            self.pending, self.barren = False, heavy or not step.guesses
