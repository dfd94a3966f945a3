"""How each design checks a recording: a file here, and a line in the table."""

from ...model.config import Config, design_of
from ...model.designs import Chaser, Packets, Searching, Turbo
from ...model.designs.design import Design
from .chase import ChaseCheck, ProductCheck
from .check import Check
from .search import SearchCheck

CHECKS: dict[type[Design], type[Check]] = {
    Searching: SearchCheck,
    Packets: SearchCheck,
    Chaser: ChaseCheck,
    Turbo: ProductCheck,
}


def check_of(config: Config) -> Check:
    """The check of a configuration's decoder."""
    return CHECKS[type(design_of(config))](config)
