"""The options and the promises of a decoder that searches, for words and for packets."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import takewhile
from math import inf
from typing import Any, Self

from ....model.designs.search.schedule import MOST_BUFFERS, MOST_LATENCY
from ....model.sketch import Sketch
from ....sim.trials.line import Line
from ..offer import Offer, Pace
from . import sketches
from .traffic import Pool, modelled

_CORES, _CHECKERS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16), (1, 2, 4, 8)
_BUFFERS = tuple(1 << bits for bits in range(1, MOST_BUFFERS.bit_length()))
_MOST_CHOSEN_BUFFERS = 512
_DEADLINES = (64, 256, 1024, 4096, None)
"""On a line that can pause, a deadline raises the mean rate, and loses a few frames."""
_LONGEST_DEADLINE = 1 << 20


class SearchOffer(Offer):
    """Searches either share their time, or each has a deadline."""

    def _ladders(self) -> dict[str, Sequence[Any]]:
        room = {} if self.design.max_latency else {"frame_buffers": _BUFFERS[:1]}
        return super()._ladders() | {"cores": _CORES, "checkers": _CHECKERS} | room

    def _sharing(self, latency: int | None) -> Iterator[Self]:
        """For each number of buffers, the longest time that they can hold frames."""
        most, beats = min(latency or MOST_LATENCY, MOST_LATENCY), self.design.beats
        least = self._with(frame_buffers=None, max_latency=MOST_LATENCY).design.least_latency
        times = (max(least, min((slots - 1) * beats - 1, most)) for slots in _BUFFERS[1:])
        for time in dict.fromkeys(times):
            yield self._with(frame_buffers=None, max_latency=time)

    def _deadline(self, period: float | None, latency: float) -> int:
        """The longest that keeps its promise, or else the shortest."""

        def breaks(search: int) -> bool:
            return (bound := self._latency(search, period)) is None or bound > latency

        return max(1, bisect_right(range(1, _LONGEST_DEADLINE), False, key=breaks))

    def _separate(self, period: float | None, latency: int | None) -> Iterator[Self]:
        for slots in takewhile(_MOST_CHOSEN_BUFFERS.__ge__, _BUFFERS):
            own = self._with(frame_buffers=slots)
            if period is None and latency is None:
                yield from (own._with(max_cycles=each) for each in _DEADLINES)
            else:
                yield own._with(max_cycles=own._deadline(period, latency or inf))

    def limits(self, period: float, latency: int | None, *, pauses: bool) -> Iterator[Self]:
        if self.design.max_latency:
            yield self
            return
        offers = [*self._sharing(latency)] * ("max_latency" not in self.fixed)
        offers = [each for each in offers if not any(each.design.refusals())]
        # In a pool, deadlines would only leave idle the time that easy frames have saved.
        if pauses or not (offers and self.design.cores > 1):
            offers += self._separate(None if pauses else period, latency)
        distinct = {tuple(each.options.items()): each for each in offers}
        yield from (each for each in distinct.values() if not any(each.design.refusals()))

    @property
    def takes_all(self) -> bool:
        return self.design.max_latency is not None

    def _latency(self, search: int, period: float | None) -> int | None:
        """Under this deadline. No frame is held up if all have left before their buffers are
        wanted again. And a lone core that is done in time has none waiting."""
        design = self.design
        if period is None:
            return design.worst_latency(search)
        alone = not design.pooled and design.period(search) <= period
        latency = (design.idle_latency if alone else design.worst_latency)(search)
        return latency if latency + self.least_period + 2 <= design.capacity * period else None

    def latency(self, period: float | None) -> int | None:
        deadline = self.design.max_cycles
        return self.design.max_latency or (deadline and self._latency(deadline, period))

    def sketch(self) -> Sketch:
        return sketches.searching(self.design)

    def _pool(self) -> Pool:
        scan = self.design.scan
        return Pool.of(self.design, self.least_period, scan.loading, scan.parts, scan.loads_ahead)

    def pace(self, line: Line, period: float) -> Pace:
        return modelled(self.config, self.design, self._pool(), line, period)


class PacketOffer(SearchOffer):
    """It takes an LLR a clock on any bus. A frame is ranked as it comes, so nothing is loaded."""

    def _ladders(self) -> dict[str, Sequence[Any]]:
        return super()._ladders() | {"llrs_per_beat": (1,), "cores": (1,)}

    @property
    def least_period(self) -> int:
        return self.design.beats * self.design.beat_clocks + self.design.pause

    def sketch(self) -> Sketch:
        return sketches.packets(self.design)

    def _pool(self) -> Pool:
        return Pool.of(self.design, self.least_period, 0, 0, True)
