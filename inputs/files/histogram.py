"""A channel as measured: how often each LLR came."""

import re
from pathlib import Path

from .source import opened
from .text import Row, number_of, read_tables

_WHOLE, _GROUPED = re.compile(r"[1-9]\d*"), re.compile(r"[1-9]\d{0,2}\.\d{3}")
_ROW = re.compile(r"^\W*\d+\W*[\s,;]+\W*\d|[,;\t]\W*[\d.]+\W*$|^\S+ +[\d.]+\s*$")


def read_histogram(path: Path) -> dict[int, float]:
    """From text with an LLR and its count on each line. An LLR's counts add up."""
    counts: dict[int, float] = {}
    written = []
    with opened(path) as source:
        if source.kind != "text":
            raise source.error("a histogram is text, with an LLR and its count on each line")
        for row in read_tables(source, source.blocks(), None):
            assert isinstance(row, Row)
            if len(row.cells) != 2:
                problem = f"a line has an LLR and its count, not {len(row.cells)} values"
                raise source.error(problem, row.line)
            llr, count = (number_of(source, row, cell) for cell in row.cells)
            if not (llr.is_integer() and count >= 0):
                raise source.error("an LLR is a whole number, and a count 0 or more", row.line)
            counts[int(llr)] = counts.get(int(llr), 0) + count
            written.append(row.cells[1])
    # A damaged first row would pass for a title, and that is the rare end of the channel.
    for line in (line for line, text in source.titles.items() if _ROW.search(text)):
        problem = "this is no LLR and its count; if it is a remark, start it with #"
        raise source.error(problem, line)
    if not counts:
        raise source.error("there is no line with an LLR and its count")
    # Beside whole counts, 1,234 or 1.234 is no fraction.
    if all(any(map(form.fullmatch, written)) for form in (_WHOLE, _GROUPED)):
        raise source.error("the counts have separators for their thousands: write them without")
    return counts
