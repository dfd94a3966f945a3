"""What all Monte Carlo experiments share: settings, seeded batches, and rows of error rates."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any

from ...model import gf2
from ...model.channel import channel_of
from ...model.codes.code import Code
from ...model.config import Config, rule_of
from ...model.errors import InputError, check_range
from ..intervals import error_interval
from .tally import Tally

# Saved results count on this: changing it changes which frames a seed means.
_SEED_STEPS_PER_DB = 10_000

Row = dict[str, Any]


def _digest(rows: Iterable[int]) -> str:
    return hashlib.sha256(repr(list(rows)).encode()).hexdigest()[:16]


def fingerprint(code: Code) -> list[Any]:
    """What tells a code from any other in a saved file."""
    return [code.n, code.k, _digest(map(gf2.pack, code.generator))]


class Experiment(ABC):
    """Configurations of one code on one channel and seed.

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
    ) -> None:
        if full_scale is not None and not 0 < full_scale < math.inf:
            raise InputError(f"the full scale must be a positive number, not {full_scale}")
        self.configs, self.seed = tuple(configs), check_range("the seed", seed, 0)
        self.channel = channel_of(channel)
        self.full_scale = full_scale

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

    def entropy(self, ebn0_db: float) -> list[int]:
        """The numbers that choose an Eb/N0's frames."""
        return [self.seed, round((ebn0_db + 100) * _SEED_STEPS_PER_DB)]

    def prepare(self, ebn0_db: float) -> None:  # noqa: B027
        """What it must do before it runs an Eb/N0's frames."""

    @abstractmethod
    def task_end(self, start: int) -> int:
        """Where a task ends that starts at this frame. Tasks grow with the run, so that a short run
        stops promptly and a long one spares whoever hands them out."""

    @abstractmethod
    def run(self, ebn0_db: float, start: int, stop: int) -> list[Tally]:
        """The frames from ``start`` up to ``stop``, in the parts after which a run may end."""

    @abstractmethod
    def _figures(self, config: Config, frames: int, counts: dict[str, int]) -> Row:
        """The figures of a row, past its block error rate."""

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
