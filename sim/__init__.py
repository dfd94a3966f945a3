"""Benches that run the gateware, bulk decoding, and the Monte Carlo."""

from ..model.ports.status import DecodedFrames
from .benches.compare import Mismatch
from .benches.native import RtlDecoder, RtlResults
from .benches.soaking import soak
from .benches.verification import Verdict, verify
from .bulk import decode_frames
from .monte_carlo.run import simulate, simulate_product
from .product import DecodedBlocks, decode_product

__all__ = [
    "DecodedBlocks",
    "DecodedFrames",
    "Mismatch",
    "RtlDecoder",
    "RtlResults",
    "Verdict",
    "decode_frames",
    "decode_product",
    "simulate",
    "simulate_product",
    "soak",
    "verify",
]
