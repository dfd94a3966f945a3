"""The ``burst`` metric's options, and what follows from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb, log2
from typing import ClassVar

import numpy as np

from ...options import option
from ...order import Pattern
from ..constrained import Constrained
from ..frame import Frame, Result
from ..rule import Search
from . import fast, plain

DEFAULT_COST, DEFAULT_BURSTS, DEFAULT_CONSTRAINTS = 32, 2, 5
_LONGEST_SEARCH_BITS = 34


@dataclass(frozen=True, kw_only=True)
class Burst(Constrained):
    """GRAND-MO: the first pattern of a few runs that gives a codeword."""

    title: ClassVar[str] = "GRAND-MO"
    summary: ClassVar[str] = "errors in runs, from the signs alone, in software"
    circuit = None
    limited_by: ClassVar[str] = "--max-bursts or --max-flips"
    seeks_nearest: ClassVar[bool] = False
    burst_cost: int | None = option(
        None,
        f"what each burst adds to a pattern's flips (default: {DEFAULT_COST})",
        noun="the cost of a burst",
        high=1_000_000,
        letter="D",
    )
    max_bursts: int | None = option(
        None,
        f"the most bursts in a pattern (default: {DEFAULT_BURSTS})",
        noun="the most bursts",
        low=1,
        high=3,
        letter="N",
    )

    @property
    def cost(self) -> int:
        """What a burst weighs besides its flips."""
        return DEFAULT_COST if self.burst_cost is None else self.burst_cost

    @property
    def most_bursts(self) -> int:
        """In a pattern."""
        return self.max_bursts or DEFAULT_BURSTS

    @property
    def best_p(self) -> int:
        return min(self.code.redundancy, DEFAULT_CONSTRAINTS)

    def advice(self) -> Iterator[str]:
        if (bits := min(log2(self.most_guesses), self.code.redundancy)) > _LONGEST_SEARCH_BITS:
            yield f"one frame of noise can take about 2^{bits:.0f} patterns: lower --max-bursts"

    def plain(self, frame: Frame) -> Result:
        return plain.first_burst(frame, most=self.most_bursts, cost=self.cost, p=self.p)

    def search(self, frame: Frame) -> Search:
        columns = self.checks.columns
        return fast.search(frame, columns, most=self.most_bursts, cost=self.cost, p=self.p)

    def metric_of(self, frame: Frame, pattern: Pattern) -> int:
        flipped = np.sort(frame.positions[[rank - 1 for rank in pattern]])
        return len(flipped) + self.cost * int((np.diff(flipped, prepend=-2) > 1).sum())

    @property
    def most_guesses(self) -> int:
        return sum(comb(self.code.n + 1, 2 * runs) for runs in range(1, self.most_bursts + 1))

    def _settings(self) -> dict[str, object]:
        return {"metric": "burst", "burst_cost": self.cost, "max_bursts": self.most_bursts}

    def _noise_share(self) -> None:
        return None

    @property
    def most_accepted(self) -> int:
        """A winner may flip more bits than there are checks."""
        sizes = filter(self.allows, range(self.code.n + 1))
        return min(self.most_guesses + 1, sum(comb(self.code.n, size) for size in sizes))

    def limit_text(self) -> str:
        return f"up to {self.most_bursts} bursts, {self.most_guesses} patterns"

    def details(self) -> list[str]:
        return [f"a burst costs {self.cost}", *super().details()]
