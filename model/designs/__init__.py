"""The designs. Each is a circuit that finds a rule's word, with a room here and a line in the
table. A room holds sizes and timing; the gateware is built from them, in its room in ``hw``."""

from ..engines import ENGINES
from .chase.design import Chaser
from .chase.product import Turbo
from .design import Design
from .search.design import Searching
from .search.packets import Packets

DESIGNS: dict[tuple[str, str | None], type[Design]] = {
    **{("word", engine): Searching for engine in ENGINES},
    ("packet", "ml"): Packets,
    ("word", "chase"): Chaser,
    ("product", "chase"): Turbo,
}
"""By a frame's format, and the circuit that its rule names."""
