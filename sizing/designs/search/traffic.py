"""A model of how frames queue for a pool of cores, given the lengths of their searches."""

from typing import NamedTuple, Self

import numpy as np

from ....model.config import Config
from ....model.designs.search.design import Searching
from ....model.designs.search.schedule import CUT_LATENCY
from ....sim.kernels.queueing import queued
from ....sim.trials.line import Line
from ..offer import Pace
from .lengths import lead_of, lengths_of

_NEVER = 1 << 40


class Pool(NamedTuple):
    """What :func:`queued` must know of a design, in its order. Ages count from a frame's last
    beat."""

    cores: int
    core_slots: int
    capacity: int
    beats: int
    waits: int
    loading: int
    parts: int
    loads_ahead: int
    leaving: int
    deadline: int
    cut_off: int

    @classmethod
    def of(cls, design: Searching, beats: int, loading: int, parts: int, ahead: bool) -> Self:
        """For a design whose input and loading take these clocks."""
        return cls(
            *(design.cores, design.core_slots, design.capacity, beats),
            *(design.to_search - loading, loading, parts, ahead),
            leaving=design.idle_latency(0) - design.to_search - design.engine.longest // 2,
            deadline=design.max_cycles or _NEVER,
            cut_off=design.schedule.cut_off + CUT_LATENCY if design.schedule else _NEVER,
        )


def modelled(config: Config, design: Searching, pool: Pool, line: Line, period: float) -> Pace:
    """The pace of a design that gives this configuration's words."""
    steady = line._replace(period=None)
    whole, needs, lead = lengths_of(config, design, steady)
    more = round(lead_of(config, design, steady) - lead)
    bounds = np.array([line.period or 0, period, (line.errors or 1) / line.frames], np.float64)
    frames, lost, clocks = queued(whole, needs, more, np.array(pool, np.int64), bounds)
    return Pace(lost / frames, clocks / frames)
