"""What every design answers to ``fit``."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple, Self

from ...model.config import Config
from ...model.designs.design import BUS_WIDTHS
from ...model.sketch import Sketch
from ...sim.trials.line import Line


class Pace(NamedTuple):
    """The modelled share of frames that are lost for want of time, and mean clocks of a frame."""

    lost: float
    cycles: float


@dataclass(frozen=True)
class Offer(ABC):
    """A design, and the ``options`` that were chosen for it. Its variants all give its rule's
    words, while they have time.

    Attributes:
        config: The configuration before those options.
        fixed: The options that are not to be chosen.
    """

    config: Config
    design: Any
    fixed: frozenset[str]
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)

    def chosen(self) -> Config:
        """The configuration with the options."""
        return replace(self.config, **self.options)

    def _with(self, **options: Any) -> Self:
        options = {name: value for name, value in options.items() if name not in self.fixed}
        design = replace(self.design, **options)
        return replace(self, design=design, options={**self.options, **options})

    def _ladders(self) -> dict[str, Sequence[Any]]:
        """The options that buy speed, each with its values from the cheapest on."""
        return {"llrs_per_beat": [each for each in BUS_WIDTHS if each < 2 * self._longest]}

    @property
    def _longest(self) -> int:
        """The most LLRs that it can use at once."""
        return self.design.code.n

    def builds(self) -> Iterator[Self]:
        """Its variants with the least room for waiting frames, from the smallest."""
        ladders = {name: x for name, x in self._ladders().items() if name not in self.fixed}
        for values in product(*ladders.values()):
            build = self._with(**dict(zip(ladders, values, strict=True)))
            if not (build.design.obstacle or any(build.design.refusals())):
                yield build

    def limits(self, period: float, latency: int | None, *, pauses: bool) -> Iterator[Self]:
        """A build's ways to share out time on a line. Each gets as much as the ``latency`` allows,
        or if that is none, as little as it can do with."""
        yield self

    @property
    def least_period(self) -> int:
        """The clocks that a frame takes at best."""
        return self.design.beats

    def least_mean(self, line: Line) -> float:
        """No more than a frame's mean clocks on a line, and quick to work out."""
        return self.least_period

    @property
    def takes_all(self) -> bool:
        """Whether it would sooner lose frames than hold up even a line that can pause."""
        return False

    @abstractmethod
    def latency(self, period: float | None) -> int | None:
        """The most clocks from a frame's last beat to its word, at any noise, if it never holds up
        a frame every ``period`` clocks; without one, if frames wait for it. ``None`` if it promises
        no such thing."""

    @abstractmethod
    def sketch(self) -> Sketch:
        """Its area."""

    def pace(self, line: Line, period: float) -> Pace:
        """Its timing on a line. The model may give up once that is far from the ``period``."""
        return Pace(0, self.least_mean(line))
