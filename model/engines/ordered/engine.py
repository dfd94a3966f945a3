"""What the engines share that take patterns by logistic weight."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise, repeat
from typing import ClassVar

from ...order import Pattern, max_size, triangle
from ...rules.frame import Frame
from ...rules.ordered import Ordered
from ...sketch import Sketch
from ...timing import FIRST_COLUMN
from ..cycle import Clock, Cycle
from ..engine import Engine
from .sizes import WindowSizes


@dataclass(frozen=True, kw_only=True)
class ByWeight(Engine):
    """Its patterns count on a rank a clock, so it stands still whenever a column is late.

    Attributes:
        tiers, keeps_empty: Those of its :class:`WindowSizes`.
    """

    tiers: ClassVar[int]
    keeps_empty: ClassVar[bool]
    rule: Ordered

    @property
    def most_generated(self) -> int:
        """The most ranks in a pattern from its generator."""
        return max_size(self.rule.limit.weight, self.rule.code.n)

    @cached_property
    def windows(self) -> WindowSizes:
        """The sizes of that generator."""
        return WindowSizes(
            n=self.rule.code.n,
            weight=self.rule.limit.weight,
            most=self.most_generated,
            tiers=self.tiers,
            checkers=self.checkers,
            keeps_empty=self.keeps_empty,
        )

    @property
    def longest(self) -> int:
        return self.windows.largest

    @property
    def heaviest(self) -> int:
        """The highest logistic weight that a candidate is counted up to."""
        return self.rule.limit.weight + 2

    @property
    def lone_ranks(self) -> int:
        """A rival's d − 1 ranks weigh at least 1 + … + (d − 1)."""
        return min(self.rule.ranks, max(1, triangle(self.distance - 1)))

    @property
    def highest_metric(self) -> int:
        """A number above any candidate's, if it adds up magnitudes."""
        return 0

    def sketch(self) -> Sketch:
        """Each lane tests constraints, and each checker has tables of the columns."""
        windows, p = self.windows, self.rule.p
        tables = 0.9 * windows.ranks * self.rule.code.redundancy
        luts = 200 + 3 * p * p + len(windows.lanes) * (12 + 3.5 * min(p, 12))
        return Sketch(luts, 400 + 0.65 * luts) + Sketch(tables, 0.65 * tables) * self.checkers

    @abstractmethod
    def steps(self, frame: Frame) -> Iterator[Clock]:
        """The search if the columns came without a gap, from the clock ``FIRST_COLUMN`` on."""

    def clocks(self, frame: Frame, came: Sequence[int]) -> Iterator[Clock]:
        due = pairwise([*range(-1, FIRST_COLUMN), *came[: self.rule.ranks]])
        gaps = chain((later - earlier - 1 for earlier, later in due), repeat(0))
        so_far: tuple[Pattern, ...] = ()
        for (cycle, kept), gap in zip(self.steps(frame), gaps, strict=False):
            yield from [(Cycle(waits=True), so_far)] * gap
            yield cycle, (so_far := kept)
