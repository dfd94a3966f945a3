"""Which frames need a search, and which core runs it."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from ..frame import Frame
from .geometry import Geometry


def lone_rank(frame: Frame, reach: int) -> int:
    """The first rank up to ``reach`` whose flip alone gives a codeword; 0 if there is none."""
    ranks = range(1, reach + 1)
    return next((rank for rank in ranks if frame.columns[rank] == frame.syndrome), 0)


def is_searched(geometry: Geometry, frame: Frame) -> bool:
    """Whether a well-formed frame reaches an engine."""
    if geometry.config.soft_output:
        return True
    return frame.syndrome != 0 and not lone_rank(frame, geometry.triage_reach)


def cores_in_turn(geometry: Geometry, searched: Iterable[bool]) -> Iterator[int]:
    """The core for each frame since a reset. On a wide bus, only searched frames take a turn."""
    turns = accumulate((each or not geometry.config.wide for each in searched), initial=0)
    return (turn % geometry.config.cores for turn in turns)
