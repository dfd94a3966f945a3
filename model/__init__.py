"""Codes, constraints, the pattern order, the channel, and the golden and cycle models."""

from .catalogue import load_code
from .channel import noisy_frames, quantise
from .code import Code
from .config import Config
from .constraints import Constraints
from .cycles import search_cycles
from .errors import InputError, OrbgrandError, ToolError
from .files.llrs import read_llrs
from .frame import Result
from .golden import decode
from .order import Limit, patterns
from .plain import decode_plain
from .schedule import Cycle

__all__ = [
    "Code",
    "Config",
    "Constraints",
    "Cycle",
    "InputError",
    "Limit",
    "OrbgrandError",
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
