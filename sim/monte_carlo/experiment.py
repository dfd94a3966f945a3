"""One Monte Carlo experiment: its settings, its seeded batches of frames, and their tallies."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...model import gf2
from ...model.channel import channel_scale, noise_sigma
from ...model.config import Config
from ...model.errors import InputError, check_range
from ...model.order import counts_up_to
from . import kernels

# Saved results count on these two: changing either changes which frames a seed means.
_BATCH_SYMBOLS = 1 << 18
_SEED_STEPS_PER_DB = 10_000


@dataclass(frozen=True)
class Tally:
    """Counts over some frames. The queries have an entry for each set of constraints."""

    frames: int
    block_errors: int
    bit_errors: int
    abandoned: int
    undetected: int
    queries: tuple[int, ...]
    abandoned_queries: tuple[int, ...]

    @classmethod
    def empty(cls, sets: int) -> Self:
        """The tally of no frames."""
        return cls(0, 0, 0, 0, 0, (0,) * sets, (0,) * sets)

    def __add__(self, other: Self) -> Self:
        def add(a: Any, b: Any) -> Any:
            return tuple(map(add, a, b)) if isinstance(a, tuple) else a + b

        return type(self)(*add(tuple(vars(self).values()), tuple(vars(other).values())))


class Experiment:
    """Configurations that differ only in their constraints, on one channel and seed.

    Frame i at a given Eb/N0 is the same whoever computes it, and whatever was asked for.
    """

    def __init__(
        self, configs: Sequence[Config], *, seed: int, ideal: bool, full_scale: float
    ) -> None:
        if len({(each.code, each.limit, each.llr_bits) for each in configs}) != 1:
            raise InputError("simulate takes configurations with one code, limit and LLR width")
        if any(each.max_cycles for each in configs):
            raise InputError("simulate knows no clocks: use report to see what a deadline costs")
        if not 0 < full_scale < math.inf:
            raise InputError(f"the full scale must be a positive number, not {full_scale}")
        self.configs, self.seed = tuple(configs), check_range("the seed", seed, 0)
        self.ideal, self.full_scale = ideal, full_scale
        config = configs[0]
        code, last = config.code, config.limit.last
        self.batch_frames = _BATCH_SYMBOLS // code.n
        padded = np.pad(code.generator, [(0, 0), (0, -code.n % 64)])
        packed = np.packbits(padded, axis=1, bitorder="little")
        self._generator = np.ascontiguousarray(packed).view("<u8")
        self._decoder = (
            np.array([each.checks.columns for each in configs], dtype=np.uint64),
            np.array([each.p for each in configs], dtype=np.int64),
            code.redundancy,
            np.array([len(last), sum(last), *last], dtype=np.int64),
            np.array(counts_up_to(sum(last), code.n), dtype=np.float64),
        )

    @property
    def settings(self) -> dict[str, Any]:
        """All that the tallies depend on, as plain data."""
        config = self.configs[0]

        def digest(rows: Any) -> str:
            return hashlib.sha256(repr(list(rows)).encode()).hexdigest()[:16]

        return {
            "code": [config.code.n, config.code.k, digest(map(gf2.pack, config.code.generator))],
            "constraints": [each.p for each in self.configs],
            "constraint_checks": [digest(each.checks.rows) for each in self.configs],
            "budget": config.limit.count,
            "llr_bits": None if self.ideal else config.llr_bits,
            "full_scale": None if self.ideal else self.full_scale,
            "seed": self.seed,
        }

    def decode(self, llrs: NDArray[np.float64]) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """For rows of LLRs, taken as they are: the words, the found flags and the queries."""
        return kernels.decode_frames(llrs, *self._decoder)

    def _batch(self, ebn0_db: float, start: int, stop: int) -> Tally:
        config = self.configs[0]
        code, sigma = config.code, noise_sigma(config.code, ebn0_db)
        index, skipped = divmod(start, self.batch_frames)
        rng = np.random.default_rng([self.seed, round((ebn0_db + 100) * _SEED_STEPS_PER_DB), index])
        sent = np.empty((stop - start + skipped, code.n), dtype=np.uint8)
        llrs, sent = kernels.transmit(rng, self._generator, sigma, sent)[skipped:], sent[skipped:]
        if not self.ideal:
            llrs *= channel_scale(config.llr_bits, sigma, self.full_scale)
            np.clip(np.rint(llrs, out=llrs), -config.max_magnitude, config.max_magnitude, out=llrs)
        words, found, queries = self.decode(llrs)
        words ^= sent
        wrong = words.any(axis=1)
        return Tally(
            frames=stop - start,
            block_errors=int(wrong.sum()),
            bit_errors=int(code.message(words[wrong]).sum()),
            abandoned=int((~found).sum()),
            undetected=int((wrong & found).sum()),
            queries=tuple(map(int, queries.sum(axis=0))),
            abandoned_queries=tuple(map(int, queries[~found].sum(axis=0))),
        )

    def run(self, ebn0_db: float, start: int, stop: int) -> list[Tally]:
        """The tally of each batch's share of the frames from ``start`` up to ``stop``."""
        tallies = []
        while start < stop:
            end = min(stop, (start // self.batch_frames + 1) * self.batch_frames)
            tallies.append(self._batch(ebn0_db, start, end))
            start = end
        return tallies
