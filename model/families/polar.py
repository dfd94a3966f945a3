"""Codes on the polar transform, in natural order (no bit reversal)."""

from functools import cache
from importlib.resources import files

from .. import gf2
from ..code import Code, check_dimensions
from ..errors import InputError

PAC_POLYNOMIAL = "1011011"


@cache
def _nr_sequence() -> tuple[int, ...]:
    """3GPP TS 38.212, table 5.3.1.2-1: the sub-channels from least to most reliable."""
    return tuple(map(int, files(__package__).joinpath("nr_sequence.txt").read_text().split()))


def _transform(n: int) -> list[int]:
    """The rows of the Kronecker power of [[1, 0], [1, 1]]."""
    rows = [1]
    while len(rows) < n:
        rows += [row | row << len(rows) for row in rows]
    return rows


def _transformed(inputs: list[int], n: int, name: str) -> Code:
    """The code of these inputs to the transform, with a row of H for each frozen sub-channel."""
    transform = _transform(n)
    columns = gf2.transpose(transform, n)  # The transform is its own inverse.
    rows = (gf2.combine(columns, check) for check in gf2.null_space(inputs, n, early=False))
    encoder = (gf2.combine(transform, vector) for vector in inputs)
    return Code(name=name, n=n, rows=tuple(rows), encoder=tuple(encoder))


def _information_set(n: int, count: int) -> list[int]:
    """The ``count`` heaviest rows, with ties going to the more reliable in the 5G sequence."""
    order = sorted((index for index in _nr_sequence() if index < n), key=int.bit_count)
    return sorted(order[n - count :])


def pac(n: int, k: int) -> Code:
    """A polarization-adjusted convolutional code on the Reed-Muller rate profile."""
    if n & (n - 1):
        raise InputError(f"the length of a PAC code is a power of two, not {n}")
    check_dimensions(n, k)
    taps = int(PAC_POLYNOMIAL[::-1], 2)
    inputs = [taps << i & ((1 << n) - 1) for i in _information_set(n, k)]
    return _transformed(inputs, n, f"pac:{n},{k}")
