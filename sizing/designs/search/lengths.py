"""How long the searches of many frames take, from the cycle model's runs on a few of them.

Rare frames decide what is lost. So the frames are put in order of how hard they look. The hardest
few are all run; further down, one stands for ever more of its neighbours.
"""

import logging
from collections.abc import Callable
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.config import Config, given_options
from ....model.designs.search.design import Searching
from ....model.options import arguments
from ....model.rules.frame import Frame
from ....sim.bulk import decode_frames
from ....sim.trials.line import Line
from ....system.cache import cached, source_digest

_SAMPLES = 150
_CLOCKS = 120_000
"""What the runs of one order may take, which is a few seconds."""
_MOST_FRAMES, _MOST_LLRS = 200_000, 1 << 24
_USUAL_FRAMES, _MOST_KNOWN = 20, 128


class Lengths(NamedTuple):
    """For each frame, the clocks of its ``whole`` search, and those that it ``needs`` to come upon
    the word that was sent. Both are 0 without a search, and the second also if that word loses.
    They count the ``lead`` of the design that was run."""

    whole: NDArray[np.int32]
    needs: NDArray[np.int32]
    lead: float


_known: dict[Any, Lengths] = {}


class _Frames(NamedTuple):
    """Frames, their errors, and two orders of them, hardest first: by the errors' magnitudes, which
    bound a search, and by the turn of their guess."""

    llrs: NDArray[np.int8]
    errors: NDArray[np.bool_]
    by_metric: NDArray[np.intp]
    by_turn: NDArray[np.intp]


@lru_cache(maxsize=4)
def _frames(config: Config, line: Line, _settings: object) -> _Frames:
    line = line._replace(frames=min(line.frames, _MOST_FRAMES, _MOST_LLRS // config.code.n))
    batches = (line.batch(config, each) for each in range(line.batches(config)))
    sent, llrs = map(np.concatenate, zip(*batches, strict=True))
    errors, magnitudes = sent != (llrs < 0), np.abs(llrs)
    ranked = np.take_along_axis(errors, np.argsort(magnitudes, kind="stable"), axis=1)
    guessed = ranked[:, config.code.redundancy :]
    metrics = (magnitudes * errors).sum(axis=1)
    turns = np.lexsort((metrics, guessed.argmax(axis=1), guessed.sum(axis=1)))
    return _Frames(llrs, errors, np.lexsort((errors.sum(axis=1), metrics))[::-1], turns[::-1])


def _spread(order: NDArray[np.intp], run: Callable[[int, int], int]) -> NDArray[np.int32]:
    """Each frame's clocks, from a ``run`` of some, for at most so many. It goes up from the
    easiest; those that it has no time left for count as twice the longest."""
    edges = np.unique(np.geomspace(1, len(order) + 1, _SAMPLES).round().astype(int)) - 1
    edges = np.union1d(edges, np.linspace(0, len(order), _SAMPLES // 3).astype(int))
    clocks, left, longest = np.zeros(len(order), np.int32), _CLOCKS, 0
    for start, stop in zip(edges[-2::-1], edges[:0:-1], strict=True):
        taken = run(order[(start + stop) // 2], _CLOCKS // 4) if left > 0 else 2 * longest
        clocks[order[start:stop]] = taken
        if left > 0:
            left, longest = left - taken, max(longest, taken)
    return clocks


def _whole(design: Searching, frames: _Frames, index: int, most: int) -> int:
    return sum(
        1 for _ in islice(design.clocks(Frame.receive(design.rule, frames.llrs[index])), most)
    )


def _needs(config: Config, design: Searching, frames: _Frames, index: int, most: int) -> int:
    llrs, errors = frames.llrs[index], frames.errors[index]
    if not errors.any() or (decode_frames(config, llrs).words[0] != (llrs < 0) ^ errors).any():
        return 0
    frame, clocks = Frame.receive(design.rule, llrs), 0
    sent = tuple((np.flatnonzero(errors[frame.positions]) + 1).tolist())
    for clocks, (_, kept) in enumerate(islice(design.clocks(frame), most), 1):  # noqa: B007
        if kept[:1] == (sent,):
            break
    return clocks


def lead_of(config: Config, design: Searching, line: Line) -> float:
    """The mean clock on which a search has had as many columns as there are checks. That is where
    designs with the same engine differ."""
    return float(np.mean([design.arrivals(each)[-1] for each in _lightest(config, line)]))


@lru_cache(maxsize=64)
def _lightest(config: Config, line: Line) -> list[list[int]]:
    llrs = line._replace(frames=_USUAL_FRAMES).batch(config, 0)[1]
    return np.sort(np.abs(llrs))[:, : config.code.redundancy].tolist()


def lengths_of(config: Config, design: Searching, line: Line) -> Lengths:
    """Those of a design that gives this configuration's words, or of one with the same engine."""
    key = design.engine, design.triage, design.clean_zeros, line, line.settings
    if key not in _known:
        _known[key] = _measured(config, design, line, key)
        while len(_known) > _MOST_KNOWN:
            del _known[next(iter(_known))]
    return _known[key]


def _measured(config: Config, design: Searching, line: Line, key: object) -> Lengths:
    def run(folder: Path) -> None:
        options = given_options(config) | {"checkers": design.checkers}
        flags = " ".join(arguments(options | {"llrs_per_beat": design.llrs_per_beat}))
        logging.getLogger("orbgrand").info("modelling the searches of %s", flags)
        frames = _frames(config, line, line.settings)
        whole = _spread(frames.by_metric, partial(_whole, design, frames))
        needs = _spread(frames.by_turn, partial(_needs, config, design, frames))
        # The two orders disagree on a frame. The longest searches go to those that need them.
        whole[np.argsort(np.maximum(whole, needs), kind="stable")] = np.sort(whole)
        lead = lead_of(config, design, line)
        np.savez_compressed(folder / "lengths", whole=whole, needs=needs, lead=lead)

    code = np.packbits(config.code.generator).tobytes(), config.code.rows, config.code.offset
    versions = source_digest("model", "sim", "sizing"), np.__version__
    with np.load(cached("lengths", [versions, code, key], run) / "lengths.npz") as saved:
        return Lengths(saved["whole"], saved["needs"], float(saved["lead"]))
