"""A code from a file that holds its parity-check or generator matrix."""

import io
import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ...model import gf2
from ...model.codes.code import MAX_REDUNDANCY, MIN_LENGTH, Code
from ...model.errors import InputError
from .alist import LISTS, is_alist, read_alist
from .arrays import MAX_ROWS, Array, check_matrix_shape, choose, read_arrays, read_matrix_market
from .forms import is_quasi_cyclic, read_quasi_cyclic, refuse_reliability_order
from .source import Blocks, Source, opened
from .text import Row, bits_of, counts_up, number_of, read_tables

MAX_TEXT_BYTES = 4 << 20
_log = logging.getLogger("orbgrand")


def _unlabelled(source: Source, rows: list[Row]) -> list[Row]:
    """The rows less a data frame's header of numbers and its index, which no 0/1 row resembles."""
    labels = 0
    if len(rows) > 1 and len(rows[0].cells) >= MIN_LENGTH and counts_up(rows[0].cells):
        source.titles[rows[0].line], labels, rows = "", len(rows[0].cells), rows[1:]
    elif source.titles and re.match(r'("")?[,;\t]', title := source.titles[max(source.titles)]):
        labels = len(re.findall("[,;\t]", title))
    if counts_up(row.cells[0] for row in rows):
        if len(rows[0].cells) == labels + 1 > 1 or (len(rows) > 2 and len(rows[0].cells) > 2):
            return [row._replace(cells=row.cells[1:]) for row in rows if row.cells[1:]]
    return rows


def _dense(source: Source, rows: list[Row]) -> Array:
    sizes, rows = None, _unlabelled(source, rows)
    if len(rows) > 1 and len(rows[0].cells) == 2 < len(bits_of(rows[1])):
        if max(numbers := [number_of(source, rows[0], cell) for cell in rows[0].cells]) > 1:
            sizes, rows = numbers, rows[1:]
    values = {".": 0}  # As GAP prints it.
    matrix: list[bytes] = []
    for row in rows:
        cells = bits_of(row)
        check_matrix_shape(source, (len(matrix) + 1, len(cells)), row.line)
        for cell in (cell for cell in dict.fromkeys(cells) if cell not in values):
            if (value := number_of(source, row, cell)) not in (0, 1):
                raise source.error(f"{cell[:30]} is not 0 or 1", row.line)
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
        _log.warning(
            "%s: rows start or end with a comma, which is not taken for a column: n = %d",
            source.name,
            n,
        )
    if sizes and sorted(sizes) not in (sorted([m, n]), [n - m, n]):
        problem = f"the heading says {sizes[0]:g} and {sizes[1]:g}, but {m} rows of {n} follow"
        raise source.error(f"{problem}: rows are missing, or the heading is wrong", rows[-1].line)
    return np.frombuffer(b"".join(matrix), dtype=np.uint8).reshape(m, n)


def _bounded(source: Source, blocks: Blocks) -> Iterator[Row]:
    rows = (row for row in read_tables(source, blocks, None) if isinstance(row, Row))
    for count, row in enumerate(rows):
        if count > 2 * MAX_ROWS:
            raise source.error(f"a matrix may have at most {MAX_ROWS} rows", row.line)
        yield row


def _text_arrays(source: Source, lists: str | None) -> tuple[Mapping[str, Any], list[int]]:
    """Each array of a text by its name: as a matrix, or as rows that are yet to be checked. Then
    the message's positions, if the text has them."""
    data: Any = io.BytesIO(source.read_all(MAX_TEXT_BYTES))
    blocks = list(Source(source.name, io.BufferedReader(data)).blocks())
    text = "".join("\n".join([*lines, ""]) for _, lines in blocks)
    if "%%MatrixMarket" in text[:1000]:
        banner = text.index("%%MatrixMarket")
        return read_matrix_market(source, text[banner:].replace("\xa0", " ").encode()), []
    refuse_reliability_order(source, text)
    rows = _bounded(source, blocks)
    head = list(islice(rows, 2))
    if is_quasi_cyclic(head):
        return {"": read_quasi_cyclic(source, [*head, *rows])}, []
    if is_alist(head):
        matrix, positions = read_alist(source, chain(head, rows), lists)
        return {"": matrix}, positions
    arrays: dict[str, list[Row]] = {}
    for row in chain(head, rows):
        arrays.setdefault(row.array, []).append(row)
    return arrays, []


def _is_binary(array: Any) -> bool:
    if isinstance(array, list):
        return len(bits_of(array[0])) > 3
    return array.ndim <= 2 and array.size > 3 and bool(((array == 0) | (array == 1)).all())


def _is_flat(array: Any) -> bool:
    return not isinstance(array, list) and (array.ndim < 2 or min(array.shape) == 1)


def _matrix(source: Source, name: str, array: Any) -> Array:
    if isinstance(array, list):
        return _dense(source, array)
    matrix = np.atleast_2d(array)
    if matrix.ndim > 2:
        raise source.error(f"{name!r} has shape {matrix.shape}, but a matrix has two dimensions")
    check_matrix_shape(source, matrix.shape)
    if len(odd := np.argwhere((matrix != 0) & (matrix != 1))):
        where = f"row {odd[0][0] + 1}, column {odd[0][1] + 1} of {name!r}"
        raise source.error(f"{where} is {matrix[tuple(odd[0])]}, not 0 or 1")
    return matrix.astype(np.uint8)


