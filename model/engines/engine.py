"""What every engine answers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from .. import gf2
from ..codes.distance import distance_bound
from ..rules.frame import Frame
from ..rules.rule import Rule
from ..sketch import Sketch
from ..timing import ROWS_PER_CLOCK
from .cycle import Clock


def lone_rank(frame: Frame, highest: int) -> int:
    """The first rank up to ``highest`` whose flip alone gives a codeword; 0 if there is none."""
    ranks = range(1, highest + 1)
    return next((rank for rank in ranks if frame.columns[rank] == frame.syndrome), 0)


@dataclass(frozen=True, kw_only=True)
class Engine(ABC):
    """The part of a core that finds a rule's winner: its sizes, and its clocks.

    Attributes:
        name: What reports call it.
        buffers: The frame buffers that suit it on a narrow bus, and on a wide one.
        shares_time: Whether its searches may be ended by their frames' age.
        programmable: Any code up to the rule's size may be loaded.
        hurried: Frames come so fast that ending their searches early is worth its logic.
        frugal: So few frame buffers were asked for that memory must be dear.
    """

    name: ClassVar[str] = "solve"
    buffers: ClassVar[tuple[int, int]]
    shares_time: ClassVar[bool] = False
    rule: Rule
    checkers: int = 1
    programmable: bool = False
    hurried: bool = True
    frugal: bool = False

    @cached_property
    def distance(self) -> int:
        """A lower bound on the minimum distance of any code that it may hold."""
        checks = self.rule.checks
        if self.programmable:
            return 1
        return distance_bound(checks.columns, (1 << checks.code.n) - 1 in gf2.Span(checks.basis))

    def buffers_for(self, beats: int) -> int:
        """The frame buffers that one core puts to use, on a narrow bus with frames this long."""
        return self.buffers[0]

    @property
    def elimination_latency(self) -> int:
        """Clocks that a column takes through the elimination."""
        return max(1, -(-self.rule.p // ROWS_PER_CLOCK))

    @property
    @abstractmethod
    def lone_ranks(self) -> int:
        """The highest rank at which a hit of one rank is sure to win. Two hits differ by a
        codeword, so any other holds d − 1 other ranks."""

    @property
    def outweighing(self) -> int:
        """A lone error of any rank wins too, if every rival must hold this many magnitudes that
        outweigh it together; 0 if magnitudes prove nothing."""
        return 0

    @property
    @abstractmethod
    def longest(self) -> int:
        """The most ranks that a result can name."""

    @property
    def guarded(self) -> bool:
        """Whether a winner may have a guard to pass, which its limit does not see to."""
        return False

    @property
    def most_guesses(self) -> int:
        """The most patterns or guesses that a search can try, for any code that it may hold."""
        return self.rule.most_guesses

    @abstractmethod
    def longest_search(self) -> tuple[float, str]:
        """The logarithm of the clocks that noise can take, and how to lower them."""

    @abstractmethod
    def sketch(self) -> Sketch:
        """Its area."""

    @abstractmethod
    def clocks(self, frame: Frame, came: Sequence[int]) -> Iterator[Clock]:
        """A search without a deadline, if each rank's column came on these clocks."""

    def corrects(self, came: Sequence[int], deadline: int | None) -> int | None:
        """The hard errors that it corrects in time, wherever they are; ``None`` if it is not made
        for hard decisions."""
        return None
