"""Frames on their way through a pool of cores, with a search's length for each."""

import numpy as np

from .jit import compiled
from .steps import Array

# A run ends once it is this many times past its bounds, and by so many frames and clocks besides.
_HOPELESS, _SPARE_FRAMES, _SPARE_CLOCKS = 3, 20, 50_000


@compiled
def queued(
    whole: Array, needs: Array, more: int, pool: Array, bounds: Array
) -> tuple[int, int, float]:
    """The frames that were run, those that got fewer clocks than each ``needs``, and the clocks.

    Every search takes ``more`` clocks. The ``bounds`` are the line's period, or 0 if it waits; and
    the mean clocks and the share of lost frames that are hoped for.
    """
    cores, core_slots, capacity, beats, waits, loading, parts = pool[:7]
    ahead, leaving, deadline, cut_off = pool[7:]
    # For each core: when it has room for a frame, when its search ends, and its frames so far.
    room, free, taken = np.zeros(cores), np.zeros(cores), np.zeros(cores, np.int64)
    left, released = np.zeros(len(whole)), np.zeros((cores, core_slots))
    arrived = dealt = latest = 0.0
    lost = 0
    for i in range(len(whole)):
        arrived = max(arrived + beats, i * bounds[0])
        if i >= capacity:
            arrived = max(arrived, left[i - capacity] + beats + 1)
        done, core, due = arrived + waits, -1, arrived + cut_off
        if whole[i]:
            ready = max(done, dealt)
            first = 0
            for other in range(1, cores):
                if max(room[other], ready) < max(room[first], ready):
                    first = other
            loaded = max(ready, room[first]) + loading
            start, given = max(loaded, free[first] + 1), 0.0
            if loaded < due:
                core, dealt = first, loaded - loading + parts
                given = max(1, min(whole[i] + more, deadline, due - start))
                free[core] = start + given
                room[core] = (start if ahead else start + given) - loading + parts + 2
            lost += needs[i] > 0 and given < min(needs[i], whole[i]) + more
            done = min(start + given, due) + leaving
        left[i] = latest = max(done, latest + 1)
        if core >= 0:
            released[core, taken[core] % core_slots] = latest
            taken[core] += 1
            room[core] = max(room[core], released[core, taken[core] % core_slots])
        if lost > _SPARE_FRAMES + _HOPELESS * bounds[2] * i:
            return i + 1, lost, arrived
        if arrived > _SPARE_CLOCKS + _HOPELESS * bounds[1] * i:
            return i + 1, lost, arrived
    return len(whole), lost, arrived
