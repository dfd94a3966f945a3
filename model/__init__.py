"""Codes, constraints, the pattern order, the channel, and the golden and cycle models."""

from .channel import noisy_frames, quantise
from .codes.catalogue import load_code
from .codes.code import Code
from .codes.constraints import Constraints
from .codes.product import ProductCode
from .config import Config
from .cycles.search import search_cycles
from .cycles.window_queue import Cycle
from .errors import InputError, OrbgrandError, ToolError
from .files.llrs import read_llrs
from .frame import Result
from .golden import decode
from .order import Limit, patterns
from .plain import decode_plain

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
