"""Error rates and query counts over BPSK."""

import logging
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from ...model.channel import channel_of, ebn0_points
from ...model.codes.code import Code
from ...model.config import Config, format_of
from ...model.errors import InputError, check_range
from ...model.quantiser import FULL_SCALE
from ...model.upgrade import flags_to_add
from .experiment import Experiment
from .saved import difference, kept_tallies
from .tally import Tally
from .workers import workers as start_workers

_log = logging.getLogger("orbgrand")

_PROGRESS_SECONDS = 5
_POLL_SECONDS = 0.5


def _batches(
    experiment: Experiment, ebn0_db: float, span: range, pool: Executor, width: Callable[[], int]
) -> Generator[Tally, None, None]:
    """The tallies of a span of frames in order, computed a little ahead of the reader."""
    start = span.start
    pending: deque[Future[list[Tally]]] = deque()
    try:
        while pending or start < span.stop:
            ahead = 2 * width()
            while len(pending) < ahead and start < span.stop:
                stop = min(span.stop, experiment.task_end(start))
                pending.append(pool.submit(experiment.run, ebn0_db, start, stop))
                start = stop
            if not pending:
                time.sleep(_POLL_SECONDS)
            elif wait([pending[0]], _POLL_SECONDS).done:
                yield from pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()


def run_experiment(
    build: Callable[[Sequence[Config]], Experiment],
    configs: Sequence[Config],
    ebn0_db: Sequence[float],
    frames: int,
    errors: int | None,
    save: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: str | None,
) -> list[dict[str, Any]]:
    """The rows of the experiment that is built from these configurations; see :func:`simulate`."""

    def upgrade(saved: dict[str, Any]) -> str:
        return flags_to_add(configs, lambda others: not difference(saved, build(others).settings))

    experiment = build(configs)
    check_range("the number of frames", frames, 1)
    enough = frames + 1 if errors is None else check_range("the number of errors", errors, 1)
    points = ebn0_points(experiment.configs[0].code, ebn0_db)
    empty = Tally.empty(experiment.counters, len(experiment.configs))
    with (
        kept_tallies(save, experiment.settings, empty, upgrade) as (tallies, checkpoint),
        start_workers(workers, scheduler) as (pool, width),
    ):
        _log.info("simulating; the first run compiles for some seconds")
        shown = time.monotonic()
        try:
            for point in points:
                tally = tallies.get(point, empty)
                if (span := range(tally.frames, frames)) and tally.errors < enough:
                    experiment.prepare(point)
                with closing(_batches(experiment, point, span, pool, width)) as batches:
                    while tally.errors < enough and (batch := next(batches, None)):
                        tallies[point] = tally = tally + batch
                        if time.monotonic() > shown + _PROGRESS_SECONDS:
                            checkpoint()
                            _log.info(
                                "%g dB: %d frames, %d errors", point, tally.frames, tally.errors
                            )
                            shown = time.monotonic()
        finally:
            checkpoint()  # Before the workers are sent home, which may take a while.
    return [row for point in points for row in experiment.rows(point, tallies[point])]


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
    channel: str = "awgn",
    burst_length: float | None = None,
) -> list[dict[str, Any]]:
    """A row of error rates and mean queries for each Eb/N0 and configuration, on the same frames.

    The figures depend on the seed, never on the workers or on interruptions.

    Args:
        configs: Configurations that differ only in their constraints or their metric.
        frames: The most frames for each Eb/N0.
        errors: Stop sooner, after the batch that brings every configuration this many block errors.
        ideal: Leave the LLRs unquantised. They never tie, so the gap is then 0.
        full_scale: The received amplitude at which quantised LLRs saturate.
        save: A file to keep the tallies in, and to resume from if it exists.
        workers: Threads on this machine; left out, one for each core.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
        channel: ``awgn``; ``rayleigh``, fading that the receiver knows; ``hard``, signs alone;
            ``burst``, as many wrong signs in runs; or ``pam4``, four levels in white noise.
        burst_length: Their mean length; left out, 5.
    """
    from .frames import FrameExperiment

    if any(format_of(config).code is not config.code for config in configs):
        raise InputError("simulate sends frames of one word: for a product, use simulate_product")
    channel = channel_of(channel, burst_length)
    level = None if ideal else full_scale
    build = partial(FrameExperiment, seed=seed, full_scale=level, channel=channel)
    return run_experiment(build, configs, ebn0_db, frames, errors, save, workers, scheduler)


def simulate_product(
    config: Config,
    ebn0_db: Sequence[float],
    *,
    iterations: int | None = None,
    frames: int = 10_000,
    errors: int | None = None,
    seed: int = 0,
    full_scale: float | None = None,
    save: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    channel: str = "awgn",
    column_code: Code | None = None,
    burst_length: float | None = None,
) -> list[dict[str, Any]]:
    """A row of error rates for each Eb/N0, for blocks whose rows and columns are codewords.

    Each half-iteration decodes all rows, or all columns, as a core with soft output does. A frame
    is a whole block; see :func:`simulate` for the other arguments. With several modes each has its
    rows, and its own file to ``save`` in, whose name ends in the mode's number.

    Args:
        iterations: Left out, the configuration's, or 8.
        full_scale: Left out, a clean symbol is ±12 at 6 bits.
        column_code: The columns' code, if it is not the configuration's.
    """
    from .product import ProductExperiment

    channel = channel_of(channel, burst_length)
    settings: Any = {"iterations": iterations, "seed": seed, "full_scale": full_scale}

    def run(own: Config, columns: Code | None, file: Any) -> list[dict[str, Any]]:
        build = partial(ProductExperiment, **settings, channel=channel, column_code=columns)
        return run_experiment(
            lambda each: build(*each), [own], ebn0_db, frames, errors, file, workers, scheduler
        )

    if len(config.modes) == 1:
        return run(config, column_code, save)
    rows = []
    for mode, own in enumerate(config.modes):
        file = save and Path(save).with_stem(f"{Path(save).stem}-{mode}")
        rows += [{"mode": mode, **row} for row in run(own, None if mode else column_code, file)]
    return rows
