"""A code from a file that holds its parity-check or generator matrix."""

import logging
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import numpy as np

from .. import gf2
from ..codes.code import Code
from ..errors import InputError
from .alist import LISTS, is_alist, read_alist
from .arrays import MAX_ROWS, Array, check_matrix_shape, choose, read_arrays
from .source import Source, in_memory, opened
from .text import Row, number_of, read_rows

MAX_TEXT_BYTES = 4 << 20


def _bits(row: Row) -> list[str]:
    """A row's cells, with digits that are run together, or in even groups, taken apart."""
    cells, first = row.cells, row.cells[0]
    grouped = len(first) >= 4 and all(len(cell) == len(first) for cell in cells[:-1])
    if (grouped or len(cells) == 1) and re.fullmatch(r"\d+", joined := "".join(cells), re.A):
        return list(joined)
    return cells


def _dense(source: Source, rows: list[Row]) -> Array:
    sizes = None
    if len(rows) > 1 and len(rows[0].cells) == 2 < len(_bits(rows[1])):
        if max(numbers := [number_of(source, rows[0], cell) for cell in rows[0].cells]) > 1:
            sizes, rows = numbers, rows[1:]
    values: dict[str, int] = {}
    matrix: list[bytes] = []
    for row in rows:
        cells = _bits(row)
        check_matrix_shape(source, (len(matrix) + 1, len(cells)), row.line)
        for cell in (cell for cell in dict.fromkeys(cells) if cell not in values):
            if (value := number_of(source, row, cell)) not in (0, 1):
                problem = f"{cell[:30]} is not 0 or 1; if the line is a heading, start it with #"
                raise source.error(problem, row.line)
            values[cell] = int(value)
        if matrix and len(cells) != len(matrix[0]):
            raise source.error(
                f"this row has {len(cells)} entries, but the one on line {rows[0].line} has "
                f"{len(matrix[0])}: a row is cut short or ragged",
                row.line,
            )
        matrix.append(bytes(map(values.__getitem__, cells)))
    m, n = len(matrix), len(matrix[0])
    if rows[-1].loose:
        logging.getLogger("orbgrand").warning(
            "%s: rows start or end with a comma, which is not taken for a column: n = %d",
            source.name,
            n,
        )
    if sizes and sorted(sizes) not in (sorted([m, n]), [n - m, n]):
        problem = f"the heading says {sizes[0]:g} and {sizes[1]:g}, but {m} rows of {n} follow"
        raise source.error(f"{problem}: rows are missing, or the heading needs a #", rows[-1].line)
    return np.frombuffer(b"".join(matrix), dtype=np.uint8).reshape(m, n)


def _bounded(source: Source) -> Iterator[Row]:
    for count, row in enumerate(read_rows(source)):
        if count > 2 * MAX_ROWS:
            raise source.error(f"a matrix may have at most {MAX_ROWS} rows", row.line)
        yield row


def _read_text(source: Source, variable: str | None, lists: str | None) -> tuple[str, Array]:
    rows = _bounded(source := in_memory(source.name, source.read_all(MAX_TEXT_BYTES)))
    head = list(islice(rows, 2))
    if is_alist(head):
        return "", read_alist(source, chain(head, rows), lists)
    arrays: dict[str, list[Row]] = {}
    for row in chain(head, rows):
        arrays.setdefault(row.array, []).append(row)
    name = choose(source, arrays, variable, "--variable", lambda each: len(_bits(each[0])) > 3)
    return name, _dense(source, arrays[name])


def _is_binary(array: Array) -> bool:
    return array.ndim <= 2 and array.size > 3 and bool(((array == 0) | (array == 1)).all())


def _read_binary(source: Source, variable: str | None) -> tuple[str, Array]:
    arrays = read_arrays(source)
    tests = (lambda a: _is_binary(a) and a.ndim == 2 and min(a.shape) > 1), _is_binary
    name = choose(source, arrays, variable, "--variable", *tests)
    matrix = np.atleast_2d(arrays[name])
    if matrix.ndim > 2:
        raise source.error(f"{name!r} has shape {matrix.shape}, but a matrix has two dimensions")
    check_matrix_shape(source, matrix.shape)
    if len(odd := np.argwhere((matrix != 0) & (matrix != 1))):
        where = f"row {odd[0][0] + 1}, column {odd[0][1] + 1} of {name!r}"
        raise source.error(f"{where} is {matrix[tuple(odd[0])]}, not 0 or 1")
    return name, matrix.astype(np.uint8)


def _looks_transposed(matrix: Array) -> bool:
    """Redundant rows can make a matrix tall, but seldom are they all different, and never do they
    give it full rank."""
    height, width = matrix.shape
    rows = set(map(gf2.pack, matrix)) - {0}
    return height > width and (len(rows) > width or len(gf2.Span(rows)) == width)


def read_code(
    path: Path, generator: bool, transpose: bool | None, variable: str | None, lists: str | None
) -> Code:
    """The code of a matrix file; see :func:`load_code` for the options."""
    if lists not in (None, *LISTS):
        raise InputError(f"the alist lists to trust are columns or rows, not {lists!r}")
    with opened(path) as source:
        if source.kind == "binary":
            raise source.error("this is not text, nor a .npy, .npz or .mat file")
        if source.kind == "text":
            name, matrix = _read_text(source, variable, lists)
        else:
            name, matrix = _read_binary(source, variable)
    if name.rpartition(".")[2] == "G" and not generator and variable is None:
        raise source.error(
            "its matrix is called G: pass --generator, or --variable G if it is the parity checks"
        )
    if transpose is None and _looks_transposed(matrix):
        raise source.error(
            f"with {len(matrix)} rows of {matrix.shape[1]} the matrix looks transposed: pass "
            "--transpose if each row is a position, or --no-transpose if the rows are redundant"
        )
    try:
        build = Code.from_generator if generator else Code.from_parity_check
        code = build(matrix.T if transpose else matrix, name=path.name)
    except InputError as error:
        hint = "; if this is a generator matrix, pass --generator"
        raise source.error(f"{error}{hint * ('n - k' in str(error) and not generator)}") from None
    flags = ["--generator"] * generator
    flags += [] if transpose is None else ["--transpose" if transpose else "--no-transpose"]
    options = {"--variable": variable, "--alist-lists": lists}
    flags += [f"{flag}={value}" for flag, value in options.items() if value is not None]
    return replace(code, flags=tuple(flags))
