"""Experiments in software, whose frames come in seeded batches."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.config import Config
from ...model.designs.options import LATENESS
from ...model.errors import InputError
from .experiment import Experiment
from .tally import Tally

# Saved results count on this: changing it changes which frames a seed means.
_BATCH_SYMBOLS = 1 << 18
_TASKS_PER_DOUBLING, _MOST_BATCHES_PER_TASK = 32, 64


class Batched(Experiment):
    """A frame has ``symbols`` symbols."""

    def __init__(self, configs: Sequence[Config], *, symbols: int, **settings: Any) -> None:
        if any(each.max_cycles for each in configs):
            raise InputError("simulate knows no clocks: use report to see what a deadline costs")
        if any(each.max_latency for each in configs):
            raise InputError(LATENESS.format("simulate"))
        super().__init__(configs, **settings)
        self.batch_frames = max(1, _BATCH_SYMBOLS // symbols)

    def _quantise(self, received: NDArray[np.float64], scale: float) -> NDArray[np.float64]:
        llrs, top = received * scale, self.configs[0].max_magnitude
        return np.clip(np.rint(llrs, out=llrs), -top, top, out=llrs)

    def generator(self, ebn0_db: float, batch: int) -> np.random.Generator:
        """The source of a batch's messages and noise."""
        return np.random.default_rng([*self.entropy(ebn0_db), batch])

    @abstractmethod
    def _count(
        self, ebn0_db: float, rng: np.random.Generator, share: slice
    ) -> list[dict[str, int]]:
        """Each configuration's counts over a share of one batch's frames."""

    def task_end(self, start: int) -> int:
        index = start // self.batch_frames
        count = min(1 + index // _TASKS_PER_DOUBLING, _MOST_BATCHES_PER_TASK)
        return (index + count) * self.batch_frames

    def run(self, ebn0_db: float, start: int, stop: int) -> list[Tally]:
        tallies = []
        while start < stop:
            batch, skipped = divmod(start, self.batch_frames)
            frames = min(stop - start, self.batch_frames - skipped)
            rng = self.generator(ebn0_db, batch)
            counts = self._count(ebn0_db, rng, slice(skipped, skipped + frames))
            by_name = {name: tuple(int(each[name]) for each in counts) for name in self.counters}
            tallies.append(Tally(frames, by_name))
            start += frames
        return tallies
