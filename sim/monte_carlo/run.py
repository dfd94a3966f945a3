"""Error rates and query counts over BPSK and AWGN."""

import logging
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...model.channel import FULL_SCALE, ebn0_points
from ...model.config import Config
from ...model.errors import check_range

if TYPE_CHECKING:
    from .experiment import Experiment, Tally

_log = logging.getLogger("orbgrand")

_PROGRESS_SECONDS = 5
# Tasks grow with the run, so that a short run stops promptly and a long one spares its scheduler.
_TASKS_PER_DOUBLING = 32
_MOST_BATCHES_PER_TASK = 64


def _batches(
    experiment: "Experiment",
    ebn0_db: float,
    span: range,
    pool: Executor,
    width: Callable[[], int],
) -> "Generator[Tally, None, None]":
    """The tallies of a span of frames in order, computed a little ahead of the reader."""
    size, start = experiment.batch_frames, span.start
    pending: deque[Future[list[Tally]]] = deque()
    try:
        while pending or start < span.stop:
            ahead = 2 * width()
            while len(pending) < ahead and start < span.stop:
                index = start // size
                count = min(1 + index // _TASKS_PER_DOUBLING, _MOST_BATCHES_PER_TASK)
                stop = min(span.stop, (index + count) * size)
                pending.append(pool.submit(experiment.run, ebn0_db, start, stop))
                start = stop
            yield from pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def _interval(errors: int, frames: int) -> tuple[float, float]:
    """Clopper and Pearson's 95% confidence interval."""
    from scipy.special import betaincinv

    low = betaincinv(errors, frames - errors + 1, 0.025) if errors else 0
    high = betaincinv(errors + 1, frames - errors, 0.975) if errors < frames else 1
    return float(low), float(high)


def _rows(experiment: "Experiment", ebn0_db: float, tally: "Tally") -> Iterator[dict[str, Any]]:
    low, high = _interval(tally.block_errors, tally.frames)
    for i, config in enumerate(experiment.configs):
        charged = tally.queries[i] - tally.abandoned_queries[i]
        charged += tally.abandoned * config.limit.count
        yield {
            "code": config.code.name,
            "ebn0_db": ebn0_db,
            "constraints": config.p,
            "llr_bits": None if experiment.ideal else config.llr_bits,
            "frames": tally.frames,
            "block_errors": tally.block_errors,
            "bler": tally.block_errors / tally.frames,
            "bler_low": low,
            "bler_high": high,
            "ber": tally.bit_errors / (tally.frames * config.code.k),
            "abandoned_rate": tally.abandoned / tally.frames,
            "undetected_rate": tally.undetected / tally.frames,
            "mean_queries": tally.queries[i] / tally.frames,
            "mean_queries_charged": charged / tally.frames,
        }


def simulate(
    configs: Sequence[Config],
    ebn0_db: Sequence[float],
    *,
    frames: int = 100_000,
    errors: int | None = None,
    seed: int = 0,
    ideal: bool = False,
    full_scale: float = FULL_SCALE,
    save: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> list[dict[str, Any]]:
    """A row of error rates and mean queries for each Eb/N0 and configuration, on the same frames.

    The figures depend on the seed, never on the workers or on interruptions.

    Args:
        configs: Configurations that differ only in their constraints.
        frames: The most frames for each Eb/N0.
        errors: Stop sooner, after the batch that brings this many block errors.
        ideal: Leave the LLRs unquantised.
        full_scale: The received amplitude at which quantised LLRs saturate.
        save: A file to keep the tallies in, and to resume from if it exists.
        workers: Threads on this machine; left out, one for each core.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
    """
    from .experiment import Experiment, Tally
    from .saved import load_tallies, save_tallies
    from .workers import workers as start_workers

    experiment = Experiment(configs, seed=seed, ideal=ideal, full_scale=full_scale)
    check_range("the number of frames", frames, 1)
    enough = frames + 1 if errors is None else check_range("the number of errors", errors, 1)
    points = ebn0_points(configs[0].code, ebn0_db)
    tallies = {} if save is None else load_tallies(Path(save), experiment.settings)

    def checkpoint() -> None:
        if save is not None:
            save_tallies(Path(save), experiment.settings, tallies)

    checkpoint()  # A file that cannot be written should fail now, not after the run.
    _log.info("simulating; the first run compiles for some seconds")
    shown = time.monotonic()
    try:
        with start_workers(workers, scheduler) as (pool, width):
            for point in points:
                tally = tallies.get(point, Tally.empty(len(configs)))
                span = range(tally.frames, frames)
                with closing(_batches(experiment, point, span, pool, width)) as batches:
                    while tally.block_errors < enough and (batch := next(batches, None)):
                        tallies[point] = tally = tally + batch
                        if time.monotonic() > shown + _PROGRESS_SECONDS:
                            _log.info(
                                "%g dB: %d frames, %d errors",
                                point,
                                tally.frames,
                                tally.block_errors,
                            )
                            checkpoint()
                            shown = time.monotonic()
    finally:
        checkpoint()
    return [row for point in points for row in _rows(experiment, point, tallies[point])]
