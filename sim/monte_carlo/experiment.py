"""What all Monte Carlo experiments share: settings, seeded batches, and rows of error rates."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import gf2
from ...model.channel import channel_of
from ...model.codes.code import Code
from ...model.config import Config, rule_of
from ...model.designs.options import LATENESS
from ...model.errors import InputError, check_range
from ..intervals import error_interval
from .tally import Tally

# Saved results count on these two: changing either changes which frames a seed means.
_BATCH_SYMBOLS = 1 << 18
_SEED_STEPS_PER_DB = 10_000

Row = dict[str, Any]


def _digest(rows: Iterable[int]) -> str:
    return hashlib.sha256(repr(list(rows)).encode()).hexdigest()[:16]


def fingerprint(code: Code) -> list[Any]:
    """What tells a code from any other in a saved file."""
    return [code.n, code.k, _digest(map(gf2.pack, code.generator))]


class Experiment(ABC):
    """Configurations of one code on one channel and seed. A frame has ``symbols`` symbols.

    Frame i at a given Eb/N0 is the same whoever computes it, and whatever was asked for.
    """

    counters: tuple[str, ...]

    def __init__(
        self,
        configs: Sequence[Config],
        *,
        seed: int,
        full_scale: float | None,
        channel: str,
        symbols: int,
    ) -> None:
        if any(each.max_cycles for each in configs):
            raise InputError("simulate knows no clocks: use report to see what a deadline costs")
        if any(each.max_latency for each in configs):
            raise InputError(LATENESS.format("simulate"))
        if full_scale is not None and not 0 < full_scale < math.inf:
            raise InputError(f"the full scale must be a positive number, not {full_scale}")
        self.configs, self.seed = tuple(configs), check_range("the seed", seed, 0)
        self.channel = channel_of(channel)
        self.full_scale, self.batch_frames = full_scale, max(1, _BATCH_SYMBOLS // symbols)

    @property
    def settings(self) -> dict[str, Any]:
        """All that the tallies depend on, as plain data. What is not in use is left out."""
        config, code = self.configs[0], self.configs[0].code
        rules = [rule_of(each).saved_settings for each in self.configs]
        charges = (rule_of(each).charge for each in self.configs)
        return {
            "code": fingerprint(code),
            **({"offset": _digest([code.offset])} if code.offset else {}),
            **({"metrics": rules} if any(rules) else {}),
            **({"channel": self.channel} if self.channel != "awgn" else {}),
            **self.channel.settings,
            "constraints": [each.p for each in self.configs],
            "constraint_checks": [_digest(each.checks.rows) for each in self.configs],
            "budget": next(filter(None, charges), rule_of(config).patterns),
            "llr_bits": self.full_scale and config.llr_bits,
            "full_scale": self.full_scale,
            "seed": self.seed,
        }

    def _quantise(self, received: NDArray[np.float64], scale: float) -> NDArray[np.float64]:
        llrs, top = received * scale, self.configs[0].max_magnitude
        return np.clip(np.rint(llrs, out=llrs), -top, top, out=llrs)

    def generator(self, ebn0_db: float, batch: int) -> np.random.Generator:
        """The source of a batch's messages and noise."""
        return np.random.default_rng(
            [self.seed, round((ebn0_db + 100) * _SEED_STEPS_PER_DB), batch]
        )

    @abstractmethod
    def _count(
        self, ebn0_db: float, rng: np.random.Generator, share: slice
    ) -> list[dict[str, int]]:
        """Each configuration's counts over a share of one batch's frames."""

    @abstractmethod
    def _figures(self, config: Config, frames: int, counts: dict[str, int]) -> Row:
        """The figures of a row, past its block error rate."""

    def run(self, ebn0_db: float, start: int, stop: int) -> list[Tally]:
        """The tally of each batch's share of the frames from ``start`` up to ``stop``."""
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

    def rows(self, ebn0_db: float, tally: Tally) -> list[Row]:
        """A row for each configuration."""
        rows = []
        for i, config in enumerate(self.configs):
            errors = tally.of(i)["block_errors"]
            low, high = error_interval(errors, tally.frames)
            rows.append(
                {
                    "code": config.code.name,
                    "ebn0_db": ebn0_db,
                    "constraints": config.p,
                    "llr_bits": self.full_scale and config.llr_bits,
                    "frames": tally.frames,
                    "block_errors": errors,
                    "bler": errors / tally.frames,
                    "bler_low": low,
                    "bler_high": high,
                    **self._figures(config, tally.frames, tally.of(i)),
                    "metric": config.metric,
                    "channel": str(self.channel),
                    **self.channel.settings,
                }
            )
        return rows
