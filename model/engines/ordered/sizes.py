"""The sizes and the timing of the pattern generator."""

from dataclasses import dataclass
from functools import cached_property

from ...order import max_size, triangle
from ...timing import COUNT_GROUP, tree_depth

QUEUE_DEPTH = 16
"""Tested windows that can wait for the checkers."""
COUNT_FAN_IN = 5
"""Partial counts of survivors that a stage adds up."""
TEST_LATENCY = 6
"""Clocks from the generator's start to the first tested window."""
PICK_LATENCY = 3
"""Clocks from picking a survivor to handing it to a checker."""
CHECK_LATENCY = 3
"""Clocks that a checker takes for a syndrome."""


@dataclass(frozen=True, kw_only=True)
class WindowSizes:
    """For patterns of up to a logistic ``weight``, in frames of ``n`` positions.

    A pattern's ranks sit in *places*, counted from the top: place 1 holds its highest rank. A
    *window* fixes the places from 4 up (its prefix) and has a *lane* for each way to fill the top
    three. Its lanes come in *tiers*: consecutive values of place 3, each with all its top pairs.

    Attributes:
        most: The most ranks that the generator must set.
        tiers: How many a window has.
        keeps_empty: Whether a window without survivors still takes the checkers a clock.
    """

    n: int
    weight: int
    most: int
    tiers: int
    checkers: int
    keeps_empty: bool

    @property
    def ranks(self) -> int:
        """The highest that a pattern can hold."""
        return min(self.n, self.weight)

    @property
    def largest(self) -> int:
        """The most ranks in a pattern."""
        return max_size(self.weight, self.n)

    @property
    def places(self) -> int:
        """No fewer than the three that lanes fill."""
        return max(3, self.most)

    def highest(self, place: int) -> int:
        """The highest value that the limit's weight leaves for a place."""
        return max(0, (self.weight - triangle(place - 1)) // place)

    @cached_property
    def tier_spans(self) -> tuple[range, ...]:
        """The values of place 2 that each tier has lanes for. Value 0 means a single rank."""
        weight, top = self.weight, self.ranks - 1
        spans = [range(min(top, (weight - 1) // 2) + 1)]
        spans += [range(g + 2, min(top, (weight - g - 2) // 2) + 1) for g in range(1, self.tiers)]
        return tuple(span for span in spans if span)

    @cached_property
    def lanes(self) -> tuple[tuple[int, int], ...]:
        """The tier and the value of place 2 for each lane, in pattern order."""
        return tuple((tier, each) for tier, span in enumerate(self.tier_spans) for each in span)

    @property
    def count_latency(self) -> int:
        """Clocks to count a window's survivors."""
        return 1 + tree_depth(-(-len(self.lanes) // COUNT_GROUP), COUNT_FAN_IN)
