"""Parity-check matrices from 0/1 text and alist files."""

from pathlib import Path

import numpy as np

from ..code import Code, check_length
from ..errors import InputError


def read_code(path: Path) -> Code:
    """The code whose parity-check matrix is in this file."""
    try:
        rows = [[int(v) for v in line.split()] for line in path.read_text().splitlines()]
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from None
    rows = [row for row in rows if row]
    if not rows or len(rows[0]) != 2:
        if len({len(row) for row in rows}) != 1:
            raise InputError(f"{path}: the rows must all have the same length")
        return Code.from_parity_check(rows, name=path.name)
    n, m = rows[0]
    check_length(n)
    columns = rows[4 : 4 + n]
    if len(columns) < n or m > len(rows) or any(not 0 <= v <= m for c in columns for v in c):
        raise InputError(f"{path}: the column lists do not match the alist header")
    matrix = np.zeros((m + 1, n), dtype=np.uint8)
    for position, column in enumerate(columns):
        matrix[column, position] = 1
    return Code.from_parity_check(matrix[1:], name=path.name)
