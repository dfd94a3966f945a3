"""The gateware, as Amaranth components and as Verilog."""

from .decoder import Decoder
from .emit.design import verilog
from .encoder import Encoder, ProductEncoder
from .engines.ordered.source import PatternSource
from .loading import register_writes
from .tester.tester import Tester

__all__ = [
    "Decoder",
    "Encoder",
    "PatternSource",
    "ProductEncoder",
    "Tester",
    "register_writes",
    "verilog",
]
