"""Frames of LLRs, soft bits or bits from a file or a stream, as the decoder takes them."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..channel import FULL_SCALE, Scale, levelled, product_level, quantise
from ..config import Config
from ..errors import InputError, check_range
from .arrays import Array
from .frames import File, raw_format, read_blocks
from .hexadecimal import BitOrder
from .levels import as_singles, badly_scaled, one_sided
from .shape import Shape

# The frames that the warnings are judged on, unless they hold more than these values.
_SAMPLE_FRAMES, _SAMPLE_VALUES = 200, 1 << 18


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """How a receiver's values become LLRs; see :func:`read_llrs`.

    Attributes:
        block: For a product code, the values of a block. They are scaled to its lower level.
    """

    config: Config
    scale: Scale | None = None
    flip_sign: bool = False
    soft_bits: int | None = None
    hard: bool = False
    hexadecimal: BitOrder | None = None
    block: int | None = None

    def __post_init__(self) -> None:
        quantise([], scale=1 if self.scale is None else self.scale)
        if self.soft_bits is not None:
            check_range("the number of soft bits (for one, pass --hard)", self.soft_bits, 2, 8)
        if self.hard and (self.soft_bits, self.scale) != (None, None):
            raise InputError("--hard takes bits, so leave out --soft-bits and --scale")

    @property
    def _clean(self) -> float:
        top = self.config.max_magnitude
        return product_level(self.config.llr_bits) if self.block else top / FULL_SCALE

    def _llrs(self, values: Array, soft_bits: int | None) -> NDArray[np.int8]:
        scale: Scale = 1
        if self.hard:  # At magnitude 1, a gap counts flips.
            values, scale = 1 - 2.0 * values, max(1, self._clean) if self.block else 1
        elif soft_bits:
            centre = (2**soft_bits - 1) / 2
            values, scale = centre - values.astype(np.float64), self.config.max_magnitude / centre
        scale = self.scale or scale
        if scale == "auto" and self.block:
            values, scale = levelled(values), self._clean
        llrs = quantise(values, scale=scale, llr_bits=self.config.llr_bits)
        return -llrs if self.flip_sign else llrs

    def _judge(self, sample: list[Array], soft_bits: int | None) -> None:
        values = np.array(sample)
        sample.clear()
        warning = "" if self.hard else one_sided(values, soft_bits)
        if not (warning or self.hard or self.scale == "auto" or (soft_bits and not self.scale)):
            values -= (2**soft_bits - 1) / 2 if soft_bits else 0
            warning = badly_scaled(values, self.scale, self.config.max_magnitude, self._clean)
        if warning:
            logging.getLogger("orbgrand").warning("%s", warning)

    def read(self, file: File, raw: str | None, **options: Any) -> Iterator[NDArray[np.int8]]:
        """A file's frames, as arrays of as many as have come."""
        soft_bits, n = self.soft_bits, self.block or self.config.code.n
        if not (soft_bits or self.hard) and raw_format(file, raw) == "uint8":
            soft_bits = 8
        shape = Shape(n, "n", 1, self.hexadecimal) if self.hard else Shape(n, "n", soft_bits or 0)
        sample: list[Array] = []
        wanted = max(1, min(_SAMPLE_FRAMES, _SAMPLE_VALUES // n))
        for block in read_blocks(file, shape, raw=raw, **options):
            if wanted:
                sample.extend(as_singles(block[: wanted - len(sample)]))
                if len(sample) == wanted:
                    self._judge(sample, soft_bits)
                    wanted = 0
            yield self._llrs(block, soft_bits)
        if sample:
            self._judge(sample, soft_bits)


def read_llrs(
    config: Config,
    file: File,
    *,
    scale: Scale | None = None,
    flip_sign: bool = False,
    raw: str | None = None,
    variable: str | None = None,
    transpose: bool = False,
    soft_bits: int | None = None,
    hard: bool = False,
) -> Iterator[NDArray[np.int8]]:
    """The frames of a file or a binary stream, as the decoder takes them.

    Args:
        scale: Multiply by this before rounding and saturating, as :func:`quantise` does; left out,
            by 1, or by what takes the surest soft bit to full scale.
        flip_sign: In the file, positive means bit 1; or a low soft bit does.
        raw: ``int8``, ``uint8``, ``int16`` or ``float32`` for a file of bare little-endian values.
        variable: The array to take from a file that holds several.
        transpose: The array has a frame in each column.
        soft_bits: The values are unsigned and this wide, with 0 the surest 0; for ``uint8``, 8.
        hard: The values are bits, and become LLRs of ±1. They need the ``ml`` metric.
    """
    receiver = Receiver(
        config=config, scale=scale, flip_sign=flip_sign, soft_bits=soft_bits, hard=hard
    )
    for block in receiver.read(file, raw, variable=variable, transpose=transpose):
        yield from block