def _looks_transposed(matrix: Array) -> bool:
    """Redundant rows can make a matrix tall, but seldom are they all different, and never do they
    give it full rank."""
    height, width = matrix.shape
    rows = set(map(gf2.pack, matrix)) - {0}
    return height > width and (len(rows) > width or len(gf2.Span(rows)) == width)


def _role(name: str) -> str:
    return name.rpartition(".")[2].upper()


def _pair(source: Source, arrays: Mapping[str, Any]) -> Code | None:
    """The code of an H with the encoder of a G, if the file has just those two and they match."""
    names = sorted((name for name in arrays if _is_binary(arrays[name])), key=_role)
    if list(map(_role, names)) != ["G", "H"]:
        return None
    try:
        g, h = (_matrix(source, name, arrays[name]) for name in names)
        code, encoder = Code.from_parity_check(h), Code.from_generator(g).encoder
        matching = len(encoder) == code.k and not code.syndrome(g).any()
    except InputError:
        return None
    return replace(code, encoder=encoder) if matching else None


def _doubt_role(path: Path, matrix: Array, code: Code) -> None:
    """Warn if a matrix that was taken for H is more likely G."""
    named = re.match(r"g([\W_\d]|$)|gen(erator)?([\W_\d]|$)|.*\.gmat$", path.name.lower())
    systematic = np.array_equal(matrix[:, : len(matrix)], np.eye(len(matrix)))
    low_rate = 2 * code.k < code.redundancy or (systematic and code.k < code.redundancy)
    if (named or low_rate) and code.k <= MAX_REDUNDANCY:  # Else no decoder takes it as G.
        _log.warning(
            "%s is taken for H, so k = %d; if it is G, pass --generator for k = %d",
            path,
            code.k,
            code.redundancy,
        )


def _built(source: Source, matrix: Array, generator: bool, name: str) -> Code:
    try:
        return (Code.from_generator if generator else Code.from_parity_check)(matrix, name=name)
    except InputError as error:
        problem = str(error)
    # In the other role, the same rank is k if it was n − k, and the reverse.
    n, rank = matrix.shape[1], len(gf2.Span(map(gf2.pack, matrix)))
    if "n - k" in problem and 0 < (rank if generator else n - rank) <= MAX_REDUNDANCY:
        problem += (
            "; if this is a parity-check matrix, leave out --generator"
            if generator
            else "; if this is a generator matrix, pass --generator"
        )
    raise source.error(problem)


def _placed(source: Source, code: Code, positions: list[int]) -> Code:
    """The code with the message where its file says. A G must put it there itself."""
    if len(positions) != code.k:
        flag = "leave out --generator" if code.encoder else "pass --generator"
        remedy = flag if len(positions) == code.redundancy else "correct them, or remove them"
        problem = f"it lists {len(positions)} message positions, but k = {code.k}"
        raise source.error(f"{problem}: {remedy}")
    try:
        placed = code.with_message_at(positions)
    except InputError as error:
        raise source.error(str(error)) from None
    if code.encoder and code.encoder != placed.encoder:
        raise source.error(
            "its G does not send the message at the positions that follow it: remove them, and "
            "give them with --message-positions if they are right"
        )
    return placed


def read_code(
    path: Path, generator: bool, transpose: bool | None, variable: str | None, lists: str | None
) -> Code:
    """The code of a matrix file; see :func:`load_code` for the options."""
    if lists not in (None, *LISTS):
        raise InputError(f"the alist lists to trust are columns or rows, not {lists!r}")
    with opened(path) as source:
        if source.kind == "binary":
            raise source.error("this is not text, nor a .npy, .npz or .mat file")
        is_text = source.kind == "text"
        arrays, positions = _text_arrays(source, lists) if is_text else (read_arrays(source), [])
    paired = None if generator or transpose else _pair(source, arrays)
    if paired and variable is None:
        return replace(paired, name=path.name, skipped=tuple(source.titles))
    tests = (lambda each: _is_binary(each) and not _is_flat(each)), _is_binary
    name = choose(source, arrays, variable, "--variable", *tests)
    matrix = _matrix(source, name, arrays[name])
    if (
        _is_flat(arrays[name])
        and not matrix.all()
        and variable is None
        and _role(name) not in ("G", "H", "ARRAY", "ARR_0", "")
    ):
        raise source.error(
            f"it holds a vector named {name.rpartition('.')[2]!r}, and no matrix; "
            f"give a polynomial as crc:N,K,poly=0x…"
        )
    if paired:
        _log.warning("%s also holds the matching G: leave out --variable to use both", path)
    if name.rpartition(".")[2] == "G" and not generator and variable is None:
        raise source.error(
            "its matrix is called G: pass --generator, or --variable G if it is the parity checks"
        )
    if transpose is None and _looks_transposed(matrix):
        raise source.error(
            f"with {len(matrix)} rows of {matrix.shape[1]} the matrix looks transposed: pass "
            "--transpose if each row is a position, or --no-transpose if the rows are redundant"
        )
    code = _built(source, matrix.T if transpose else matrix, generator, path.name)
    if positions:
        code = _placed(source, code, positions)
    if not generator and _role(name) != "H" and variable is None:
        _doubt_role(path, matrix, code)
    flags = ["--generator"] * generator
    flags += [] if transpose is None else ["--transpose" if transpose else "--no-transpose"]
    options = {"--variable": variable, "--alist-lists": lists}
    flags += [f"{flag}={value}" for flag, value in options.items() if value is not None]
    return replace(code, flags=tuple(flags), skipped=tuple(source.titles))
