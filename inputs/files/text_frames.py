"""Frames from lines of numbers, of bits or of hexadecimal digits."""

import logging
import re

import numpy as np

from ...model.errors import InputError
from .arrays import Array
from .dumps import dump_problem, is_dump, may_be_dump
from .hexadecimal import ONE_WAY, BitOrder, group_sizes, hex_bits, is_hexadecimal, uncommented
from .shape import Blocks, Shape, other_form
from .source import Source
from .text import Row, bits_of, counts_up, is_empty_row, number_of, read_tables

_log = logging.getLogger("orbgrand")

_EMPTY_ROWS_NAMED = 10
_BLANK_CORNER = re.compile(r'(?:"")?(?:[,;\t][^,;\t]+){3,}')


class _EmptyRows:
    """Warns of rows without values, which are frames that went missing or a sheet's padding."""

    def __init__(self, source: Source) -> None:
        self._name, self._count = source.name, 0

    def skip(self, line: int) -> None:
        self._count += 1
        if self._count <= _EMPTY_ROWS_NAMED:
            _log.warning(
                "%s, line %d: this row has only separators and gives no word, so any later words "
                "move up a line%s",
                self._name,
                line,
                "; more such rows are not named" * (self._count == _EMPTY_ROWS_NAMED),
            )


def _values(source: Source, row: Row, shape: Shape) -> Array:
    cells = bits_of(row) if shape.bits else row.cells
    if shape.varies and row.indented and len(cells) < shape.n:
        raise source.error("the first value is missing, or a separator is too many", row.line)
    shape = shape.fitted(len(cells))
    if len(cells) != shape.n and (remedy := other_form(" ".join(row.cells), shape)):
        if shape.bits or len(cells) == 1 or may_be_dump(" ".join(row.cells)):
            raise source.error(f"this line is no frame of {shape}{remedy}", row.line)
    given = cells[: shape.n + 1]
    if erased := "?" in given:
        if not shape.bits:
            raise source.error("'?' is an erased bit under --hard; an erased LLR is 0", row.line)
        given = ["0" if cell == "?" else cell for cell in given]
    try:
        values = np.array(given, dtype=np.float64)
    except ValueError:
        values = np.array([number_of(source, row, cell) for cell in given])
    if len(values) != shape.n:
        problem = f"a frame has {shape} on one line, but here are {len(cells)}"
        raise source.error(problem + shape.shorter(len(cells)), row.line)
    return (np.ma.array(values, mask=np.array(cells) == "?") if erased else values)[None]


def _hexadecimal(text: str, shape: Shape, order: BitOrder) -> Array:
    """A line's bits. A shorter frame is whole bytes shorter than the longest."""
    if order == "number":
        return hex_bits(text, shape.n, order)
    *sizes, last = group_sizes(text)
    count = 8 * (sum(sizes) + last) - -shape.n % 8
    if shape.varies and sizes and not (len(set(sizes)) == 1 and last <= sizes[0] <= 4):
        raise InputError(f"this line's bytes are in uneven or long groups: {ONE_WAY}")
    if shape.varies and (count <= 0 or shape.fitted(count).n != count):
        raise InputError(f"a frame has {shape}, but these bytes hold {max(count, 0)}")
    ordered = order == "little"
    if shape.varies and shape.letter == "n" and re.fullmatch("0*1[01]*", text):
        if shape.fitted(len(text)).n == len(text):
            remedy = f"leave out --hex{' and --lsb-first' * ordered}, or start it with 0x"
            raise InputError(f"this may be bits or hexadecimal: {remedy}")
    try:
        return hex_bits(text, shape.fitted(count).n, order)
    except InputError as error:
        remedy = "; if the line is one number, pass --hex-number" + " without --lsb-first" * ordered
        number = not shape.varies and is_hexadecimal(text, shape.n, "number")
        raise InputError(f"{error}{shape.shorter(count) or remedy * number}") from None


def hex_frames(source: Source, shape: Shape, order: BitOrder) -> Blocks:
    """A frame from each line of hexadecimal digits."""
    empty, previous, numbers, seen = _EmptyRows(source), None, False, False
    for first, lines in source.blocks():
        for number, line in enumerate(lines, first):
            text = uncommented(line)
            if is_empty_row(line, shape.n):
                empty.skip(number)
                continue
            if not text.strip('[]{}"'):
                continue
            if not seen and not re.search(r"[\d\\]", text):
                if 4 * len(re.findall(r"[^\Wa-fA-F]", text)) >= len(text):  # Too many for a slip.
                    _log.info("taken for a title: line %d", number)
                    continue
            seen, symbols = True, re.sub(r"[\s,;\[\]\"']", "", text)
            # ``--hex`` may be meant for the output alone. A word's bits are too many to be digits,
            # except of a number with many leading zeros.
            if shape.letter == "n" and re.fullmatch(f"[01?]{{{shape.n}}}", symbols) and not numbers:
                yield "line", number, _values(source, Row(number, "", [symbols], False), shape)
                continue
            if is_dump(text, previous):
                raise source.error(dump_problem(shape.n), number)
            previous = text
            try:
                bits, numbers = _hexadecimal(text, shape, order), order == "number"
            except InputError as error:
                problem = dump_problem(shape.n) if may_be_dump(text) else str(error)
                if "\ufffd" in text:
                    problem = f"this is not hexadecimal{other_form(text, shape)}"
                raise source.error(problem, number) from None
            yield "line", number, bits[None]


def _is_header(source: Source, row: Row, shape: Shape) -> bool:
    """Whether a row numbers the columns, as a data frame's does. It is never passed over in
    silence, since soft values could do the same."""
    labels = row.cells[row.cells[0].isidentifier() :]  # The index may have a name.
    if not 2 < len(labels) == shape.fitted(len(labels)).n or not counts_up(labels) or row.array:
        return False
    if labels != row.cells or row.indented or shape.bits:
        _log.info("taken for labels: line %d", row.line)
    else:
        remedy = "if it is a frame, put + before its first value"
        _log.warning("%s, line %d is taken for column numbers: %s", source.name, row.line, remedy)
    return True


def text_frames(source: Source, shape: Shape, variable: str | None) -> Blocks:
    """A frame from each row of numbers."""
    array, seen, indexed, empty = variable, False, False, _EmptyRows(source)
    headed = False  # Files that were joined each bring their own header.
    for row in read_tables(source, source.blocks(), shape.n):
        if isinstance(row, Row) and not row.cells:
            if array in (None, row.array) and (seen or not source.titles):
                empty.skip(row.line)
            continue
        array = row.array if array is None else array
        if row.array != array:
            if variable is None:
                problem = f"a second array starts here: pass {shape.variable_flag}"
                raise source.error(problem, row.line)
            continue
        first, seen = not seen, True
        if isinstance(row, Row):
            if first and source.titles:
                _log.info("taken for a title: line %s", ", ".join(map(str, source.titles)))
                indexed = bool(_BLANK_CORNER.fullmatch(source.titles[max(source.titles)]))
            if (first or headed) and _is_header(source, row, shape):
                headed, indexed = True, row.indented or row.cells[0].isidentifier()
                continue
            cells = row.cells[indexed and not row.indented :] or [""]
            yield "line", row.line, _values(source, row._replace(cells=cells), shape)
        elif indexed and not shape.varies:
            problem = f"a frame has {shape} after its label, but here is one fewer"
            raise source.error(problem, row.line)
        else:
            yield "line", row.line, row.values[:, indexed:]
    if variable is not None and not seen:
        raise source.error(f"there is no array {variable!r}")
