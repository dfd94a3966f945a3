"""Warnings about values that are no LLRs, or whose scale wastes the decoder's bits."""

from typing import Any

import numpy as np

from ...model.quantiser import OUTLIER
from .arrays import Array
from .shape import Shape

# A clean symbol may be at full scale, where half of all LLRs saturate.
_LOUD = 1.2


def as_singles(values: Array) -> Array:
    """Floats of half the size. Those out of their range stay finite, and not zero."""
    with np.errstate(all="ignore"):
        sizes = np.abs(values, dtype=np.float64)
        np.clip(sizes, 1e-30, 1e30, out=sizes, where=np.isfinite(sizes) & (sizes > 0))
        return np.copysign(sizes, values, out=sizes).astype(np.float32)


def one_sided(values: Array, shape: Shape) -> str:
    """A warning if no value is on the side of bit 1, and so every frame is the zero word."""
    highest = float(values.max())
    width = max(2, int(np.ceil(min(highest, 1e30))).bit_length()) if highest > 0 else 2
    remedy = f"if they are unsigned soft bits, pass --soft-bits {width}"
    if width > 8 or shape.modulation:
        remedy = "if they are unsigned soft bits, subtract them from their centre"
    if highest <= 1:
        remedy = "if they are the probabilities p of a 1, give 1 - 2p"
        if ((values == 0) | (values == 1)).all() and not shape.modulation:
            remedy = f"they look like bits, so {shape.as_bits()}"
    if not (soft_bits := shape.width):
        return f"no value is negative, so all bits read alike; {remedy}" * bool(values.min() >= 0)
    problem = f"no value is in the upper half of 0 to {2**soft_bits - 1}, so all bits read alike"
    return f"{problem}; {remedy}" * (highest < 2 ** (soft_bits - 1))


def mostly_known(values: Array) -> str:
    """A warning if known bits are too many to be outliers, so that ``auto`` drowns the others."""
    sizes = np.abs(values, out=np.zeros_like(values), where=np.isfinite(values))
    largest = sizes.max(axis=1, keepdims=True)
    known, drowned = sizes == largest, (sizes > 0) & (sizes < largest / OUTLIER)
    split = (known | drowned | (sizes == 0)).all(axis=1)
    split &= (known.sum(axis=1) >= drowned.sum(axis=1)) & (drowned.mean(axis=1) >= 1 / 8)
    return (
        "most magnitudes are equal and far above the rest, which --scale auto rounds to zero: "
        "if they are known bits, give them as inf, or give a fixed --scale"
    ) * bool(split.mean() > 0.5)


def badly_scaled(values: Array, scale: Any, top: int) -> str:
    """A warning if a fixed ``scale`` does not suit LLRs that saturate at ``top``."""
    sizes = np.abs(values[(values != 0) & np.isfinite(values)])
    if not sizes.size:
        return ""
    level = float(np.median(sizes)) * (scale or 1)
    if level <= 0.5:
        return "most LLRs round to zero: try --scale auto"
    # Bytes are the decoder's own format, and saturation takes nothing from those that are alike.
    varied = ((sizes >= top) & (sizes < sizes.max() - 1)).mean() > 0.02
    if level <= top or not (scale or (level > _LOUD * top and varied)):
        return ""
    remedy = "try --scale auto" + ", or --llr-bits 8" * (level <= 127)
    return f"most LLRs saturate at {top}, the limit of --llr-bits {top.bit_length() + 1}: {remedy}"
