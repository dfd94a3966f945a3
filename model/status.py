"""The decoder's output beat: a word, and its status in ``tuser``."""

from numpy.typing import ArrayLike

from .config import Config
from .frame import Frame
from .gf2 import Bits
from .golden import outcome

FOUND, MISFRAMED, LATE = 1, 2, 4
WEIGHT_SHIFT = 16


def port_values(config: Config, llrs: ArrayLike) -> tuple[Bits, int]:
    """The word and the ``tuser`` that a well-formed frame must give."""
    frame = Frame.receive(config, llrs)
    ranks, late = outcome(config, frame)
    user = 0 if ranks is None else FOUND | sum(ranks) << WEIGHT_SHIFT
    return frame.flipped(ranks or ()), user | LATE * late
