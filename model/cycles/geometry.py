"""The sizes and latencies of a configuration's pipeline: the parameters that the gateware is built
from and that the cycle model counts with. No search logic lives here."""

from dataclasses import dataclass
from functools import cached_property

from ..codes.distance import most_free_ranks
from ..config import Config
from ..order import max_size, triangle

QUEUE_DEPTH = 16
"""Tested windows that can wait for the checkers."""
COUNT_GROUP = 6
"""Lanes that the first stage of the survivor count adds up."""
COUNT_FAN_IN = 5
"""Partial counts that each later stage adds up."""
TEST_LATENCY = 6
"""Clocks from the generator's start to the first tested window."""
CHECK_LATENCY = 6
"""Clocks from picking a survivor to holding its syndrome."""
ROWS_PER_CLOCK = 4
"""Constraint rows that a column is eliminated on in one clock."""
WEIGH_FAN_IN = 3
"""Ranks that each stage of the weigher adds up."""


def tree_depth(terms: int, fan_in: int) -> int:
    """The levels of a tree that joins ``terms`` values, ``fan_in`` at a time."""
    depth = 0
    while terms > 1:
        terms = -(-terms // fan_in)
        depth += 1
    return depth


@dataclass(frozen=True)
class Geometry:
    """The shape of the search hardware.

    A pattern's ranks sit in *places*, counted from the top: place 1 holds its highest rank. A
    *window* fixes the places from 4 up (its prefix) and has a *lane* for each way to fill the top
    three: :attr:`rows` consecutive values in place 3, each with all alternative top pairs.
    """

    config: Config

    @property
    def rows(self) -> int:
        """The values of place 3 that one window covers. Few guesses need a wide one."""
        return 1 if self.config.engine == "solve" else 4

    @cached_property
    def largest(self) -> int:
        """The most ranks in a pattern."""
        return max_size(self.config.limit.weight, self.config.code.n)

    @cached_property
    def places(self) -> int:
        """The most ranks that the generator sets, but no fewer than the three that lanes fill."""
        config, checks = self.config, self.config.checks
        if config.engine == "solve" and not config.programmable:
            return max(3, most_free_ranks(checks.signatures, checks.all_ones, config.limit.weight))
        return max(3, self.largest)

    def highest(self, place: int) -> int:
        """The highest value that the limit's weight leaves for a place."""
        return max(0, (self.config.limit.weight - triangle(place - 1)) // place)

    @cached_property
    def row_spans(self) -> tuple[range, ...]:
        """The values of place 2 that each row has lanes for. Value 0 means a single rank."""
        weight, top = self.config.limit.weight, self.config.ranks - 1
        spans = [range(min(top, (weight - 1) // 2) + 1)]
        spans += [range(g + 2, min(top, (weight - g - 2) // 2) + 1) for g in range(1, self.rows)]
        return tuple(span for span in spans if span)

    @cached_property
    def lanes(self) -> tuple[tuple[int, int], ...]:
        """The row and the value of place 2 for each lane, in pattern order."""
        return tuple((row, second) for row, span in enumerate(self.row_spans) for second in span)

    @property
    def sort_depth(self) -> int:
        """Cells in each insertion sorter."""
        return min(self.config.beats, self.config.ranks)

    @property
    def first_column(self) -> int:
        """The clock of a search on which the column of rank 1 arrives."""
        return 5 + tree_depth(self.config.llrs_per_beat, 2)

    @property
    def count_latency(self) -> int:
        """Clocks to count a window's survivors."""
        return 1 + tree_depth(-(-len(self.lanes) // COUNT_GROUP), COUNT_FAN_IN)

    @property
    def elimination_latency(self) -> int:
        """Clocks that a column takes through the elimination."""
        return max(1, -(-self.config.p // ROWS_PER_CLOCK))

    @property
    def weigh_latency(self) -> int:
        """Clocks from a guess's syndrome to its whole pattern and weight."""
        return max(2, tree_depth(self.config.p + 1, WEIGH_FAN_IN))

    @property
    def result_latency(self) -> int:
        """Clocks from a guess's syndrome to its showing as the best so far."""
        return self.weigh_latency + tree_depth(self.config.checkers, 2) + 1

    @property
    def _output_clocks(self) -> int:
        """The most clocks from taking a search's result to offering the word."""
        return 5 + self.largest

    def idle_latency(self, search: int) -> int:
        """The most clocks from a frame's last beat to its word, if the decoder was empty and the
        search takes ``search`` clocks."""
        return max(8, 3 + self.sort_depth) + 1 + search + self._output_clocks

    def worst_latency(self, search: int) -> int:
        """The same with every frame buffer taken, as long as the sink is always ready."""
        ahead = (self.config.slots - 1) * (max(search, self._output_clocks) + 1)
        return ahead + self.idle_latency(search)
