"""Rows of figures as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """A key of the rows, its heading, and the format of its values."""

    key: str
    heading: str
    format: str = ""


def _cells(rows: Sequence[Row], columns: Sequence[Column]) -> list[list[str]]:
    """The headings and the formatted rows, less the columns that are empty throughout."""
    shown = [c for c in columns if any(row.get(c.key) is not None for row in rows)]
    body = [
        ["-" if r.get(c.key) is None else format(r[c.key], c.format) for c in shown] for r in rows
    ]
    return [[column.heading for column in shown], *body]


def text_table(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """A table for the terminal."""
    cells = _cells(rows, columns)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "".join("  ".join(map(str.rjust, line, widths)) + "\n" for line in cells)
