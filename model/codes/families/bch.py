"""Narrow-sense primitive BCH codes and their extensions. Hamming codes are among them."""

from ... import gf2
from ..code import MAX_REDUNDANCY, Code
from .nearest import no_such_code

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


def _build(family: str, n: int, k: int, *, extended: bool, hamming: bool) -> Code:
    degrees = {(1 << m) - 1 + extended: m for m in _PRIMITIVE if extended or m > 2}
    length = min(degrees, key=lambda valid: abs(valid - n))
    codes = _parity_checks(degrees[length])
    valid = [(length, each) for each in codes if length - each <= MAX_REDUNDANCY]
    if hamming:
        valid = [(each, each - extended - m) for each, m in degrees.items()]
    if (n, k) not in valid:
        raise no_such_code(family, n, k, valid)
    rows = ((1 << n) - 1, *(row << 1 for row in codes[k])) if extended else codes[k]
    return Code(n=n, rows=rows)


def bch(n: int, k: int) -> Code:
    """A BCH code."""
    return _build("bch", n, k, extended=False, hamming=False)


def extended_bch(n: int, k: int) -> Code:
    """A BCH code with an overall parity bit, at position 0 and in row 0."""
    return _build("ebch", n, k, extended=True, hamming=False)


def hamming(n: int, k: int) -> Code:
    """A Hamming code, in its cyclic form."""
    return _build("hamming", n, k, extended=False, hamming=True)


def extended_hamming(n: int, k: int) -> Code:
    """A Hamming code with an overall parity bit, at position 0 and in row 0."""
    return _build("ehamming", n, k, extended=True, hamming=True)
