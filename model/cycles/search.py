"""The cycle model: what the search hardware holds on every clock."""

from collections.abc import Iterator
from itertools import islice

from numpy.typing import ArrayLike

from ..config import Config
from ..definitions.frame import Frame
from ..geometry import geometry_of
from ..order import Pattern
from .filter_engine import filter_cycles
from .ml_engine import ml_cycles
from .solve_engine import solve_cycles
from .triage import is_searched
from .window_queue import Cycle

_ENGINES = {"filter": filter_cycles, "solve": solve_cycles}


def _search(config: Config, frame: Frame) -> Iterator[tuple[Cycle, tuple[Pattern, ...]]]:
    geometry = geometry_of(config)
    if is_searched(geometry, frame):
        yield from (ml_cycles if config.exact else _ENGINES[config.engine])(geometry, frame)


def search_cycles(config: Config, llrs: ArrayLike) -> Iterator[Cycle]:
    """The clocks of one frame's search, from its start; none if it needs no search.

    A search depends on the frame alone, never on the timing of the buses.
    """
    for cycle, _ in islice(_search(config, Frame.receive(config, llrs)), config.max_cycles):
        yield cycle


def best_in_time(config: Config, frame: Frame) -> tuple[bool, tuple[Pattern, ...]]:
    """Whether the deadline cuts a search short, and if so, the candidates kept by then."""
    if config.max_cycles is not None:
        around = list(islice(_search(config, frame), config.max_cycles - 1, config.max_cycles + 1))
        if len(around) == 2:
            return True, around[0][1]
    return False, ()
