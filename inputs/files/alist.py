"""MacKay's alist format: a sparse matrix listed by columns and again by rows."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.errors import InputError
from ...model.gf2 import Bits
from .arrays import MAX_ROWS, check_matrix_shape
from .source import Source
from .text import Row, number_of

LISTS = ("columns", "rows")
_NOT_BINARY = "a non-binary alist, and only binary codes can be decoded: use its binary image"


def is_alist(rows: Sequence[Row]) -> bool:
    """Whether the first rows are an alist's sizes and highest weights. No matrix is that narrow."""
    return [len(row.cells) for row in rows[:2]] in ([2, 2], [3, 2]) and not (
        {float(cell) for cell in rows[0].cells if cell.isdecimal()} <= {0, 1}
    )


class _Parser:
    def __init__(self, source: Source, rows: Iterator[Row]) -> None:
        self.source, self.rows, self.line = source, rows, 0
        self.following = next(rows, None)

    def error(self, problem: str) -> InputError:
        return self.source.error(problem, self.line)

    def take(self, what: str, remedy: str = "") -> list[int]:
        if self.following is None:
            raise self.error(f"the file ends before {what}: it is cut short{remedy}")
        row, self.following = self.following, next(self.rows, None)
        self.line = row.line
        if len(row.cells) > 2 * MAX_ROWS:
            raise self.error(f"{what} cannot have {len(row.cells)} entries")
        values = [number_of(self.source, row, cell) for cell in row.cells]
        if not all(value.is_integer() and value >= 0 for value in values):
            raise self.error(f"{what} must be whole numbers, 0 or more")
        return list(map(int, values))

    def numbers(self, what: str, count: int, counter: str = "the header") -> list[int]:
        values: list[int] = []
        while len(values) < count:
            values += self.take(f"the {what}")
        if len(values) != count:
            raise self.error(f"{counter} promises {count} {what}, which do not end here")
        return values

    def lists(
        self, kind: str, weights: list[int], length: int, trust: bool
    ) -> tuple[Bits, list[int]]:
        """A 0/1 row for each list, and its line."""
        other = "row" if kind == "column" else "column"
        remedy = f"; to go by the {other} lists alone, pass --alist-lists {other}s"
        matrix, lines = np.zeros((len(weights), length), dtype=np.uint8), []
        for index, weight in enumerate(weights):
            what, entries = f"{kind} {index + 1}", []
            # Without padding, an empty list is an empty line, and those are gone.
            if weight or (self.following and set(self.following.cells) == {"0"}):
                entries = [
                    v for v in self.take(f"the list of {what}", remedy * (kind == "row")) if v
                ]
            lines.append(self.line)
            if not trust:
                continue
            if len(entries) != weight:
                pairs = f"; if they are pairs, it is {_NOT_BINARY}" * (len(entries) == 2 * weight)
                count = f"{what} has {len(entries)} entries, but weight {weight}"
                raise self.error(count + (pairs or remedy))
            if max(entries, default=0) > length or len(set(entries)) < weight:
                raise self.error(f"{what} repeats a {other}, or names one past {length}{remedy}")
            matrix[index, [entry - 1 for entry in entries]] = 1
        return matrix, lines

    def positions(self, length: int) -> list[int]:
        """What AFF3CT adds: a line with the message's size, then its positions, counted from 0."""
        if self.following is None:
            return []
        more = self.source.error(
            "there is more after the last row's list: remove it", self.following.line
        )
        if len(self.following.cells) != 1:
            raise more
        [count] = self.take("the count of the message's positions")
        if not 0 < count < length:
            raise more
        values = self.numbers("message positions", count, "the line before them")
        if len(set(values)) < count or max(values) >= length:
            raise self.error(f"the message positions must differ, and be from 0 to {length - 1}")
        if self.following:
            line = self.following.line
            raise self.source.error("there is more after the message positions: remove it", line)
        return values


def read_alist(source: Source, rows: Iterator[Row], trusted: str | None) -> tuple[Bits, list[int]]:
    """The matrix that both lists give, or that the ``trusted`` one does; and the message's
    positions, if they follow."""
    parser = _Parser(source, rows)
    n, m, *field = parser.take("the sizes")
    if field not in ([], [2]):
        raise parser.error(f"the header names GF({field[0]}), so this is {_NOT_BINARY}")
    check_matrix_shape(source, (m, n), parser.line)
    parser.take("the highest weights")
    column_weights = parser.numbers("column weights", n)
    row_weights = parser.numbers("row weights", m)
    by_column, column_lines = parser.lists("column", column_weights, m, trusted != "rows")
    if trusted == "columns":
        return by_column.T, []
    by_row, row_lines = parser.lists("row", row_weights, n, True)
    positions = parser.positions(max(n, m))
    if trusted is None and len(differences := np.argwhere(by_row != by_column.T)):
        row, column = differences[0]
        raise source.error(
            f"the list of row {row + 1} and that of column {column + 1}, on line "
            f"{column_lines[column]}, disagree; pass --alist-lists columns or --alist-lists rows",
            row_lines[row],
        )
    return by_row, positions
