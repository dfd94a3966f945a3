"""Which frames need a search, and which core runs it."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from ..definitions.frame import Frame
from ..geometry import Geometry


def lone_rank(frame: Frame, reach: int) -> int:
    """The first rank up to ``reach`` whose flip alone gives a codeword; 0 if there is none."""
    ranks = range(1, reach + 1)
    return next((rank for rank in ranks if frame.columns[rank] == frame.syndrome), 0)


def _outweighs_rivals(geometry: Geometry, frame: Frame) -> bool:
    """Whether no error, or a lone one, leads every rival for certain.

    A rival holds d − 1 other positions. If few are light, j of them outweigh the bar together.
    """
    config, share = geometry.config, geometry.triage_share
    rank = lone_rank(frame, config.ranks) if share else 0
    if not share or (frame.syndrome and not rank):
        return False
    bar = frame.magnitudes[rank] + max(1, config.gap)
    return sum(share * each < bar for each in frame.magnitudes[1:]) < geometry.distance - share


def is_searched(geometry: Geometry, frame: Frame) -> bool:
    """Whether a well-formed frame reaches an engine."""
    if not (frame.syndrome or geometry.config.needs_rivals):
        return False
    return not (lone_rank(frame, geometry.triage_reach) or _outweighs_rivals(geometry, frame))


def cores_in_turn(geometry: Geometry, searched: Iterable[bool]) -> Iterator[int]:
    """The core for each frame since a reset. On a wide bus, only searched frames take a turn."""
    turns = accumulate((each or not geometry.config.wide for each in searched), initial=0)
    return (turn % geometry.config.cores for turn in turns)
