"""The gateware, as Amaranth components and as Verilog."""

from .decoder import Decoder
from .export import verilog
from .pattern_source import PatternSource
from .registers import register_writes

__all__ = ["Decoder", "PatternSource", "register_writes", "verilog"]
