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
    from .monte_carlo.tested import simulate_tester, tester_frame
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
    "simulate_tester",
    "soak",
    "tester_frame",
    "verify",
]

_HOMES = {
    **dict.fromkeys(("RtlDecoder", "RtlResults"), "trials.rtl"),
    **dict.fromkeys(("Verdict", "verify"), "trials.verification"),
    **dict.fromkeys(("simulate_tester", "tester_frame"), "monte_carlo.tested"),
    "soak": "trials.soaking",
}


def __getattr__(name: str) -> Any:
    """What runs the gateware loads on first use: that takes as long as 200,000 frames do."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(f"{__name__}.{_HOMES[name]}:{name}")
