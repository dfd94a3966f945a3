"""The sizes and latencies of the ``ml`` engine."""

from abc import ABC
from dataclasses import dataclass
from math import comb
from typing import ClassVar

from ...rules.ml.rule import Ml
from ...sketch import Memory, Sketch, whole_depth
from ...timing import METRIC_FAN_IN, SUM_FAN_IN, tree_depth
from ..engine import Engine

FETCH_LATENCY = 3
"""Clocks from the enumerator's naming a guess to the pivots that flip with it."""
MOST_BOUNDED = 7
"""The most ranks whose magnitudes an early stop counts on."""
MOST_EARLY = 4
"""The lowest ranks that early hits combine. More settle few more frames."""
EARLY_LATENCY = 2
"""Clocks from a column to an early hit."""
SCREEN_PAIRS = 4
"""The pairs of rows by which the screen judges a guess. About one in thirty then passes."""
SCREEN_LATENCY = FETCH_LATENCY + 3
"""Clocks from the enumerator's naming a guess to the screen's passing it on."""
SCREEN_WORD = 8
"""The free ranks in a word of the screen's table, and the guesses that it takes for one checker."""
_MOST_SCREENED = 32
_LEAST_SCREENED_CHECKS, _LEAST_SCREENED_GUESSES = 14, 10_000
_DEEP_BUFFERS, _FEW_BUFFERS = 64, 8


@dataclass(frozen=True, kw_only=True)
class MlSizes(Engine, ABC):
    """Those that its gateware and its cycle model share."""

    buffers: ClassVar[tuple[int, int]] = (16, 512)
    shares_time: ClassVar[bool] = True
    rule: Ml

    @property
    def weigh_latency(self) -> int:
        """Clocks from a guess's pivots to its metric."""
        return tree_depth(self.rule.p + 1, METRIC_FAN_IN)

    @property
    def result_latency(self) -> int:
        """Clocks from a guess's pivots to its showing as the best so far."""
        return self.weigh_latency + tree_depth(self.checkers, 2) + 1

    @property
    def most_free(self) -> int:
        """The most free ranks of a frame. A loaded code may have fewer checks than its core."""
        return self.rule.code.n if self.programmable else self.rule.code.k

    @property
    def guess_places(self) -> int:
        """The most ranks in a guess."""
        return min(self.rule.most_guessed, self.most_free)

    @property
    def most_guesses(self) -> int:
        return sum(comb(self.most_free, size) for size in range(self.guess_places + 1))

    @property
    def screened_steps(self) -> int:
        """The clocks' worth of guesses that the screen looks at in one; 0 if there is no screen.
        Long searches need many checks and many guesses, and a slow bus has time for them. Its table
        is as large as a dozen frames."""
        long = self.rule.p >= _LEAST_SCREENED_CHECKS and self.most_guesses > _LEAST_SCREENED_GUESSES
        steps = min(SCREEN_WORD, _MOST_SCREENED // self.checkers)
        return steps * (long and self.guess_places > 1 and self.hurried and not self.frugal)

    @property
    def lanes(self) -> int:
        """The guesses that the enumerator names in a clock."""
        return self.checkers * max(1, self.screened_steps)

    def buffers_for(self, beats: int) -> int:
        """A screen comes with rare searches that are worth many frames. If even the longest is
        worth few, and the bus is slow, half as many do as well."""
        usual = self.buffers[0]
        if self.screened_steps:
            return _DEEP_BUFFERS
        return usual if self.hurried or self.most_guesses > usual * beats else _FEW_BUFFERS

    @property
    def bounded_ranks(self) -> int:
        """The least ranks that a rival holds besides one of its guess, even against no flips."""
        return min(self.distance - 1, MOST_BOUNDED) * self.hurried

    @property
    def light_rows(self) -> int:
        """The first rows, whose pivots are nearly always among the bounded ranks."""
        return max(0, self.bounded_ranks - 2)

    @property
    def early_ranks(self) -> int:
        """An early hit is a set of the ranks up to this one, with any later rank."""
        useful = self.guess_places and self.rule.gap <= 1
        return max(0, min(MOST_EARLY, self.bounded_ranks - 2)) if useful else 0

    @property
    def early_size(self) -> int:
        """The most ranks of such a set. Any rival then holds more ranks above the combined ones
        than the set has, so that a hit within the bounded ranks is sure to win."""
        return min(2, self.bounded_ranks - 1 - self.early_ranks) if self.early_ranks else 0

    @property
    def longest(self) -> int:
        """Without a codeword that it holds, a candidate is better and earlier."""
        return self.rule.p

    @property
    def heaviest(self) -> int:
        """The highest logistic weight of a result."""
        return sum(range(self.rule.code.n, self.rule.code.n - self.longest, -1))

    @property
    def lone_ranks(self) -> int:
        """Up to here a rank is a pivot, so the hit is the empty guess's. A gap of 1 needs a spare
        rank in every rival."""
        return (self.distance - 1) * (self.rule.gap < 1 + (self.distance > 2))

    @property
    def outweighing(self) -> int:
        return (4 if self.distance >= 7 else 2) * (self.rule.most_guessed > 0)

    @property
    def guarded(self) -> bool:
        """Any code that is loaded may bring a guard."""
        return self.programmable or self.rule.guard is not None

    @property
    def refuses_early(self) -> bool:
        """Whether a search ends once nothing that it may still find could pass the guard."""
        return self.rule.guard is not None and self.guess_places > 0

    @property
    def refusal_latency(self) -> int:
        """Clocks from a best candidate's showing to its flips and its logistic weight."""
        return tree_depth(self.rule.p + self.guess_places, SUM_FAN_IN)

    def sketch(self) -> Sketch:
        p, bits, free = self.rule.p, self.rule.llr_bits - 1, self.most_free
        position, depth = (
            (self.rule.code.n - 1).bit_length(),
            free if free <= 1024 else whole_depth(free),
        )
        table = Memory(depth, p + bits + 2 * position, block=True)
        spots = (self.guess_places + 1) * self.rule.code.n.bit_length()
        early, bounds = self.early_ranks * self.early_size * p, self.bounded_ranks * bits
        screen = Sketch(
            0, 2.9 * self.lanes, (Memory(whole_depth(free), 8 * self.lanes + bits, block=True),)
        )
        return (
            Sketch(12 + 2.3 * p * p, 16 + 2.1 * p * p + 3.5 * p * bits)
            + Sketch(7 * spots, 11 * spots, (table,)) * self.checkers
            + Sketch(2.8 * early + 10 * bounds, 2.4 * early + 7 * bounds)
            + screen * (self.screened_steps > 0)
            + Sketch(8.5 * p, 4.4 * p) * self.refuses_early
        )
