"""Rows of numbers from text, as people, spreadsheets, MATLAB and Python write them."""

import re
import warnings
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.codes.code import MIN_LENGTH
from .source import Blocks, Source

_NUMBER = re.compile(
    r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)", re.I | re.A
)
_DATA = re.compile(rf"{_NUMBER.pattern}|\.+|0x[0-9a-f]+|0b[01]+", re.I | re.A)
# It starts with a letter or has two in a row, or is punctuation, a date or a time.
_WORD = re.compile(r"^[^\W\d]|[^\W\d]{2}|^\W+$|\d[-/]\d+[-/]\d|\d:\d")
_LABEL = re.compile(r"\d+(?:\.\d*)?(?:e[-+]?\d+)?", re.I)
_COLUMNS = re.compile(r"\s*Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?\s*")
_PLAIN = re.compile(r"[-+.\deE\s,]*", re.A)
_COMMENT = re.compile(r"#|%|//|```")
# These would pass for a comment, or for a positive number.
_SPREADSHEET = re.compile(
    r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|(?<![\w)])\(\d[\d.]*\)(?=\s*[,;\t]|\s*$)"
)
_OCTAVE_NAME = re.compile(r"# name: (\S+)")
_ASSIGNMENT = re.compile(r"\s*([A-Za-z_][\w.]{0,80})\s*=\s*(?=(?:[\w.]{1,80}\(\s*)*(?:[\[({]|$))")
_DECORATION = re.compile(
    r"\b(?:dtype\s*=\s*[\w.'\"<]+|shape=\([\d, ]*\)|order=2(?=\))|[A-Za-z_][\w.]{0,80}\()"
)
_QUOTED_ROW = re.compile(r"""(['"])([01?]{4,})\1""")
_QUOTED_DECIMAL = re.compile(r'"([-+]?\d+),(\d+(?:e[-+]?\d+)?)"', re.I)
_ERASED_ROW = re.compile(r"(?:[\s,;\[\]]*+[01?]){4}[\s,;\[\]01?]*")
_BLANK_FIRST = re.compile(r'\ufeff?(?: *(?:"")?[,;]|(?:"")?\t[^\t]+\t)')
# What parts the numbers of a line whose commas are decimal, and what each of them looks like.
_DECIMAL_COMMAS = (
    (r"[;\t]", r"\s*[^\s,]+(?:,\d[^\s,]*)?\s*"),
    (r"\s+", r"[^,;.]+(?:,\d[^,;.]*)?"),
    (r", +", r"[^\s,;.]+,\d[^\s,;.]*"),
)
_SPELLINGS = {"true": "1", "false": "0"}
_TYPOGRAPHY = str.maketrans({"−": "-", "\ufeff": " ", "\x1a": " ", "{": "[", "}": "]"})
_PUNCTUATION = str.maketrans("()'\"", "    ")


class Row(NamedTuple):
    """The numbers of one row as written, the line it starts on, and its array's name, if any.

    A ``loose`` row has a comma at one end, which may or may not stand for a blank cell. So may
    the separator in front of an ``indented`` one.
    """

    line: int
    array: str
    cells: list[str]
    loose: bool
    indented: bool = False


class Table(NamedTuple):
    """Lines of plain numbers, read at once: the first line, the array's name, and their rows."""

    line: int
    array: str
    values: NDArray[np.float64]


def _is_title(line: str) -> bool:
    """Whether a line is words. A damaged row must not pass for one, or it would vanish unseen."""
    tokens = re.findall(r"[^\s,;\[\]()'\"]+", line[:10_000])
    if len(tokens) == 1 and len(tokens[0]) >= 4 and 2 * sum(map(line.count, "01")) > len(tokens[0]):
        return False
    words = [t for t in tokens if not _DATA.fullmatch(t) and t.lower() not in _SPELLINGS]
    if len(tokens) >= MIN_LENGTH and any(map(str.isalnum, line)):
        # Long enough for a row, so a word has to look like one. Placeholders repeat; words do not.
        words = list({word for word in words if _WORD.search(word)})
        return 3 * len(words) >= len(tokens) and len(words) > 1 + (max(map(len, tokens)) < 3)
    return bool(words)


