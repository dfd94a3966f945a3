"""Frames from bare values and from array files, real or complex."""

import math
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from .arrays import Array, check_numeric, choose, read_data, read_header, read_named
from .shape import Blocks, Shape
from .source import BLOCK_BYTES, Source

_BLOCK_VALUES = 1 << 15


def check_complex(source: Source, shape: Shape, is_complex: bool) -> None:
    """Refuse complex values without a modulation, and real ones with one."""
    if is_complex and shape.width:
        raise source.error(f"the values are complex, so they are no {shape.unit}s")
    if is_complex and not shape.modulation:
        raise source.error(
            "the values are complex: pass --complex bpsk to take the real part of each, or "
            "--complex qpsk to take I and then Q"
        )
    if shape.modulation and not is_complex:
        raise source.error(
            "the values are real, so leave out --complex; it takes --raw complex64, and complex "
            "arrays and SigMF recordings"
        )


def part_of(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The type of a complex value's two parts; a real type itself."""
    return np.dtype(f"{dtype.byteorder}f{dtype.itemsize // 2}") if dtype.kind == "c" else dtype


def raw_frames(
    source: Source, shape: Shape, part: np.dtype[Any], frames: int | None = None, before: int = 0
) -> Blocks:
    """So many frames and no byte more, or all, after the ``before`` that the file has given.

    Under a modulation the values come in pairs, I and Q.
    """
    step = 2 if shape.modulation == "bpsk" else 1
    width, done, data = shape.n * step, 0, b""
    size = width * part.itemsize
    most = max(BLOCK_BYTES, _BLOCK_VALUES // shape.n * size)
    while done != frames:
        left = most if frames is None else (frames - done) * size - len(data)
        if not (more := source.stream.read1(min(most, left))):
            break
        data += more
        if whole := len(data) // size:
            rows = np.frombuffer(data, part, whole * width).reshape(whole, width)
            yield "frame", before + done + 1, rows[:, ::step]
        done, data = done + whole, data[whole * size :]
    if done != frames and (data or frames):
        frame = before + done + 1
        raise source.error(f"frame {frame} is cut short: it has {len(data)} of {size} bytes")


def _count_frames(source: Source, shape: tuple[int, ...], wanted: Shape, transpose: bool) -> int:
    """The frames in an array, which may be one long vector of them."""
    n, each = wanted.n, wanted.per_value
    if sum(size != 1 for size in shape) == 1 and math.prod(shape) * each % n == 0:
        return math.prod(shape) * each // n
    if len(shape) == 2 and shape[not transpose] * each == n:
        return shape[transpose]
    remedy = ", at two a symbol" * (each == 2)
    if len(shape) == 2 and n / each in shape and wanted.letter == "n":
        remedy += f": it looks transposed, so {'drop' if transpose else 'pass'} --llr-transpose"
    raise source.error(f"an array of shape {shape} does not hold frames of {wanted}{remedy}")


def _rows(array: Array, shape: Shape, transpose: bool, before: int = 0) -> Blocks:
    array = array.T if transpose else array
    if shape.modulation:
        array = np.stack([array.real, array.imag][: shape.per_value], axis=-1)
    rows, step = array.reshape(-1, shape.n), max(1, _BLOCK_VALUES // shape.n)
    for start in range(0, len(rows), step):
        yield "frame", before + start + 1, rows[start : start + step]


def npy_frames(file: Source, shape: Shape, transpose: bool) -> Blocks:
    """The frames of every array that ``numpy.save`` has appended to a file."""
    source, before = file, 0
    for number in count(1):
        header = read_header(source, source.stream)
        check_numeric(source, header, "biufc")
        check_complex(source, shape, header.dtype.kind == "c")
        frames = _count_frames(source, header.shape, shape, transpose)
        flat = frames <= 1 or 1 in header.shape or len(header.shape) < 2
        if flat or header.by_column == transpose:
            yield from raw_frames(source, shape, part_of(header.dtype), frames, before)
        else:
            yield from _rows(read_data(source, source.stream, header), shape, transpose, before)
        if not (following := source.stream.peek(6)[:6]):
            return
        if not b"\x93NUMPY".startswith(following):
            raise file.error(f"what follows array {number} is no .npy array: save the file again")
        source, before = replace(file, name=f"{file.name}, array {number + 1}"), before + frames


def named_frames(source: Source, shape: Shape, variable: str | None, transpose: bool) -> Blocks:
    """The frames of one array of a ``.npz`` or ``.mat`` file."""
    arrays, n, each = read_named(source, bool(shape.modulation)), shape.n, shape.per_value

    def suits(array: Array) -> bool:
        return (array.dtype.kind == "c") == bool(shape.modulation)

    tests = (
        lambda a: suits(a) and n / each in a.shape,
        lambda a: suits(a) and a.size and a.size * each % n == 0,
        lambda a: a.dtype.kind == "c",
    )
    if variable is None and not any(map(suits, arrays.values())) and arrays:
        check_complex(source, shape, not shape.modulation)
    array = arrays[choose(source, arrays, variable, shape.variable_flag, *tests)]
    check_complex(source, shape, array.dtype.kind == "c")
    _count_frames(source, array.shape, shape, transpose)
    yield from _rows(array, shape, transpose)
