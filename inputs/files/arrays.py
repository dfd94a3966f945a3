"""NumPy's and MATLAB's array files. Sizes are checked first, and nothing is unpickled."""

import io
import logging
import math
import os
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...model.codes.code import MAX_LENGTH
from ...model.errors import InputError
from .source import Source

Array = NDArray[Any]

MAX_ROWS = MAX_LENGTH
MAX_ARRAY_BYTES = 32 << 20
"""Of all arrays in a file that has to be read whole, once unpacked."""
_MAT_SECONDS = 60


def check_matrix_shape(source: Source, shape: Sequence[int], line: int | None = None) -> None:
    """Refuse a matrix that is too large either way round."""
    if max(shape) > MAX_LENGTH:
        raise source.error(
            f"the matrix is at least {shape[0]} by {shape[1]}, but the limits are {MAX_ROWS} rows "
            f"and n = {MAX_LENGTH} columns",
            line,
        )


@contextmanager
def _parsing(source: Source, kind: str) -> Iterator[None]:
    """The libraries' parsers raise nearly any exception on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise source.error(f"this {kind} file is damaged ({error!s:.200}): save it again") from None


class Header(NamedTuple):
    """The start of a ``.npy`` file."""

    shape: tuple[int, ...]
    by_column: bool
    dtype: np.dtype[Any]

    @property
    def bytes(self) -> int:
        """The size of the data that follows."""
        return math.prod(self.shape) * self.dtype.itemsize


def read_header(source: Source, stream: Any) -> Header:
    """Read up to a ``.npy`` file's data."""
    with _parsing(source, ".npy"):
        old = npy.read_magic(stream) == (1, 0)
        header = Header(*(npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream))
        if min(header.shape, default=0) < 0:
            raise ValueError("a negative size")
    return header


def check_numeric(source: Source, header: Header, kinds: str = "biuf") -> None:
    """Refuse an array of anything but real numbers, or these kinds."""
    if header.dtype.kind not in kinds:
        kind = "pickled objects, which are never loaded" if header.dtype.hasobject else header.dtype
        raise source.error(f"the array holds {kind}: save plain real numbers")


def read_data(source: Source, stream: Any, header: Header, room: int = MAX_ARRAY_BYTES) -> Array:
    """The array that follows a header."""
    if header.bytes > room:
        raise source.error(
            f"an array of shape {header.shape} is past the limit of {MAX_ARRAY_BYTES >> 20} MB"
        )
    with _parsing(source, ".npy"):
        data = stream.read(header.bytes)
        if len(data) < header.bytes:
            raise source.error(f"the file is cut short of its array of shape {header.shape}")
        order: Any = "F" if header.by_column else "C"
        return np.frombuffer(data, header.dtype).reshape(header.shape, order=order)


def _read_npz(source: Source, data: bytes, with_complex: bool = False) -> dict[str, Array]:
    arrays, room, refused = {}, MAX_ARRAY_BYTES, None
    with _parsing(source, ".npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if min((each.header_offset for each in archive.infolist()), default=0):
            raise source.error("several .npz archives follow each other: save each in its own file")
        names = [name for name in archive.namelist() if name.endswith(".npy")]
        if {"format.npy", "shape.npy", "data.npy"} <= set(names):
            return _read_apart(source, data, "sparse")
        for name in names:
            with archive.open(name) as stream:
                header = read_header(source, stream)
                if header.dtype.kind in "biuf" + "c" * with_complex:
                    arrays[name.removesuffix(".npy")] = read_data(source, stream, header, room)
                    room -= header.bytes
                elif header.dtype.kind == "c":
                    arrays[name.removesuffix(".npy")] = np.empty(0, header.dtype)
                else:
                    refused = header
    if refused and not arrays:
        check_numeric(source, refused)
    return arrays


def _read_apart(source: Source, data: bytes, kind: str) -> dict[str, Array]:
    """Have SciPy read a file in a process of its own: a damaged one can crash its compiled code."""
    script = Path(__file__).with_name("scipy_reader.py")
    command = [sys.executable, "-P", str(script), kind, str(MAX_ARRAY_BYTES)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=_MAT_SECONDS, env=environment
        )
    except subprocess.TimeoutExpired:
        raise source.error("this file is damaged: reading it does not end") from None
    if done.returncode:
        reason = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise source.error(reason or "this file is damaged: save it again")
    return _read_npz(source, done.stdout, kind == "complex-mat")


def _real(source: Source, arrays: dict[str, Array]) -> dict[str, Array]:
    real = {name: array for name, array in arrays.items() if array.dtype.kind != "c"}
    if arrays and not real:
        raise source.error("the array holds complex numbers: save plain real numbers")
    return real


def read_matrix_market(source: Source, data: bytes) -> dict[str, Array]:
    """The matrix of a Matrix Market file."""
    return _real(source, _read_apart(source, data, "mtx"))


def read_named(source: Source, with_complex: bool) -> dict[str, Array]:
    """The arrays of a ``npz`` or ``mat`` source. Complex ones that are not wanted come empty, and
    so take no room from the others."""
    kind, data = source.kind, source.read_all(MAX_ARRAY_BYTES)
    if kind == "npz":
        return _read_npz(source, data, with_complex)
    return _read_apart(source, data, "complex-mat" if with_complex else "mat")


def read_arrays(source: Source) -> dict[str, Array]:
    """The real arrays of a ``npy``, ``npz`` or ``mat`` source, by name."""
    if source.kind != "npy":
        return _real(source, read_named(source, False))
    header = read_header(source, source.stream)
    check_numeric(source, header)
    array = read_data(source, source.stream, header)
    if source.stream.peek(1):
        logging.getLogger("orbgrand").warning("%s: only its first array is read", source.name)
    return {"array": array}


def choose(
    source: Source,
    arrays: Mapping[str, Any],
    wanted: str | None,
    flag: str,
    *tests: Callable[[Any], Any],
) -> str:
    """The name of the array that the user asked for, or of the only one that passes the first of
    ``tests`` that any passes."""
    names = list(arrays)
    if wanted is not None:
        names = [wanted] if wanted in arrays else [n for n in arrays if n.endswith(f".{wanted}")]
    elif len(arrays) > 1:
        passing = ([name for name in arrays if test(arrays[name])] for test in tests)
        names = next(filter(None, passing), names)
    if len(names) == 1:
        return names[0]
    if not arrays:
        raise source.error("there is no array of numbers in it")
    problem = "several arrays could be meant" if names else f"there is no array {wanted!r}"
    listed = ", ".join(map(ascii, (names or list(arrays))[:20]))
    raise source.error(f"{problem}; pass {flag} with one of {listed}")
