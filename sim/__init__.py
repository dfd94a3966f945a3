"""Benches that run the gateware."""

from .compare import Mismatch
from .native import RtlDecoder, RtlResults
from .verification import Verdict, verify

__all__ = ["Mismatch", "RtlDecoder", "RtlResults", "Verdict", "verify"]
