"""Benches that run the gateware, bulk decoding, and the Monte Carlo."""

from ..model.formats.passes import DecodedBlocks
from ..model.ports.status import DecodedFrames
from .benches.compare import Mismatch
from .bulk import decode_frames
from .monte_carlo.run import simulate, simulate_product
from .product import decode_product
from .trials.rtl import RtlDecoder, RtlResults
from .trials.soaking import soak
from .trials.verification import Verdict, verify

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
