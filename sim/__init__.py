"""Benches that run the gateware, bulk decoding, and the Monte Carlo."""

import pkgutil
from typing import TYPE_CHECKING, Any

from ..model.formats.passes import DecodedBlocks
from ..model.ports.status import DecodedFrames
from .benches.compare import Mismatch
from .bulk import decode_frames
from .monte_carlo.run import simulate, simulate_product
from .product import decode_product

if TYPE_CHECKING:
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

_TRIALS = {"RtlDecoder": "rtl", "RtlResults": "rtl", "soak": "soaking"}
_TRIALS |= {"Verdict": "verification", "verify": "verification"}


def __getattr__(name: str) -> Any:
    """What runs the gateware loads on first use: that takes as long as 200,000 frames do."""
    if name not in _TRIALS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(f"{__name__}.trials.{_TRIALS[name]}:{name}")
