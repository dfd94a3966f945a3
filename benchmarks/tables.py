"""The benchmarks' output, ready for the results page."""

from collections.abc import Sequence

from orbgrand.cli.tables import Column, markdown_table


def print_table(title: str, headings: Sequence[object], *lines: Sequence[object]) -> None:
    """Print a title and a Markdown table."""
    columns = [Column(str(heading), str(heading)) for heading in headings]
    rows = [dict(zip(map(str, headings), line, strict=True)) for line in lines]
    print(title, markdown_table(rows, columns), sep="\n\n", flush=True)
