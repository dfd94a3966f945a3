"""Frames of LLRs from a file or a stream, as the decoder takes them."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..channel import quantise
from ..config import Config
from .arrays import Array
from .frames import File, read_blocks

_log = logging.getLogger("orbgrand")

# The frames that the warnings about scale are judged on.
_SAMPLE_FRAMES = 200


def _as_singles(values: Array) -> Array:
    """Floats of half the size. Those out of their range stay finite, and not zero."""
    with np.errstate(all="ignore"):
        sizes = np.abs(values, dtype=np.float64)
        np.clip(sizes, 1e-30, 1e30, out=sizes, where=np.isfinite(sizes) & (sizes > 0))
        return np.copysign(sizes, values, out=sizes).astype(np.float32)


class _Levels:
    """Watches the first frames for values that are no LLRs, or a scale that wastes LLR bits."""

    def __init__(self, config: Config, scale: float | None) -> None:
        self._top, self._scale = config.max_magnitude, scale
        self._sample: list[Array] | None = []

    def add(self, values: Array) -> None:
        if self._sample is not None:
            first = values[: _SAMPLE_FRAMES - len(self._sample)]
            self._sample.extend(_as_singles(first))
            if len(self._sample) == _SAMPLE_FRAMES:
                self.judge()

    def judge(self) -> None:
        if not self._sample:
            return
        values, self._sample = np.concatenate(self._sample), None
        if values.min() >= 0 and 0 < values.max() <= 1 and values.min() < values.max():
            _log.warning(
                "every value is from 0 to 1, so these look like bits or probabilities, not LLRs: "
                "a 1 must be negative, so give 1 - 2 * bit"
            )
            return
        sizes = np.abs(values, out=values)
        sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
        fractions = bool((sizes != np.rint(sizes)).any())
        if not len(sizes) or not (fractions or self._scale or sizes.max() > 128):
            return  # Bytes are the decoder's own format, and their scale is the user's choice.
        typical = float(np.median(sizes))
        level = typical * (self._scale or 1)
        remedy = f"try --scale {self._top / 1.5 / typical:.3g}"
        if level <= 0.5:
            _log.warning("most LLRs round to zero: %s", remedy)
        elif level > self._top:
            _log.warning("most LLRs saturate at %d: %s", self._top, remedy)
        elif fractions and self._scale is None:
            _log.warning("no --scale is given, so the LLRs are rounded as they are: %s", remedy)


def read_llr_blocks(
    config: Config, file: File, *, scale: float | None, flip_sign: bool, **options: Any
) -> Iterator[NDArray[np.int8]]:
    """The frames of :func:`read_llrs`, as arrays of as many as have come."""
    factor, levels = 1 if scale is None else scale, _Levels(config, scale)
    quantise([], scale=factor)
    for block in read_blocks(file, config.code.n, **options):
        levels.add(block)
        llrs = quantise(block, scale=factor, llr_bits=config.llr_bits)
        yield -llrs if flip_sign else llrs
    levels.judge()


def read_llrs(
    config: Config,
    file: File,
    *,
    scale: float | None = None,
    flip_sign: bool = False,
    raw: str | None = None,
    variable: str | None = None,
    transpose: bool = False,
) -> Iterator[NDArray[np.int8]]:
    """The frames of a file or a binary stream, as the decoder takes them.

    Args:
        scale: Multiply by this before rounding and saturating; left out, by 1.
        flip_sign: In the file, positive means bit 1.
        raw: ``int8`` or ``float32`` for a file of bare little-endian values.
        variable: The array to take from a file that holds several.
        transpose: The array has a frame in each column.
    """
    options: dict[str, Any] = {"raw": raw, "variable": variable, "transpose": transpose}
    for block in read_llr_blocks(config, file, scale=scale, flip_sign=flip_sign, **options):
        yield from block
