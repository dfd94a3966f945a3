"""``--max-latency``: the ages at which frames run out of time. A frame's *age* counts from its last
beat."""

from typing import NamedTuple

MOST_BUFFERS = 2048
MOST_LATENCY = 1 << 16
CUT_LATENCY = 2
"""From a frame's reaching its cut-off to the last clock of its search."""


class Schedule(NamedTuple):
    """Each search runs until its frame is as old as the cut-off. That leaves just the time to spell
    its result out. If other results are in the way, the word leaves without it, so the promise
    rests on the output alone.

    Frames are numbered as they pass the sieve, and age in that order. So it takes no time stamp
    to tell whether one is too old, only a count of those that are.

    Attributes:
        numbered: The age at which a frame gets its number.
        cut_off: That from which its search is ended, or not begun.
        overdue: That at which its word goes to the output, with or without a correction.
        bits: Of a number. They tell apart all frames of which anything is left in the decoder.
    """

    numbered: int
    cut_off: int
    overdue: int
    bits: int
