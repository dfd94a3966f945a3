"""From a receiver's values to the decoder's LLRs."""

import math
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, check_range

FULL_SCALE = 1.5
"""The received amplitude at which LLRs saturate. Lower blurs the high ranks, higher the low."""
AUTO_MEAN = 0.58
"""The share of full scale that ``auto`` gives a frame's mean magnitude."""
OUTLIER = 32
"""The multiple of a frame's median magnitude from which one is an outlier."""
# Fading reaches that now and then, but hardly these multiples of the rest or of the median.
_APART, _SURELY = 8, 80

Scale = float | Literal["auto"]


def product_level(llr_bits: int) -> float:
    """A clean symbol in a product code. It leaves room to add extrinsic LLRs."""
    return 12 * 2.0 ** (llr_bits - 6)


def _outliers(values: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which magnitudes are far above the median of their frame's finite ones that are not 0.

    More than a quarter must be alike, as known bits are: else they are what a deep fade has left.
    """
    sizes = np.abs(values, out=np.zeros_like(values), where=np.isfinite(values))
    heard = (sizes > 0).sum(axis=-1, keepdims=True)
    median = np.take_along_axis(np.sort(sizes), -np.maximum(1, (heard + 1) // 2), axis=-1)
    far = sizes / OUTLIER > median
    largest = sizes.max(axis=-1, keepdims=True)
    rest = sizes.max(axis=-1, keepdims=True, where=~far, initial=0)
    far &= (largest / _APART > rest) | (largest / _SURELY > median)
    alike = ~(far & (sizes < 0.9 * largest)).any(axis=-1, keepdims=True)
    outliers: NDArray[np.bool_] = far & (alike | (4 * far.sum(axis=-1, keepdims=True) <= heard))
    return outliers


def levelled(llrs: ArrayLike) -> NDArray[np.float64]:
    """Each frame divided by the mean of its finite magnitudes, unless that is 0.

    Outliers, such as known bits, become infinite first.
    """
    values = np.array(llrs, dtype=np.float64, ndmin=1)
    if values.size:
        values[_outliers(values)] *= np.inf
    finite = np.isfinite(values)
    shares = np.abs(values)
    shares /= np.maximum(1, finite.sum(axis=-1, keepdims=True))
    means = shares.sum(axis=-1, keepdims=True, where=finite)
    values /= np.where(means > 0, means, 1)
    return values


def needs_scale(frames: NDArray[Any], top: int) -> NDArray[np.bool_]:
    """Which rows cannot be meant as the decoder's own LLRs, which saturate at ``top``: those that
    hold a fraction, or whose finite magnitudes have a mean over twice that."""
    if frames.dtype.kind in "biu":  # A fraction of the work, for the commonest input.
        if -2 * top <= frames.min(initial=0) and frames.max(initial=0) <= 2 * top:
            return np.zeros(len(frames), bool)
        sizes = np.abs(frames, dtype=np.float32)
        return np.asarray(sizes.sum(axis=1) > 2 * top * frames.shape[1])
    finite = np.isfinite(frames)
    sizes = np.abs(frames, out=np.zeros_like(frames), where=finite)
    with np.errstate(over="ignore"):
        loud = sizes.sum(axis=1, dtype=np.float64) > 2 * top * finite.sum(axis=1)
    return np.asarray(loud | (sizes != np.rint(sizes)).any(axis=1))


def quantise(llrs: ArrayLike, *, scale: Scale, llr_bits: int = 6) -> NDArray[np.int8]:
    """Multiply LLRs by ``scale``, round them, and saturate them to ``llr_bits``.

    With ``"auto"``, each frame, along the last axis, gets a mean magnitude of 0.58 of full scale.
    Magnitudes far above its median, such as known bits, saturate and do not count.
    """
    top = (1 << (check_range("the number of LLR bits", llr_bits, 2, 8) - 1)) - 1
    if scale == "auto":
        llrs, scale = levelled(llrs), AUTO_MEAN * top
    if isinstance(scale, str) or not 0 < scale < math.inf:
        raise InputError(f"the LLR scale must be a positive number or auto, not {scale}")
    if scale == 1 and isinstance(llrs, np.ndarray) and llrs.dtype.kind == "i":
        return np.asarray(llrs.clip(-top, top), np.int8)
    with np.errstate(all="ignore"):
        values = np.array(llrs, dtype=np.float64)
        values *= scale
    if np.isnan(values).any():
        raise InputError("an LLR is NaN")
    return np.clip(np.rint(values, out=values), -top, top, out=values).astype(np.int8)


def channel_scale(llr_bits: int, sigma: float, full_scale: float = FULL_SCALE) -> float:
    """The factor from received symbols of ±1 to the decoder's LLRs.

    Where the noise is stronger than the signal it sets the level, as gain control would.
    """
    return ((1 << (llr_bits - 1)) - 1) / (full_scale * max(1.0, sigma))
