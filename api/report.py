"""Measuring designs, and choosing one for a requirement."""

from orbgrand.sizing.fit.choice import fit
from orbgrand.sizing.report import report

__all__ = ["fit", "report"]
