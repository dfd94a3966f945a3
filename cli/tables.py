"""Rows of figures as a terminal table, JSON, CSV or Markdown."""

import argparse
import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Row = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    """A key of the rows, its heading, and the format of its values.

    A ``shared`` column moves into the caption when all rows agree on it. In a terminal, only a
    ``left`` one is not set to the right.
    """

    key: str
    heading: str
    format: str = ""
    shared: bool = False
    left: bool = False


def printable(text: str) -> str:
    """Text with its control characters escaped."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def _layout(rows: Sequence[Row], columns: Sequence[Column]) -> tuple[str, list[list[str]]]:
    """The caption, and the headings with the formatted rows. Empty columns are left out."""
    caption, table = [], []
    for column in columns:
        values = [row.get(column.key) for row in rows]
        cells = ["-" if v in (None, "") else printable(format(v, column.format)) for v in values]
        if set(cells) == {"-"}:
            continue
        if column.shared and len(set(cells)) == 1:
            caption.append(f"{column.heading}: {cells[0]}")
        else:
            table.append([column.heading, *cells])
    return "; ".join(caption), [list(line) for line in zip(*table, strict=True)]


def text_table(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """A table for the terminal."""
    caption, cells = _layout(rows, columns)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    left = {column.heading for column in columns if column.left}
    forms = [
        f"{'<' if x in left else '>'}{width}" for x, width in zip(cells[0], widths, strict=True)
    ]
    lines = ["  ".join(map(format, line, forms)).rstrip() for line in cells]
    return "\n".join([caption, ""] * bool(caption) + lines) + "\n"


def markdown_table(rows: Sequence[Row], columns: Sequence[Column]) -> str:
    """A table for a page."""

    def escape(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&~$!#]", r"\\\g<0>", text)

    caption, cells = _layout(rows, columns)
    cells.insert(1, ["--:"] * len(cells[0]))
    lines = [f"| {' | '.join(map(escape, line))} |" for line in cells]
    return "\n".join([escape(caption), ""] * bool(caption) + lines) + "\n"


def csv_table(rows: Sequence[Row]) -> str:
    """Every key of the rows. Text that a spreadsheet would run as a formula is quoted."""

    def inert(value: Any) -> Any:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[-=+@]", value) else value

    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(rows[0])
    for row in rows:
        writer.writerow(inert(printable(v) if isinstance(v, str) else v) for v in row.values())
    return output.getvalue()


def add_output_options(parser: argparse.ArgumentParser) -> None:
    """Add the flags that choose a format, and ``--plot``."""
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    for name, text in (("json", "a JSON list of rows"), ("csv", "CSV"), ("markdown", "Markdown")):
        formats.add_argument(
            f"--{name}", dest="format", action="store_const", const=name, help=f"print {text}"
        )
    group.add_argument("--plot", type=_picture, metavar="FILE", help="draw a .png, .svg or .pdf")


def _picture(name: str) -> str:
    if not name.lower().endswith((".png", ".svg", ".pdf")):
        raise argparse.ArgumentTypeError(f"{name!r} must end in .png, .svg or .pdf")
    return name


def print_rows(args: argparse.Namespace, rows: Sequence[Row], columns: Sequence[Column]) -> None:
    """Print rows in the format that the flags chose."""
    if args.format == "json":
        print(json.dumps(rows, indent=2))
    elif args.format == "csv":
        print(csv_table(rows), end="")
    else:
        print((markdown_table if args.format else text_table)(rows, columns), end="")