def is_empty_row(line: str, width: int) -> bool:
    """Whether a line has separators and no value. A few tabs are just a blank line."""
    only = not line.strip(' \t,;"\ufeff')
    return only and ("," in line or line.count(";") > 1 or line.count("\t") >= max(3, width - 1))


def _cells(source: Source, number: int, text: str) -> list[str]:
    text = text.strip().strip(",; \t")
    if re.search(r"[,;]\s*[,;]|\t *\t", text) and not re.search(r"[^\s,;] +[^\s,;]", text):
        raise source.error("a value is missing between two separators", number)
    for gap, field in _DECIMAL_COMMAS if "," in text else ():
        fields = re.split(gap, text)
        if len(fields) > 1 and all(re.fullmatch(field, each) for each in fields):
            return [each.strip().replace(",", ".") for each in fields]
    return text.replace(",", " ").replace(";", " ").split()


def _pieces(line: str) -> list[str]:
    """A line cut at brackets and row ends, which are kept."""
    # Semicolons end rows where they part whole lists of numbers; else they part single ones.
    ends_rows = re.search(r"[\d.][\s,]+[-+\w.]+[\s,]+[-+\w.]", line)
    return re.split(r"([\[\];])" if ends_rows else r"([\[\]])", line)


class _Parser:
    """Turns lines into rows, which brackets and continuations may spread over several."""

    def __init__(self, source: Source, frames: bool) -> None:
        self.source, self.array, self.begun, self._frames = source, "", False, frames
        self._cells: list[str] = []
        self._start = self._depth = 0

    @property
    def between_rows(self) -> bool:
        return self._depth <= 0 and not self._cells

    def _undecorated(self, number: int, line: str) -> tuple[str, bool]:
        """A line less its comment and its language's syntax, and whether the next continues it."""
        comment = _COMMENT.search(line)
        end = comment.start() if comment else len(line)
        if (odd := _SPREADSHEET.search(line)) and odd.start() <= end:
            if self.begun or not _is_title(line):
                problem = f"{odd[0]:.30} is a spreadsheet's, not a plain number"
                raise self.source.error(problem, number)
            self.source.titles[number] = line[:10_000]  # Though it looks like a comment.
        line = line[:end].translate(_TYPOGRAPHY).rstrip()
        if assigned := _ASSIGNMENT.match(line):
            self.array, line = assigned[1], line[assigned.end() :]
        line = _QUOTED_DECIMAL.sub(r"\1.\2", _DECORATION.sub("(", line))
        if continued := line.endswith("..."):
            line = line[:-3]
        if self._depth or "[" in line:
            line = _QUOTED_ROW.sub(r"[\2]", line)
        return re.sub(r"\)\s*,?\s*\(", "][", line).translate(_PUNCTUATION), continued

    def rows(self, number: int, text: str) -> Iterator[Row]:
        if named := _OCTAVE_NAME.match(text):
            self.array = named[1]
        line, continued, pieces = text, False, [text]
        if not (plain := bool(_PLAIN.fullmatch(line)) and "..." not in line):
            line, continued = self._undecorated(number, line)
            pieces = _pieces(line)
        if (
            not self.begun
            and _is_title(line)
            and not (self._frames and _ERASED_ROW.fullmatch(line))
        ):
            self.source.titles[number] = text[:10_000]
            return
        loose = plain and line.strip() != line.strip().strip(",")
        indented = bool(_BLANK_FIRST.match(text))
        for piece in [*pieces, "\n"]:
            self._depth += (piece == "[") - (piece == "]")
            if piece in ("[", "]", ";") or (piece == "\n" and self._depth < 2 and not continued):
                if self._cells:
                    yield Row(self._start, self.array, self._cells, loose, indented)
                self._cells = []
            elif found := _cells(self.source, number, piece):
                self._start, self.begun = self._start if self._cells else number, True
                self._cells += found if plain else [_SPELLINGS.get(c.lower(), c) for c in found]


