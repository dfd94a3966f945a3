"""Frames of numbers from a file or a stream, in blocks of constant size."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..errors import InputError
from .arrays import Array, check_numeric, choose, read_arrays, read_data, read_header
from .source import BLOCK_BYTES, Source, opened
from .text import Row, bits_of, counts_up, number_of, read_tables

_log = logging.getLogger("orbgrand")

RAW_FORMATS = {"int8": "i1", "float32": "<f4"}
_SUFFIXES = {".i8": "int8", ".int8": "int8", ".f32": "float32", ".float32": "float32"}
_BLOCK_VALUES = 1 << 15

File = str | os.PathLike[str] | BinaryIO
Blocks = Iterator[tuple[str, int, Array]]
"""``line`` or ``frame``, the number of the first, and a row for each."""


class _Shape(NamedTuple):
    n: int
    bits: bool

    def __str__(self) -> str:
        return f"k = {self.n} bits" if self.bits else f"n = {self.n} LLRs"


def _values(source: Source, row: Row, shape: _Shape) -> Array:
    cells = bits_of(row) if shape.bits else row.cells
    try:
        values = np.array(cells[: shape.n + 1], dtype=np.float64)
    except ValueError:
        values = np.array([number_of(source, row, cell) for cell in cells[: shape.n + 1]])
    if len(values) != shape.n:
        raise source.error(f"a frame has {shape} on one line, but here are {len(cells)}", row.line)
    return values[None]


def _text_frames(source: Source, shape: _Shape, variable: str | None) -> Blocks:
    array, seen, indexed = variable, False, False
    for row in read_tables(source, source.blocks(), shape.n):
        array = row.array if array is None else array
        if row.array != array:
            if variable is None:
                raise source.error("a second array starts here: pass --llr-variable", row.line)
            continue
        if isinstance(row, Row) and not seen:
            if source.titles:
                _log.info("taken for a title: line %s", ", ".join(map(str, source.titles)))
            if shape.n > 3 and len(row.cells) == shape.n and counts_up(row.cells):
                if indexed := row.loose:  # A data frame's header, with a blank above its index.
                    _log.info("taken for labels: line %d, and the first column", row.line)
                    seen = True
                    continue
                if shape.n > 8:
                    _log.warning("line %d is decoded, but looks like column numbers", row.line)
        seen = True
        if isinstance(row, Row):
            yield (
                "line",
                row.line,
                _values(source, row._replace(cells=row.cells[indexed:] or [""]), shape),
            )
        elif indexed:
            raise source.error(
                f"a frame has {shape} after its label, but here is one fewer", row.line
            )
        else:
            yield "line", row.line, row.values
    if variable is not None and not seen:
        raise source.error(f"there is no array {variable!r}")


def _raw_frames(source: Source, n: int, dtype: Any, frames: int | None = None) -> Blocks:
    size, done, data = n * np.dtype(dtype).itemsize, 0, b""
    most = max(BLOCK_BYTES, _BLOCK_VALUES // n * size)
    while done != frames and (more := source.stream.read1(most)):
        data += more
        count = len(data) // size if frames is None else min(len(data) // size, frames - done)
        if count:
            yield "frame", done + 1, np.frombuffer(data, dtype, count * n).reshape(count, n)
        done, data = done + count, data[count * size :]
    if done != frames and (data or frames):
        raise source.error(f"frame {done + 1} is cut short: it has {len(data)} of {size} bytes")


def _count_frames(source: Source, shape: tuple[int, ...], wanted: _Shape, transpose: bool) -> int:
    """The frames in an array, which may be one long vector of them."""
    sizes, n = [size for size in shape if size != 1], wanted.n
    if len(sizes) == 1 and sizes[0] % n == 0:
        return sizes[0] // n
    if len(shape) == 2 and shape[not transpose] == n:
        return shape[transpose]
    remedy = ""
    if len(shape) == 2 and n in shape and not wanted.bits:
        remedy = f": it looks transposed, so {'drop' if transpose else 'pass'} --llr-transpose"
    raise source.error(f"an array of shape {shape} does not hold frames of {wanted}{remedy}")


def _array_frames(source: Source, shape: _Shape, variable: str | None, transpose: bool) -> Blocks:
    n = shape.n
    if source.kind == "npy":
        header = read_header(source, source.stream)
        check_numeric(source, header)
        frames = _count_frames(source, header.shape, shape, transpose)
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
        _count_frames(source, array.shape, shape, transpose)
    rows, step = (array.T if transpose else array).reshape(-1, n), _BLOCK_VALUES // n
    for start in range(0, len(rows), step):
        yield "frame", start + 1, rows[start : start + step]


def read_blocks(
    file: File,
    n: int,
    *,
    bits: bool = False,
    raw: str | None = None,
    variable: str | None = None,
    transpose: bool = False,
) -> Iterator[Array]:
    """Arrays with a row of n numbers for each frame, as soon as they have come.

    With ``bits``, the numbers must be 0 or 1, and may be run together in text. The frames in front
    of a bad one come out before its error does. See :func:`read_llrs` for the options.
    """
    place = Path(file) if isinstance(file, str | os.PathLike) else file
    if raw is None and isinstance(place, Path):
        raw = _SUFFIXES.get(place.suffix.lower())
    if raw not in (None, *RAW_FORMATS):
        raise InputError(f"the raw format must be int8 or float32, not {raw!r}")
    shape, empty = _Shape(n, bits), True
    with opened(place) as source:
        kind = "raw" if raw else source.kind
        if kind == "binary":
            remedy = "" if bits else ": pass --raw int8 or --raw float32"
            raise source.error(f"this is not text or an array file{remedy}")
        if transpose and kind in ("raw", "text"):
            raise source.error("only .npy, .npz and .mat arrays can be transposed")
        if raw:
            blocks = _raw_frames(source, n, RAW_FORMATS[raw])
        elif kind == "text":
            blocks = _text_frames(source, shape, variable)
        else:
            blocks = _array_frames(source, shape, variable, transpose)
        for unit, first, block in blocks:
            bad, empty = (block != 0) & (block != 1) if bits else block != block, False
            if bad.any():
                row, column = np.argwhere(bad)[0]
                yield from [block[:row]] * bool(row)
                problem = f"bit {column + 1} is not 0 or 1" if bits else f"LLR {column + 1} is NaN"
                raise InputError(f"{source.name}, {unit} {first + row}: {problem}")
            yield block
        if empty:
            raise source.error(f"there is no frame of {shape} in it")
