"""Benches that run the gateware, and the Monte Carlo."""

from .compare import Mismatch
from .monte_carlo import simulate
from .native import RtlDecoder, RtlResults
from .soak_test import soak
from .verification import Verdict, verify

__all__ = ["Mismatch", "RtlDecoder", "RtlResults", "Verdict", "simulate", "soak", "verify"]
