"""What a Monte Carlo run has counted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import add
from typing import Self

_MOST_LOST = 100


@dataclass(frozen=True)
class Tally:
    """Counts over some frames, by name, with an entry for each configuration; and the numbers of a
    few that were ``lost``, if those are known."""

    frames: int
    counts: Mapping[str, tuple[int, ...]]
    lost: tuple[int, ...] = ()

    @classmethod
    def empty(cls, names: Iterable[str], configs: int) -> Self:
        """The tally of no frames."""
        return cls(0, dict.fromkeys(names, (0,) * configs))

    @property
    def errors(self) -> int:
        """The block errors of the configuration that has the fewest."""
        return min(self.counts["block_errors"])

    def of(self, config: int) -> dict[str, int]:
        """One configuration's counts."""
        return {name: values[config] for name, values in self.counts.items()}

    def __add__(self, other: Self) -> Self:
        sums = {key: tuple(map(add, each, other.counts[key])) for key, each in self.counts.items()}
        return type(self)(self.frames + other.frames, sums, (self.lost + other.lost)[:_MOST_LOST])
