"""How a design's frames are made from the random numbers."""

from typing import NamedTuple

from ..config import Config, design_of, format_of
from .noise import DRAW_BITS, STATE_BITS, WORD_BITS, origin


class Sizes(NamedTuple):
    """All copies of the generator take a step for each beat. A frame's message is the states of the
    first few on its first beat. Each other copy serves two lanes, the lower with its low half.

    Attributes:
        lanes: Those of the bus that carry an LLR on some beat.
        message_origins, noise_origins: Those of both kinds of copies.
    """

    lanes: int
    beats: int
    message_origins: list[int]
    noise_origins: list[int]


def sizes_of(config: Config) -> Sizes:
    """Those of a design that can have a tester."""
    format_of(config).need_words("the tester sends frames of one word of one size")
    design, code = design_of(config), config.code
    lanes, messages = min(design.llrs_per_beat, code.n), -(-code.k // STATE_BITS)
    origins = [*map(origin, range(messages + -(-lanes * DRAW_BITS // WORD_BITS)))]
    return Sizes(lanes, design.beats, origins[:messages], origins[messages:])
