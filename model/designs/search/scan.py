"""The sizes and the timing of a core's scanner."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ...timing import FIRST_COLUMN

MOST_SCANNED = 24
"""The longest code whose positions are scanned as one group."""
MOST_NEAR = 384
"""The most positions, in all cores on a wide bus, that lie near their engines. Sixteen cores of
``MOST_SCANNED`` are within it."""
FAR_LATENCY = 3
"""The clocks that a search takes longer beyond that."""
LOAD_LATENCY = 3
"""Clocks from reading a frame to its first part. A scanner draws the register in front of it away
from the slow block RAM, so it gets a second."""


@dataclass(frozen=True, kw_only=True)
class Scan:
    """A frame of ``n`` magnitudes loads in *parts* of ``lanes``, and is then read by value.

    Attributes:
        loads_ahead: There is room for a second frame, which loads during a search.
        afar: The magnitudes lie too far from the engine for a clock to reach both.
        skipped: So many of the lowest values cost no clock if no position has them.
    """

    n: int
    lanes: int
    loads_ahead: bool
    afar: bool
    skipped: int = 0

    @property
    def parts(self) -> int:
        """Of a frame."""
        return -(-self.n // self.lanes)

    @property
    def loading(self) -> int:
        """From reading a frame for a core, until its search can start."""
        return LOAD_LATENCY + self.parts + self.loads_ahead

    @property
    def group(self) -> int:
        """The positions among which it finds the next rank in one clock."""
        return self.n if self.n <= MOST_SCANNED else 1 << (self.n - 1).bit_length() // 2

    @property
    def latency(self) -> int:
        """Clocks from a search's start to the first position that it can name."""
        return (self.group < self.n) + FAR_LATENCY * self.afar

    def arrivals(self, magnitudes: Sequence[int]) -> list[int]:
        """For each rank's magnitude, the clock on which its column reaches the engine. It spends a
        clock on each rank, and one on each magnitude that no position has, unless it is skipped."""
        pairs = pairwise([-1, *magnitudes])
        steps = (max(1, later - max(earlier, self.skipped - 1)) for earlier, later in pairs)
        return [FIRST_COLUMN + self.latency - 1 + clocks for clocks in accumulate(steps)]
