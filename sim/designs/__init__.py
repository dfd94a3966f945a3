"""How each design checks a recording: a file here, and a line in the table."""

from ...model.config import Config, design_of
from ...model.designs import DESIGNS
from ...model.designs.design import Design
from .chase import ChaseCheck, ProductCheck
from .check import Check
from .search import SearchCheck

CHECKS: dict[type[Design], type[Check]] = {
    DESIGNS["word", "ml"]: SearchCheck,
    DESIGNS["packet", "ml"]: SearchCheck,
    DESIGNS["word", "chase"]: ChaseCheck,
    DESIGNS["product", "chase"]: ProductCheck,
}


def check_of(config: Config) -> Check:
    """The check of a configuration's decoder."""
    return CHECKS[type(design_of(config))](config)
