"""The frames that a rule loses if it has all the time it wants, and the error rate to aim for."""

import json
import logging
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from ...model.config import Config, format_of, pinned_options
from ...model.errors import InputError
from ...sim.bulk import decode_frames
from ...sim.intervals import error_interval
from ...sim.kernels import kernel_of
from ...sim.trials.line import Line
from ...system.cache import cached, source_digest
from ...system.processes import cores
from ...system.threads import Pool, results_of

_log = logging.getLogger("orbgrand")

_ERRORS, _MOST_ERRORS, _QUICK = 600, 10_000, 8
"""A run is long enough for so many at the target, which shows an error rate to a twelfth. It goes
on for more while it has under this fraction of the most frames."""
_LEAST_FRAMES, _FEWEST_ERRORS = 2000, 10
_MOST_WORDS, _MOST_LLRS, _MOST_QUERIES, _SAMPLE_WORDS = 2_000_000, 1 << 27, 2 * 10**8, 200
_USUAL_LOSS, _ALLOWANCE = 1e-3, 1.5
# Tenths of a dB: where the search for a working point starts, its stride, and its ends.
_START, _STRIDE, _LOWEST, _HIGHEST = 128, 16, -96, 608


def _lost(config: Config, line: Line, batch: int) -> tuple[int, int]:
    sent, llrs = line.batch(config, batch)
    return int((decode_frames(config, llrs).words != sent).any(axis=1).sum()), len(sent)


def losses(config: Config, line: Line) -> tuple[int, int]:
    """The frames of a line that are lost, and those that were run. The run ends once it is sure to
    reach the line's ``errors``."""

    def counts() -> Iterator[tuple[int, int]]:
        for start in range(0, line.batches(config), cores()):
            batches = range(start, line.batches(config))[: cores()]
            with Pool(cores()) as pool:
                done = results_of([pool.submit(_lost, config, line, each) for each in batches])
            yield from done

    def run(folder: Path) -> None:
        lost, frames, most = 0, 0, line.errors or line.frames + 1
        for errors, count in counts():
            lost, frames = lost + errors, frames + count
            if lost >= most or lost > (due := most * frames / line.frames) + 4 * due**0.5 + 4:
                break
        (folder / "counts.json").write_text(json.dumps([lost, frames]))

    codes = [(x.rows, np.packbits(x.generator).tobytes()) for x in format_of(config).codes.values()]
    design = codes, config.code.offset, pinned_options(config)
    key = [source_digest("model", "sim", "sizing"), np.__version__, design, line, line.settings]
    lost, frames = json.loads((cached("losses", key, run) / "counts.json").read_text())
    return lost, frames


def most_frames(config: Config, line: Line) -> int:
    """As many as the Verilog gets through in about a minute, at a line's noise."""
    frames = format_of(config)
    llrs = line._replace(frames=_SAMPLE_WORDS * config.code.n // frames.code.n + 1).batch(
        config, 0
    )[1]
    queries = kernel_of([config]).decode(frames.words(llrs, "code")).queries.mean()
    words = min(_MOST_WORDS, _MOST_LLRS // config.code.n, _MOST_QUERIES // max(1, queries))
    return max(_LEAST_FRAMES, int(words) * config.code.n // frames.code.n)


def working_point(config: Config, line: Line) -> float:
    """The Eb/N0 at which a configuration loses about one frame in 1,000. It comes from above, as
    noisy frames take far longer."""
    _log.info("looking for the Eb/N0 at which one frame in %d is lost", 1 / _USUAL_LOSS)
    frames = round(2 * _FEWEST_ERRORS / _USUAL_LOSS)

    def suffices(tenths: int) -> bool:
        trial = line._replace(ebn0_db=tenths / 10, frames=frames, errors=2 * _FEWEST_ERRORS + 1)
        lost, run = losses(config, trial)
        return lost <= _USUAL_LOSS * run

    high = next(filter(suffices, range(_START, _HIGHEST + 1, 4 * _STRIDE)), None)
    if high is None:
        raise InputError("more than one frame in 1,000 is lost at any Eb/N0: give --ebn0")
    while high > _LOWEST and suffices(high - _STRIDE):
        high -= _STRIDE
    points = range(high - _STRIDE + 1, high + 1)
    return points[bisect_left(points[:-1], True, key=suffices)] / 10


def _frames_for(bler: float, most: int) -> int:
    return min(most, round(max(_ERRORS / bler, min(_MOST_ERRORS / bler, most / _QUICK))))


def _bounded(line: Line, bler: float) -> Line:
    """With the fewest ``errors`` at which the 95% interval reaches above an error rate."""
    counts = range(line.frames + 1)
    highest = partial(error_interval, frames=line.frames)
    return line._replace(errors=bisect_right(counts, bler, key=lambda each: highest(each)[1]))


def given_target(line: Line, bler: float) -> Line:
    """The run of at most a line's frames that shows an error rate, and the ``errors`` that fail."""
    if bler * line.frames < _FEWEST_ERRORS:
        raise InputError(
            f"{line.frames} frames cannot show a --bler of {bler:g}: give --frames "
            f"{round(3 * _FEWEST_ERRORS / bler)} and wait, or give a higher one at a lower --ebn0"
        )
    return _bounded(line._replace(frames=_frames_for(bler, line.frames)), bler)


def usual_target(config: Config, line: Line) -> tuple[Line, float]:
    """The same for half as much again as a configuration loses, with that error rate. If it loses
    next to nothing, that is the least which the frames can show."""
    _log.info("measuring what the plain design loses at %g dB", line.ebn0_db)
    most, frames, lost = line.frames, 0, 0
    while (wanted := _frames_for(_ALLOWANCE * max(lost, 5) / max(frames, 1), most)) > 1.2 * frames:
        lost, frames = losses(config, line._replace(frames=wanted))
    bler = max(_ALLOWANCE * lost / frames, 1.06 * error_interval(min(frames, lost + 3), frames)[1])
    bler = min(1.0, float(f"{bler:.3g}"))
    return _bounded(line._replace(frames=frames), bler), bler
