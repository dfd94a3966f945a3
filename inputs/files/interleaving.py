"""Notices bare values that are read in halves, as float64 or I and Q are when taken for float32."""

import logging

import numpy as np

from .arrays import Array
from .levels import as_singles
from .shape import Blocks, Shape

_SAMPLE_VALUES, _FEWEST = 1 << 13, 32
_SHARES = np.linspace(0.1, 0.9, 9)
# Octaves between a float's quartiles, from which its exponent is random bits.
_WILD = 20


def _outweighs(first: Array, second: Array) -> bool:
    """Whether one side's sorted magnitudes beat the other's in well over three pairs of four, which
    is as far apart as the two bits of a 16-QAM axis get."""
    places = np.searchsorted(second, first, "left") + np.searchsorted(second, first, "right")
    lead = abs(places.mean() / (2 * len(second)) - 0.5)
    return bool(lead > 0.25 + max(0.03, 1 / np.sqrt(len(second))))


def _is_wild(sizes: Array) -> bool:
    low, high = np.quantile(sizes, [0.25, 0.75], method="nearest")
    return bool(low > 0 and high / 2**_WILD > low)


def _unevenness(sizes: Array, full: int) -> float:
    """How far magnitudes are from filling an integer's range evenly, as low bytes do."""
    return float(np.abs(np.quantile(sizes, _SHARES) / full - _SHARES).max())


def _alternates(values: Array, shape: Shape) -> bool:
    if len(values) < 2 * _FEWEST:
        return False
    if shape.bits:
        return bool(values[::2].mean() > 0.2 and not values[1::2].any())
    sizes = np.abs(as_singles(values) - (2**shape.width - 1) / 2)  # LLRs have width 0.
    even, odd = (np.sort(half[np.isfinite(half)]) for half in (sizes[::2], sizes[1::2]))
    if min(len(even), len(odd)) < _FEWEST:
        return False
    if values.dtype.kind == "i" and len(odd) >= 8 * _FEWEST:
        full = np.iinfo(values.dtype).max
        if _unevenness(even, full) < 0.06 and _unevenness(odd, full) > 0.2:
            return True
    return _outweighs(even, odd) or (_is_wild(even) and not _is_wild(odd))


def _remedy(shape: Shape, bare: bool) -> str:
    if shape.modulation == "qpsk":
        return "if Q is only noise, pass --complex bpsk"
    if shape.modulation or not bare:
        return "if they are halves of wider values, or I and Q, save them with that type"
    types = "--raw int16" if shape.width else "--raw float64, or --raw complex64 --complex bpsk"
    return f"if they are halves of wider values, or I and Q, give their type, as in {types}"


def watched(blocks: Blocks, shape: Shape, bare: bool) -> Blocks:
    """The same blocks, with a warning if every second one of the first values is unlike the rest.

    It comes ahead of them, since a misread float may be NaN and end the run.
    """
    sample: Array | None = np.empty(0, bool)
    for unit, first, block in blocks:
        if sample is not None:
            sample = np.concatenate([sample, block.flat[: _SAMPLE_VALUES - len(sample)]])
            if found := _alternates(sample, shape):
                logging.getLogger("orbgrand").warning(
                    "every second value is unlike the rest: %s", _remedy(shape, bare)
                )
            if found or len(sample) == _SAMPLE_VALUES:
                sample = None
        yield unit, first, block
