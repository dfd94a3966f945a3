"""Text that describes a matrix without spelling it out, or that is no matrix at all."""

import numpy as np

from ...model.gf2 import Bits
from .arrays import check_matrix_shape
from .source import Source
from .text import Row, number_of


def is_quasi_cyclic(rows: list[Row]) -> bool:
    """Whether rows start like AFF3CT's base matrix: columns, rows and lifting size, then shifts."""
    if len(rows) < 2 or len(rows[0].cells) != 3 or not all(map(str.isdecimal, rows[0].cells)):
        return False
    return rows[0].cells[0] == str(len(rows[1].cells)) and set(rows[0].cells) - {"0", "1"} != set()


def read_quasi_cyclic(source: Source, rows: list[Row]) -> Bits:
    """The lifted matrix. A shift of s moves an identity's ones s places right; −1 is no block."""
    width, height, size = (int(cell[:9]) for cell in rows[0].cells)
    check_matrix_shape(source, (height * size, width * size), rows[0].line)
    base, rest = rows[1 : 1 + height], rows[1 + height :]
    if not height or not size or [len(row.cells) for row in base] != [width] * height:
        raise source.error(
            f"a quasi-cyclic base matrix needs {height} rows of {width}", rows[0].line
        )
    if rest and [set(row.cells) for row in rest] != [{"1"}]:
        raise source.error("a quasi-cyclic code's puncturing is not read", rest[0].line)

    def block(row: Row, cell: str) -> Bits:
        shift = number_of(source, row, cell)
        if not shift.is_integer() or shift < -1:
            raise source.error(f"{cell[:30]} is neither a shift nor -1", row.line)
        return np.roll(np.eye(size, dtype=np.uint8), int(shift) % size, axis=1) * (shift >= 0)

    return np.block([[block(row, cell) for cell in row.cells] for row in base])


def refuse_reliability_order(source: Source, text: str) -> None:
    """A polar code's sub-channels by reliability, as AFF3CT writes them, make no matrix."""
    cells = text[:20_000].replace(",", " ").split()
    for order in (cells[start:] for start in range(4)):
        if len(order) >= 4 and set(order) == set(map(str, range(len(order)))):
            raise source.error(
                "this is a polar code's reliability order, not a matrix: give its frozen set as "
                f"polar:{len(order)},K,profile=0x…, a mask of the K sub-channels that carry bits, "
                "whose top bit is sub-channel 0"
            )
