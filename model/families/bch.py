"""Narrow-sense primitive BCH codes and their extensions."""

from .. import gf2
from ..code import MAX_REDUNDANCY, Code
from ..errors import InputError

_PRIMITIVE = {2: 0x7, 3: 0xB, 4: 0x13, 5: 0x25, 6: 0x43, 7: 0x89, 8: 0x11D, 9: 0x211, 10: 0x409}


def _parity_checks(degree: int) -> dict[int, tuple[int, ...]]:
    """The checks of each supported BCH code of length 2^degree − 1, by dimension.

    Position i of the rows for a root α^j holds the bits of α^(i·j), lowest first.
    """
    length = (1 << degree) - 1
    powers = [1]
    while len(powers) < length:
        doubled = powers[-1] << 1
        powers.append(doubled ^ _PRIMITIVE[degree] if doubled >> degree else doubled)
    codes: dict[int, tuple[int, ...]] = {}
    rows: tuple[int, ...] = ()
    for root in range(1, length, 2):
        columns = [powers[i * root % length] for i in range(length)]
        rows = gf2.independent(rows + gf2.transpose(columns, degree))
        if len(rows) > MAX_REDUNDANCY:
            break
        codes[length - len(rows)] = rows
    return codes


def bch(n: int, k: int, *, extended: bool = False) -> Code:
    """A BCH code. The extended code has its overall parity at position 0 and in row 0."""
    family = "ebch" if extended else "bch"
    degrees = {(1 << m) - 1 + extended: m for m in _PRIMITIVE if extended or m > 2}
    length = min(degrees, key=lambda valid: abs(valid - n))
    codes = {
        dimension: rows
        for dimension, rows in _parity_checks(degrees[length]).items()
        if length - dimension <= MAX_REDUNDANCY
    }
    if n != length or k not in codes:
        nearest = sorted(sorted(codes, key=lambda valid: abs(valid - k))[:2])
        raise InputError(
            f"there is no code {family}:{n},{k} with n - k up to {MAX_REDUNDANCY}; the nearest: "
            + " and ".join(f"{family}:{length},{valid}" for valid in nearest)
        )
    rows = ((1 << n) - 1, *(row << 1 for row in codes[k])) if extended else codes[k]
    return Code(name=f"{family}:{n},{k}", n=n, rows=rows)
