"""The gateware, as Amaranth components and as Verilog."""

from .buses.registers import register_writes
from .decoder import Decoder
from .emit.design import verilog
from .patterns.source import PatternSource

__all__ = ["Decoder", "PatternSource", "register_writes", "verilog"]
