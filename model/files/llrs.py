"""Frames of LLRs from a file or a stream, one at a time."""

import logging
import os
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..channel import quantise
from ..config import Config
from ..errors import InputError
from .arrays import Array, check_numeric, choose, read_arrays, read_data, read_header
from .source import Source, opened
from .text import number_of, read_rows

_log = logging.getLogger("orbgrand")

RAW_FORMATS = {"int8": "i1", "float32": "<f4"}
_SUFFIXES = {".i8": "int8", ".int8": "int8", ".f32": "float32", ".float32": "float32"}
# The frames that the warnings about scale are judged on.
_SAMPLE_FRAMES = 200

Frames = Iterator[tuple[str, Array]]


def _text_frames(source: Source, n: int, variable: str | None) -> Frames:
    array = variable
    seen = False
    for row in read_rows(source):
        array = row.array if array is None else array
        if row.array != array:
            if variable is None:
                raise source.error("a second array starts here: pass --llr-variable", row.line)
            continue
        try:
            values = np.array(row.cells[: n + 1], dtype=np.float64)
        except ValueError:
            values = np.array([number_of(source, row, cell) for cell in row.cells[: n + 1]])
        if len(values) != n:
            problem = f"a frame has n = {n} LLRs on one line, but here are {len(row.cells)}"
            raise source.error(problem, row.line)
        if not seen and n > 8 and values.tolist() in (list(range(n)), list(range(1, n + 1))):
            _log.warning("line %d is decoded, but looks like column numbers", row.line)
        seen = True
        yield f"line {row.line}", values
    if variable is not None and not seen:
        raise source.error(f"there is no array {variable!r}")


def _raw_frames(source: Source, n: int, dtype: Any, frames: int | None = None) -> Frames:
    size = n * np.dtype(dtype).itemsize
    for index in count(1) if frames is None else range(1, frames + 1):
        data = source.stream.read(size)
        if not data and frames is None:
            return
        if len(data) < size:
            raise source.error(f"frame {index} is cut short: it has {len(data)} of {size} bytes")
        yield f"frame {index}", np.frombuffer(data, dtype)


def _count_frames(source: Source, shape: tuple[int, ...], n: int, transpose: bool) -> int:
    """The frames in an array, which may be one long vector of them."""
    sizes = [size for size in shape if size != 1]
    if len(sizes) == 1 and sizes[0] % n == 0:
        return sizes[0] // n
    if len(shape) == 2 and shape[not transpose] == n:
        return shape[transpose]
    remedy = ""
    if len(shape) == 2 and n in shape:
        remedy = f": it looks transposed, so {'drop' if transpose else 'pass'} --llr-transpose"
    raise source.error(f"an array of shape {shape} does not hold frames of n = {n} LLRs{remedy}")


def _array_frames(source: Source, n: int, variable: str | None, transpose: bool) -> Frames:
    if source.kind == "npy":
        header = read_header(source, source.stream)
        check_numeric(source, header)
        frames = _count_frames(source, header.shape, n, transpose)
        if (
            header.by_column == transpose
            or frames <= 1
            or 1 in header.shape
            or len(header.shape) < 2
        ):
            yield from _raw_frames(source, n, header.dtype, frames)
            return
        array = read_data(source, source.stream, header)
    else:
        arrays = read_arrays(source)
        tests = (lambda a: n in a.shape), (lambda a: a.size and a.size % n == 0)
        array = arrays[choose(source, arrays, variable, "--llr-variable", *tests)]
        _count_frames(source, array.shape, n, transpose)
    for index, frame in enumerate((array.T if transpose else array).reshape(-1, n), 1):
        yield f"frame {index}", frame


class _Levels:
    """Watches the first frames for a scale that wastes the decoder's LLR bits."""

    def __init__(self, config: Config, scale: float | None) -> None:
        self._top, self._scale = config.max_magnitude, scale
        self._sample: list[Array] | None = []

    def add(self, values: Array) -> None:
        if self._sample is not None:
            self._sample.append(np.abs(values))
            if len(self._sample) == _SAMPLE_FRAMES:
                self.judge()

    def judge(self) -> None:
        if not self._sample:
            return
        sizes, self._sample = np.concatenate(self._sample), None
        sizes = np.minimum(sizes[(sizes > 0) & np.isfinite(sizes)], 1e100)
        fractions = bool((sizes != np.rint(sizes)).any())
        if not len(sizes) or not (fractions or self._scale or sizes.max() > 128):
            return  # Bytes are the decoder's own format, and their scale is the user's choice.
        typical = max(float(np.median(sizes)), 1e-100)
        level = typical * (self._scale or 1)
        remedy = f"try --scale {self._top / 1.5 / typical:.3g}"
        if level <= 0.5:
            _log.warning("most LLRs round to zero: %s", remedy)
        elif level > self._top:
            _log.warning("most LLRs saturate at %d: %s", self._top, remedy)
        elif fractions and self._scale is None:
            _log.warning("no --scale is given, so the LLRs are rounded as they are: %s", remedy)


def read_llrs(
    config: Config,
    file: str | os.PathLike[str] | BinaryIO,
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
    factor, n = 1 if scale is None else scale, config.code.n
    quantise([], scale=factor)
    place = Path(file) if isinstance(file, str | os.PathLike) else file
    if raw is None and isinstance(place, Path):
        raw = _SUFFIXES.get(place.suffix.lower())
    if raw not in (None, *RAW_FORMATS):
        raise InputError(f"the raw format must be int8 or float32, not {raw!r}")
    levels, empty = _Levels(config, scale), True
    with opened(place) as source:
        kind = "raw" if raw else source.kind
        if kind == "binary":
            raise source.error(
                "this is not text or an array file: pass --raw int8 or --raw float32"
            )
        if transpose and kind in ("raw", "text"):
            raise source.error("only .npy, .npz and .mat arrays can be transposed")
        if raw:
            frames = _raw_frames(source, n, RAW_FORMATS[raw])
        elif kind == "text":
            frames = _text_frames(source, n, variable)
        else:
            frames = _array_frames(source, n, variable, transpose)
        for where, frame in frames:
            with np.errstate(all="ignore"):
                values, empty = frame.astype(np.float64), False
            if np.isnan(values).any():
                position = np.isnan(values).argmax() + 1
                raise InputError(f"{source.name}, {where}: LLR {position} is NaN")
            levels.add(values)
            yield quantise(-values if flip_sign else values, scale=factor, llr_bits=config.llr_bits)
        if empty:
            raise source.error(f"there is no frame of n = {n} LLRs in it")
    levels.judge()
