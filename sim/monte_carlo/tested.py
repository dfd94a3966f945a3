"""The experiment that a tester makes, on a board or in its Verilog."""

import hashlib
import logging
import os
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.channel import noise_sigma
from ...model.config import Config, design_of, pinned_options
from ...model.errors import InputError, ToolError, check_range
from ...model.gf2 import Bits
from ...model.options import arguments
from ...model.quantiser import FULL_SCALE, channel_scale
from ...model.tester.noise import later, seed_of
from ...model.tester.registers import PERIOD_BITS, Run
from ...model.tester.sizes import sizes_of
from ...model.tester.table import Table, counted_table, table_of
from ..tester.frames import Tester, frames_of, model_counts
from ..tester.rtl import RtlTester
from .experiment import Experiment, Row
from .run import run_experiment
from .tally import Tally

_TASKS_PER_DOUBLING, _FEWEST_FRAMES, _MOST_FRAMES = 4, 256, 1 << 24
_FILLINGS = 64
"""A task starts from an empty decoder, so it has frames to fill that so many times."""
_CHECKED_FRAMES, _CHECKED_CLOCKS = 256, 200_000
"""The model takes about a second for so many clocks of searches under a deadline."""
_VERIFIED_DB = (1, 3, 5)


class TestedExperiment(Experiment):
    """Each task is one run of the tester, by default the Verilog's. So a task that fails is not
    counted at all, and comes again when the experiment is resumed."""

    counters = ("block_errors", "bit_errors", "abandoned", "undetected", "late", "clocks")

    def __init__(
        self,
        config: Config,
        tester: Tester | None,
        *,
        seed: int = 0,
        full_scale: float = FULL_SCALE,
        channel: str = "awgn",
        histogram: Mapping[int, float] | None = None,
        period: int | None = None,
    ) -> None:
        self._beats = sizes_of(config).beats
        self._tester = cache(lambda: tester or RtlTester(config))
        super().__init__([config], seed=seed, full_scale=full_scale, channel=channel)
        most = (1 << PERIOD_BITS) - 1
        self._period = 0 if period is None else check_range("the period", period, self._beats, most)
        self._own: Table = ()
        if histogram is not None:
            if (channel, full_scale) != ("awgn", FULL_SCALE):
                raise InputError(
                    "a --histogram is the channel: leave out --channel and --full-scale"
                )
            self._own = counted_table(histogram, config.max_magnitude)
        self._table(0)  # Refuses a channel that has none.
        self._least = max(
            _FEWEST_FRAMES, _FILLINGS << (design_of(config).capacity - 1).bit_length()
        )

    @property
    def settings(self) -> dict[str, Any]:
        own = {"histogram": hashlib.sha256(repr(self._own).encode()).hexdigest()[:16]}
        design = " ".join(arguments(pinned_options(self.configs[0])))
        paced = {"period": self._period} if self._period else {}
        return {"tester": design, **paced, **(own if self._own else {}), **super().settings}

    def _table(self, ebn0_db: float) -> Table:
        config, sigma = self.configs[0], noise_sigma(self.configs[0].code, ebn0_db)
        scale = channel_scale(config.llr_bits, sigma, self.full_scale or FULL_SCALE)
        return self._own or table_of(self.channel.chances(sigma, scale, config.max_magnitude))

    def run_of(self, ebn0_db: float, start: int, stop: int) -> Run:
        """The run that sends these frames."""
        seed = later(seed_of("{} {}".format(*self.entropy(ebn0_db))), start * self._beats)
        return Run(self._table(ebn0_db), seed, stop - start, self._period)

    def mismatch(self, ebn0_db: float, frames: int) -> str | None:
        """How the counts of the first frames differ from the model's. That cannot know which are
        late for sharing their time; so those come one at a time, in ever fewer, until none is."""
        config, start = self.configs[0], 0
        frames = min(frames, 1 + _CHECKED_CLOCKS // (config.max_cycles or 1))
        for _ in range(_CHECKED_FRAMES // 8):
            run = self.run_of(ebn0_db, start, start + frames)
            counts = self._tester()(run._replace(period=config.max_latency or 0))
            if not (counts["late"] and config.max_latency):
                return _difference(counts, model_counts(config, run))
            start, frames = start + frames, max(1, frames // 4)
        logging.getLogger("orbgrand").warning(
            "at %g dB every frame is late, so the model cannot check the tester", ebn0_db
        )
        return None

    def prepare(self, ebn0_db: float) -> None:
        if mismatch := self.mismatch(ebn0_db, _CHECKED_FRAMES):
            raise ToolError(
                f"the tester fails its check: {mismatch}; on a board, try a lower --clock"
            )

    def task_end(self, start: int) -> int:
        size = (1 << start.bit_length()) // (2 * _TASKS_PER_DOUBLING)
        size = min(max(size, self._least), _MOST_FRAMES)
        return start - start % size + size

    def run(self, ebn0_db: float, start: int, stop: int) -> list[Tally]:
        counts = self._tester()(self.run_of(ebn0_db, start, stop))
        if counts["frames"] != stop - start:
            raise ToolError(f"the tester got {counts['frames']} words for {stop - start} frames")
        lost = (start + counts["last_lost"],) * bool(counts["block_errors"])
        return [Tally(stop - start, {name: (counts[name],) for name in self.counters}, lost)]

    def _figures(self, config: Config, frames: int, counts: dict[str, int]) -> Row:
        timed = config.max_cycles or config.max_latency
        return {
            "ber": counts["bit_errors"] / (frames * config.code.k),
            "abandoned_rate": counts["abandoned"] / frames,
            "undetected_rate": counts["undetected"] / frames,
            "late_rate": counts["late"] / frames if timed else None,
            "mean_cycles": counts["clocks"] / frames,
        }

    def rows(self, ebn0_db: float, tally: Tally) -> list[Row]:
        own = {"ebn0_db": None, "channel": "histogram"} if self._own else {}
        lost = {"lost_frame": next(iter(tally.lost), None), "lost_frames": [*tally.lost]}
        return [row | own | lost for row in super().rows(ebn0_db, tally)]


def _difference(counts: Mapping[str, int], expected: Mapping[str, int]) -> str | None:
    differing = (name for name in expected if counts[name] != expected[name])
    return (name := next(differing, None)) and (
        f"over {expected['frames']} frames it counts {name} = {counts[name]}, "
        f"and the model {expected[name]}"
    )


def verify_tester(config: Config, *, frames: int, seed: int, **design: Any) -> str | None:
    """How a tester's Verilog differs from the model, on so many frames at each of a few noises."""
    check_range("the number of frames", frames, 1)
    experiment = TestedExperiment(config, RtlTester(config, **design), seed=seed)
    return next(filter(None, (experiment.mismatch(each, frames) for each in _VERIFIED_DB)), None)


def simulate_tester(
    config: Config,
    ebn0_db: Sequence[float] = (),
    *,
    tester: Tester | None = None,
    frames: int = 100_000,
    errors: int | None = None,
    save: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    **settings: Any,
) -> list[Row]:
    """A row of error rates and mean clocks for each Eb/N0, as a design's own tester counts them.

    The arguments are those of :func:`simulate`, with ``seed``, ``full_scale`` and ``channel`` among
    the settings. A row's ``lost_frames`` has numbers for :func:`tester_frame`.

    Args:
        tester: A ``BoardTester``; left out, the Verilog under Verilator.
        settings: Also ``period``, to offer a frame every so many clocks and not back to back; and
            ``histogram``, how often each LLR comes for a sent 0, in place of channel and Eb/N0.
    """

    def build(configs: Sequence[Config]) -> Experiment:
        return TestedExperiment(configs[0], tester, **settings)

    points = _points(ebn0_db, settings)
    threads = 1 if tester else workers
    return run_experiment(build, [config], points, frames, errors, save, threads, None)


def _points(ebn0_db: Sequence[float], settings: Mapping[str, Any]) -> Sequence[float]:
    if bool(len(ebn0_db)) == (settings.get("histogram") is not None):
        raise InputError("the tester takes either --ebn0 or a --histogram")
    return ebn0_db if len(ebn0_db) else [0.0]


def tester_frame(
    config: Config, number: int, ebn0_db: float | None = None, **settings: Any
) -> tuple[Bits, NDArray[np.int8]]:
    """The word that :func:`simulate_tester` sends as the frame of this number, and its LLRs."""
    [point] = _points([] if ebn0_db is None else [ebn0_db], settings)
    check_range("the frame's number", number, 0)
    run = TestedExperiment(config, None, **settings).run_of(point, number, number + 1)
    _, [word], [llrs] = frames_of(config, run)
    return word, llrs
