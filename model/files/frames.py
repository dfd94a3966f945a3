"""Frames of numbers from a file or a stream, in blocks of constant size."""

import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import InputError
from .arrays import Array, check_numeric, choose, read_arrays, read_data, read_header
from .hexadecimal import BitOrder, hex_bits
from .shape import Shape, other_form
from .source import BLOCK_BYTES, Source, opened
from .text import Row, bits_of, counts_up, number_of, read_tables

_log = logging.getLogger("orbgrand")

RAW_FORMATS = {"int8": "i1", "uint8": "u1", "int16": "<i2", "float32": "<f4"}
_SUFFIXES = {".i8": "int8", ".u8": "uint8", ".i16": "int16", ".f32": "float32"}
_SUFFIXES |= {f".{name}": name for name in RAW_FORMATS}
_BLOCK_VALUES = 1 << 15

File = str | os.PathLike[str] | BinaryIO
Blocks = Iterator[tuple[str, int, Array]]
"""``line`` or ``frame``, the number of the first, and a row for each."""


def _values(source: Source, row: Row, shape: Shape) -> Array:
    cells = bits_of(row) if shape.bits else row.cells
    if len(cells) != shape.n and (remedy := other_form("".join(row.cells), shape)):
        if shape.bits or len(cells) == 1:
            raise source.error(f"this line is no frame of {shape}{remedy}", row.line)
    try:
        values = np.array(cells[: shape.n + 1], dtype=np.float64)
    except ValueError:
        values = np.array([number_of(source, row, cell) for cell in cells[: shape.n + 1]])
    if len(values) != shape.n:
        raise source.error(f"a frame has {shape} on one line, but here are {len(cells)}", row.line)
    return values[None]


def _hex_frames(source: Source, shape: Shape, order: BitOrder) -> Blocks:
    for first, lines in source.blocks():
        for number, line in enumerate(lines, first):
            text = re.split("#|%|//", line)[0].strip(" \t,;\x1a\ufeff")
            # ``--hex`` may be meant for the output alone. A word's bits are too many to be digits.
            if shape.letter == "n" and re.fullmatch(f"([01][\\s,;]*){{{shape.n}}}", text):
                yield "line", number, np.array([list(map(int, re.findall("[01]", text)))])
            elif text:
                yield "line", number, hex_bits(source, number, text, shape.n, order)[None]


def _text_frames(source: Source, shape: Shape, variable: str | None) -> Blocks:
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


def _count_frames(source: Source, shape: tuple[int, ...], wanted: Shape, transpose: bool) -> int:
    """The frames in an array, which may be one long vector of them."""
    sizes, n = [size for size in shape if size != 1], wanted.n
    if len(sizes) == 1 and sizes[0] % n == 0:
        return sizes[0] // n
    if len(shape) == 2 and shape[not transpose] == n:
        return shape[transpose]
    remedy = ""
    if len(shape) == 2 and n in shape and wanted.letter == "n":
        remedy = f": it looks transposed, so {'drop' if transpose else 'pass'} --llr-transpose"
    raise source.error(f"an array of shape {shape} does not hold frames of {wanted}{remedy}")


def _array_frames(source: Source, shape: Shape, variable: str | None, transpose: bool) -> Blocks:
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
    rows, step = (array.T if transpose else array).reshape(-1, n), max(1, _BLOCK_VALUES // n)
    for start in range(0, len(rows), step):
        yield "frame", start + 1, rows[start : start + step]


def raw_format(file: File, raw: str | None) -> str | None:
    """The format of a file of bare values, as given or by its suffix; ``None`` for other files."""
    if raw is None and isinstance(file, str | os.PathLike):
        return _SUFFIXES.get(Path(file).suffix.lower())
    if raw not in (None, *RAW_FORMATS):
        raise InputError(f"the raw format must be one of {', '.join(RAW_FORMATS)}, not {raw!r}")
    return raw


def read_blocks(
    file: File,
    shape: Shape,
    *,
    raw: str | None = None,
    variable: str | None = None,
    transpose: bool = False,
) -> Iterator[Array]:
    """Arrays with a row for each frame, as soon as they have come.

    The frames in front of a bad one come out before its error does. See :func:`read_llrs` for the
    options.
    """
    raw, empty = raw_format(file, raw), True
    with opened(Path(file) if isinstance(file, str | os.PathLike) else file) as source:
        kind = "raw" if raw else source.kind
        if kind == "binary":
            remedy = f": pass --raw {' or '.join(RAW_FORMATS)}" * (shape.letter == "n")
            raise source.error(f"this is not text or an array file{remedy}")
        if transpose and kind in ("raw", "text"):
            raise source.error("only .npy, .npz and .mat arrays can be transposed")
        if raw:
            blocks = _raw_frames(source, shape.n, RAW_FORMATS[raw])
        elif kind != "text":
            blocks = _array_frames(source, shape, variable, transpose)
        elif shape.hexadecimal:
            blocks = _hex_frames(source, shape, shape.hexadecimal)
        else:
            blocks = _text_frames(source, shape, variable)
        for unit, first, block in blocks:
            bad, empty = shape.faults(block), False
            if bad.any():
                row, column = np.argwhere(bad)[0]
                yield from [block[:row]] * bool(row)
                problem = f"{shape.unit} {column + 1} {shape.fault(block[row, column])}"
                raise InputError(f"{source.name}, {unit} {first + row}: {problem}")
            yield block
        if empty:
            remedy = other_form(next(iter(source.titles.values()), ""), shape)
            raise source.error(f"there is no frame of {shape} in it{remedy}")
