"""Codes, constraints, the pattern order, the channel, and the golden and cycle models."""

from .channel import noisy_frames, quantise
from .codes.code import Code
from .codes.constraints import Constraints
from .codes.product import ProductCode
from .config import Config
from .cycles.search import search_cycles
from .cycles.window_queue import Cycle
from .definitions.frame import Result
from .definitions.plain import decode_plain
from .errors import InputError, OrbgrandError, ToolError
from .files.llrs import read_llrs
from .loading import load_code
from .order import Limit, patterns
from .ports.outcome import decode

__all__ = [
    "Code",
    "Config",
    "Constraints",
    "Cycle",
    "InputError",
    "Limit",
    "OrbgrandError",
    "ProductCode",
    "Result",
    "ToolError",
    "decode",
    "decode_plain",
    "load_code",
    "noisy_frames",
    "patterns",
    "quantise",
    "read_llrs",
    "search_cycles",
]
