"""The cycle model: what the search hardware holds on every clock."""

from collections.abc import Iterator

from numpy.typing import ArrayLike

from .config import Config
from .filter_cycles import filter_cycles
from .frame import Frame
from .geometry import Geometry
from .schedule import Cycle


def search_cycles(config: Config, llrs: ArrayLike) -> Iterator[Cycle]:
    """The clocks of one frame's search, from its start; none if the syndrome is zero.

    A search depends on the frame alone, never on the timing of the buses.
    """
    frame = Frame.receive(config, llrs)
    if frame.syndrome:
        for cycle, _ in filter_cycles(Geometry(config), frame):
            yield cycle
