"""The gateware, as Amaranth components and as Verilog."""

from .decoder import Decoder
from .export import generate, verilog
from .pattern_source import PatternSource

__all__ = ["Decoder", "PatternSource", "generate", "verilog"]