class _ColumnBlocks:
    """Joins a wide matrix that MATLAB or Octave printed some columns at a time."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.blocks: list[tuple[int, range, list[Row]]] = []

    def joined(self) -> Iterator[Row]:
        blocks, self.blocks, width = self.blocks, [], 0
        for line, columns, rows in blocks:
            shapes = len(rows), {len(row.cells) for row in rows}
            if columns.start != width or shapes != (len(blocks[0][2]), {len(columns)}):
                raise self._source.error("this block of columns is incomplete or out of turn", line)
            width = columns.stop
        for parts in zip(*(rows for *_, rows in blocks), strict=True):
            yield parts[0]._replace(cells=[cell for part in parts for cell in part.cells])


def _table(lines: list[str], width: int) -> NDArray[np.float64] | None:
    """The lines as an array, if each is just ``width`` numbers."""
    delimiter = next((each for each in ";\t," if each in lines[0]), None)
    try:
        with warnings.catch_warnings(action="ignore"):
            values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    may_be_header = width > 2 and (values[:, 1:] == values[:, :-1] + 1).all(axis=1).any()
    return values if values.shape == (len(lines), width) and not may_be_header else None


def read_tables(source: Source, blocks: Blocks, width: int | None) -> Iterator[Row | Table]:
    """Each row as soon as it is complete. Comments, titles and empty rows are passed over.

    With a ``width`` the rows are frames. After the first, stretches of plain rows of so many
    numbers come as tables, far faster; and a row of only separators comes, without cells.
    """
    parser, wide, number = _Parser(source, bool(width)), _ColumnBlocks(source), 0
    for first, lines in blocks:
        if width and parser.begun and parser.between_rows and not wide.blocks:
            if (values := _table(lines, width)) is not None:
                yield Table(first, parser.array, values)
                continue
        for number, line in enumerate(lines, first):
            if heading := _COLUMNS.fullmatch(line):
                if heading[1] == "1":
                    yield from wide.joined()
                wide.blocks.append(
                    (number, range(int(heading[1]) - 1, int(heading[2] or heading[1])), [])
                )
            elif width and parser.between_rows and is_empty_row(line, width):
                yield Row(number, parser.array, [], False)
            elif line.strip():
                for row in parser.rows(number, line):
                    if wide.blocks and {each.array for each in wide.blocks[-1][2][:1]} <= {
                        row.array
                    }:
                        wide.blocks[-1][2].append(row)
                    else:
                        yield from [*wide.joined(), row]
    if not parser.between_rows:
        raise source.error("the file ends inside a bracket or a row: it is cut short", number)
    yield from wide.joined()


def bits_of(row: Row) -> list[str]:
    """A row's cells, with digits that are run together, or in even groups, taken apart."""
    cells, first = row.cells, row.cells[0]
    grouped = len(first) >= 4 and all(len(cell) == len(first) for cell in cells[:-1])
    if (grouped or len(cells) == 1) and re.fullmatch(r"[\d?]+", joined := "".join(cells), re.A):
        return list(joined)
    return cells


def counts_up(cells: Iterable[str]) -> bool:
    """Whether cells are 0, 1, 2, … or 1, 2, 3, …, as the labels of rows or of columns are."""
    given = [float(cell) if _LABEL.fullmatch(cell) else -1 for cell in cells]
    return any(given == [*range(start, start + len(given))] for start in (0, 1))


def number_of(source: Source, row: Row, cell: str) -> float:
    """The value of one of a row's cells."""
    if not _NUMBER.fullmatch(cell):
        cause = f"{cell[:30]!r} is not a number"
        if cell == "...":
            cause = "the array was printed with parts left out: save it whole"
        elif re.fullmatch(r"0[xb][0-9a-f]+", cell, re.I):
            cause = (
                "rows in hexadecimal or 0b notation leave the bit order open: write out the bits"
            )
        elif _is_title(" ".join(row.cells)):
            cause += "; if the line is a remark, start it with #"
        raise source.error(cause, row.line)
    return float(cell)
