"""Frames of LLRs, soft bits or bits from a file or a stream, as the decoder takes them."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, get_args

import numpy as np
from numpy.typing import NDArray

from ...model.codes.lengths import shortest
from ...model.config import Config, format_of
from ...model.errors import InputError, check_range
from ...model.quantiser import Scale, levelled, needs_scale, quantise
from .arrays import Array
from .frames import raw_format, read_blocks
from .hexadecimal import BitOrder
from .levels import as_singles, badly_scaled, mostly_known, one_sided
from .shape import Modulation, Shape
from .source import File

_log = logging.getLogger("orbgrand")

# The frames that the warnings are judged on, unless they hold more than these values.
_SAMPLE_FRAMES, _SAMPLE_VALUES = 200, 1 << 18
_SCALED = (
    "frames that hold fractions, or are far too loud, are scaled as by --scale auto; --scale 1 "
    "takes them as they are"
)


@dataclass(frozen=True, kw_only=True)
class Receiver:
    """How a receiver's values become LLRs; see :func:`read_llrs`. With ``keeps_bytes``, a frame
    that the core could take as it is gets no automatic scale."""

    config: Config
    scale: Scale | None = None
    flip_sign: bool = False
    soft_bits: int | None = None
    hard: bool = False
    hexadecimal: BitOrder | None = None
    modulation: Modulation | None = None
    keeps_bytes: bool = False

    def __post_init__(self) -> None:
        quantise([], scale=1 if self.scale is None else self.scale)
        if self.soft_bits is not None:
            check_range("the number of soft bits (for one, pass --hard)", self.soft_bits, 2, 8)
        if self.hard and (self.soft_bits, self.scale) != (None, None):
            raise InputError("--hard takes bits, so leave out --soft-bits and --scale")
        if self.modulation and (self.hard or self.soft_bits):
            raise InputError("--complex takes symbols, so leave out --hard and --soft-bits")
        for name, kind in (("hexadecimal", BitOrder), ("modulation", Modulation)):
            if (value := getattr(self, name)) not in (None, *get_args(kind)):
                raise InputError(f"{name} must be {' or '.join(get_args(kind))}, not {value!r}")

    def _fewest(self) -> int | None:
        """The shortest frame under ``variable_length``, if the other options allow that."""
        try:
            return shortest(replace(self.config, variable_length=True).code)
        except InputError:
            return None

    def _llrs(self, values: Array, soft_bits: int | None, unfit: Array) -> NDArray[np.int8]:
        scale: Scale = 1
        level, hard = format_of(self.config).levels
        if self.hard:  # At magnitude 1, a gap counts flips. An erased bit becomes 0.
            values, scale = 1 - 2.0 * values, hard
        elif soft_bits:
            centre = (2**soft_bits - 1) / 2
            values, scale = centre - values.astype(np.float64), self.config.max_magnitude / centre
        bits = self.config.llr_bits
        if (scale := self.scale or scale) == "auto":
            values, scale = levelled(values), level
        llrs = quantise(values, scale=scale, llr_bits=bits)
        if unfit.any():
            llrs[unfit] = quantise(levelled(values[unfit]), scale=level, llr_bits=bits)
        return -llrs if self.flip_sign else llrs

    def _unfit(self, values: Array, soft_bits: int | None) -> Array:
        """The frames that get the automatic scale although none is given."""
        if self.scale or self.hard or soft_bits:
            return np.zeros(len(values), bool)
        unfit = needs_scale(values, self.config.max_magnitude)
        if self.keeps_bytes:
            unfit &= (values != np.rint(values).clip(-128, 127)).any(axis=1)
        return unfit

    def _judge(self, sample: list[Array], shape: Shape) -> None:
        """Warn of the first frames' levels, and empty the sample."""
        longest = max(map(len, sample))  # Repeating a short frame keeps its levels.
        values, soft_bits = np.array([np.resize(each, longest) for each in sample]), shape.width
        sample.clear()
        if self.hard or not (soft_bits or values.any()):
            return
        if not (warning := one_sided(values, shape)):
            values -= (2**soft_bits - 1) / 2 if soft_bits else 0
            unfit = self._unfit(values, soft_bits)
            if self.scale == "auto" or unfit.mean() > 0.5:
                warning = "" if soft_bits else mostly_known(values)
            elif self.scale or not soft_bits:
                warning = badly_scaled(values[~unfit], self.scale, self.config.max_magnitude)
        if warning:
            _log.warning("%s", warning)

    def read(self, file: File, raw: str | None, **options: Any) -> Iterator[NDArray[np.int8]]:
        """A file's frames, as arrays of as many as have come."""
        code, soft_bits = format_of(self.config).code, self.soft_bits
        if not (soft_bits or self.hard) and raw_format(file, raw) == "uint8":
            soft_bits = 8
        n, width = code.n, 1 if self.hard else soft_bits or 0
        lengths = self._fewest(), len(self.config.lengths) > 1
        order = self.hexadecimal if self.hard else None
        soft = ("--scale",) * bool(self.scale) + ("--soft-bits",) * bool(self.soft_bits)
        shape = Shape(n, "n", width, order, self.modulation, *lengths, soft)
        sample: list[Array] = []
        wanted, scaled = max(1, min(_SAMPLE_FRAMES, _SAMPLE_VALUES // n)), False
        for block in read_blocks(file, shape, raw=raw, **options):
            unfit = self._unfit(block, soft_bits)
            if not scaled and (scaled := bool(unfit.any())):
                _log.info("%s", _SCALED)
            sample.extend(as_singles(block[:wanted]))
            if not (wanted := max(0, wanted - len(block))) and sample:
                self._judge(sample, shape)
            yield self._llrs(block, soft_bits, unfit)
        if sample:
            self._judge(sample, shape)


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
    hexadecimal: BitOrder | None = None,
    modulation: Modulation | None = None,
) -> Iterator[NDArray[np.int8]]:
    """The frames of a file or a binary stream, as the decoder takes them.

    With ``variable_length``, a line of text may have any of the configuration's ``lengths``.

    Args:
        scale: Multiply by this before rounding and saturating, as :func:`quantise` does; left out,
            ``auto`` for a frame that holds a fraction or whose mean magnitude is over twice the
            full scale, and else 1. Soft bits are taken to full scale.
        flip_sign: In the file, positive means bit 1; or a low soft bit does.
        raw: ``int8``, ``uint8``, ``int16``, ``float32``, ``float64`` or ``complex64`` for a file of
            bare little-endian values. With ``hard``, ``packed`` for frames of whole bytes, whose
            bits are in the order of ``hexadecimal``, or else highest first.
        variable: The array to take from a file that holds several.
        transpose: The array has a frame in each column.
        soft_bits: The values are unsigned and this wide, with 0 the surest 0; for ``uint8``, 8.
        hard: The values are bits, and become LLRs of ±1. They need the ``ml`` metric. In text,
            ``?`` is an erased bit or digit, and becomes 0.
        hexadecimal: With ``hard``, text holds bytes whose first bit is the highest (``big``) or the
            lowest (``little``); or a line is one ``number`` whose lowest bit is the last position.
        modulation: The values are complex: ``bpsk`` takes the real part, ``qpsk`` I and then Q.
    """
    if hexadecimal and not hard:
        raise InputError("hexadecimal text holds bits, so it needs hard=True")
    receiver = Receiver(
        config=config,
        scale=scale,
        flip_sign=flip_sign,
        soft_bits=soft_bits,
        hard=hard,
        hexadecimal=hexadecimal,
        modulation=modulation,
    )
    for block in receiver.read(file, raw, variable=variable, transpose=transpose):
        yield from block
