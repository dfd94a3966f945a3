"""Codes, constraints, the pattern order, the channel, and the golden and cycle models."""

import pkgutil
from typing import TYPE_CHECKING, Any

from .channel import noisy_frames
from .codes.code import Code
from .codes.constraints import Constraints
from .codes.lines import LineCoding
from .codes.product import ProductCode
from .config import Config
from .decoding import decode, decode_plain, search_cycles
from .engines.cycle import Cycle
from .errors import InputError, OrbgrandError, ToolError
from .order import Limit, patterns
from .quantiser import quantise
from .rules.frame import Result

if TYPE_CHECKING:
    from ..inputs.files.llrs import read_llrs
    from ..inputs.loading import load_code
    from ..inputs.manifest import load_config

__all__ = [
    "Code",
    "Config",
    "Constraints",
    "Cycle",
    "InputError",
    "Limit",
    "LineCoding",
    "OrbgrandError",
    "ProductCode",
    "Result",
    "ToolError",
    "decode",
    "decode_plain",
    "load_code",
    "load_config",
    "noisy_frames",
    "patterns",
    "quantise",
    "read_llrs",
    "search_cycles",
]

_READERS = {"load_code": "orbgrand.inputs.loading", "read_llrs": "orbgrand.inputs.files.llrs"}
_READERS |= {"load_config": "orbgrand.inputs.manifest"}


def __getattr__(name: str) -> Any:
    """The readers are public here, but the model does not depend on them."""
    if name not in _READERS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(f"{_READERS[name]}:{name}")
