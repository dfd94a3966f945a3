"""The gateware, as Amaranth components and as Verilog."""

from .buses.registers import register_writes
from .decoder import Decoder
from .emit.design import verilog
from .encoder import Encoder
from .generator import PatternSource

__all__ = ["Decoder", "Encoder", "PatternSource", "register_writes", "verilog"]
