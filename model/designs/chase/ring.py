"""How blocks share the pipeline, and the clocks that this takes at worst."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

MOST_SEATS = 15
_IDLE_SHARE = 1 / 32
"""Another seat lengthens every block's life, so it must win more of the clocks than this."""


@dataclass(frozen=True)
class Ring:
    """The pipeline visits its ``seats`` in turn. It gives a pass to the block on each, waiting for
    the last one's verdict if it must; an empty seat takes a fresh block, or is passed over.

    No visit ever starts later because another was shorter. So the bounds are those of a ring that
    is always full, with every block making all its passes. One that stops after an odd number may
    have had more long passes than short, but its seat is then passed over until the next block is
    due. That this makes up for it rests on searches for bad traffic, and not on a proof.

    Attributes:
        clocks: For each mode, those of a pass over the rows and of one over the columns.
        loop: From the end of a pass until the same block's next can start.
    """

    clocks: Sequence[tuple[int, int]]
    loop: int
    iterations: int
    seats: int = 1

    def busy(self) -> Self:
        """The same with the fewest seats that keep the pipeline at work."""
        enough = max(map(sum, self.clocks)) * (1 + _IDLE_SHARE)
        rings = [replace(self, seats=seats) for seats in range(1, MOST_SEATS + 1)]
        return next((each for each in rings if each._iteration <= enough), rings[-1])

    def _visit(self, clocks: int) -> int:
        """The most that a pass takes of the ring's time. The other seats must cover its loop."""
        others = self.seats - 1
        return max(clocks, -(-self.loop // others)) if others else clocks + self.loop

    @property
    def _iteration(self) -> int:
        return max(sum(map(self._visit, each)) for each in self.clocks)

    @property
    def period(self) -> int:
        """If blocks come no more often, a seat is free for each."""
        return self.iterations * self._iteration

    @property
    def life(self) -> int:
        """Then at most, from a block's arrival until its next pass could start, if it had one. It
        may have just missed its seat."""
        others = self.seats - 1
        waiting = others * self._visit(max(map(max, self.clocks))) + self.loop * (others > 0)
        return waiting + self.seats * self.period

    @property
    def lone_life(self) -> int:
        """The same with no other block there."""
        return replace(self, seats=1).period
