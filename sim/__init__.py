"""Benches that run the gateware, and the Monte Carlo."""

from .benches.compare import Mismatch
from .benches.native import RtlDecoder, RtlResults
from .benches.soaking import soak
from .benches.verification import Verdict, verify
from .monte_carlo.run import simulate

__all__ = ["Mismatch", "RtlDecoder", "RtlResults", "Verdict", "simulate", "soak", "verify"]
