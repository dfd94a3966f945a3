"""Rows of numbers from text, as people, spreadsheets, MATLAB and Python write them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .source import Source

_NUMBER = re.compile(
    r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)", re.I | re.A
)
_PLAIN = re.compile(r"[-+.\deE\s,]*", re.A)
_COMMENT = re.compile(r"#|%|//|```")
# These would pass for a comment, or for a positive number.
_SPREADSHEET = re.compile(
    r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|(?<![\w)])\(\d[\d.]*\)(?=\s*[,;\t]|\s*$)"
)
_OCTAVE_NAME = re.compile(r"# name: (\S+)")
_ASSIGNMENT = re.compile(r"\s*([A-Za-z_][\w.]{0,80})\s*=\s*(?=(?:[\w.]{1,80}\(\s*)*(?:[\[({]|$))")
_DECORATION = re.compile(r"\b(?:dtype\s*=\s*[\w.'\"<]+|shape=\([\d, ]*\)|[A-Za-z_][\w.]{0,80}\()")
_QUOTED_ROW = re.compile(r"""(['"])([01]{4,})\1""")
_SPELLINGS = {"true": "1", "false": "0"}
_TYPOGRAPHY = str.maketrans({"−": "-", "\ufeff": " ", "\x1a": " ", "{": "[", "}": "]"})
_PUNCTUATION = str.maketrans("()'\"", "    ")


class Row(NamedTuple):
    """The numbers of one row as written, the line it starts on, and its array's name, if any.

    A ``loose`` row has a comma at one end, which may or may not stand for a blank cell.
    """

    line: int
    array: str
    cells: list[str]
    loose: bool


def _is_title(line: str) -> bool:
    """Whether a line is words. A damaged row must not pass for one, or it would vanish unseen."""
    tokens = re.findall(r"[^\s,;\[\]()'\"]+", line)
    if len(tokens) == 1 and len(tokens[0]) >= 4 and 2 * sum(map(line.count, "01")) > len(tokens[0]):
        return False
    words = sum(
        not _NUMBER.fullmatch(t) and t.lower() not in _SPELLINGS for t in tokens if t != "..."
    )
    return bool(words) and len(tokens) <= 3 * words


def _cells(source: Source, number: int, text: str) -> list[str]:
    text = text.strip().strip(",; \t")
    if re.search(r"[,;]\s*[,;]|\t *\t", text) and not re.search(r"[^\s,;] +[^\s,;]", text):
        raise source.error("a value is missing between two separators", number)
    if "," in text and (";" in text or "\t" in text):
        fields = re.split(r"[;\t]", text)
        if all(re.fullmatch(r"\s*[^\s,]+(?:,\d[^\s,]*)?\s*", field) for field in fields):
            text = text.replace(",", ".")  # Decimal commas.
    return text.replace(",", " ").replace(";", " ").split()


def _pieces(line: str) -> list[str]:
    """A line cut at brackets and row ends, which are kept."""
    # Semicolons end rows where they part whole lists of numbers; else they part single ones.
    ends_rows = re.search(r"[\d.][\s,]+[-+\w.]+[\s,]+[-+\w.]", line)
    return re.split(r"([\[\];])" if ends_rows else r"([\[\]])", line)


def read_rows(source: Source) -> Iterator[Row]:
    """Each row as soon as it is complete. Comments, titles and empty rows are passed over."""
    cells: list[str] = []
    array, start, depth, begun, number = "", 0, 0, False, 0
    for number, line in source.lines():
        if line.isspace():
            continue
        if named := _OCTAVE_NAME.match(line):
            array = named[1]
        continued, pieces = False, [line]
        if not (plain := _PLAIN.fullmatch(line) and "..." not in line):
            comment = _COMMENT.search(line)
            end = comment.start() if comment else len(line)
            odd = _SPREADSHEET.search(line)
            if odd and odd.start() <= end and not (_is_title(line[:10_000]) and not begun):
                raise source.error(f"{odd[0]:.30} is a spreadsheet's, not a plain number", number)
            line = line[:end].translate(_TYPOGRAPHY).rstrip()
            if assigned := _ASSIGNMENT.match(line):
                array, line = assigned[1], line[assigned.end() :]
            line = _DECORATION.sub("(", line)
            if continued := line.endswith("..."):
                line = line[:-3]
            if depth or "[" in line:
                line = _QUOTED_ROW.sub(r"[\2]", line)
            line = re.sub(r"\)\s*,?\s*\(", "][", line).translate(_PUNCTUATION)
            pieces = _pieces(line)
        if not begun and _is_title(line[:10_000]):
            continue
        for piece in [*pieces, "\n"]:
            depth += (piece == "[") - (piece == "]")
            if piece in ("[", "]", ";") or (piece == "\n" and depth < 2 and not continued):
                if cells:
                    yield Row(
                        start, array, cells, bool(plain) and line.strip() != line.strip().strip(",")
                    )
                cells = []
            elif found := _cells(source, number, piece):
                start, begun = start if cells else number, True
                cells += found if plain else [_SPELLINGS.get(c.lower(), c) for c in found]
    if depth > 0 or cells:
        raise source.error("the file ends inside a bracket or a row: it is cut short", number)


def number_of(source: Source, row: Row, cell: str) -> float:
    """The value of one of a row's cells."""
    if not _NUMBER.fullmatch(cell):
        cause = "the array was printed with parts left out: save it whole"
        if cell != "...":
            cause = f"{cell[:30]!r} is not a number; if the line is a remark, start it with #"
        raise source.error(cause, row.line)
    return float(cell)
