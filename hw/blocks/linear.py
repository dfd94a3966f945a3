"""A constant matrix over GF(2), as a pipeline of XORs."""

from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Module, Value

from ...model.gf2 import Bits
from ...model.timing import XOR_FAN_IN
from .logic import chunks, delay, pick, register


def multiply(m: Module, bits: Value, matrix: Bits, enable: Value) -> tuple[Value, int]:
    """The row vector ``bits`` times a matrix, and its clocks: none if it is only wires."""
    sums = [[bits[i] for i in np.flatnonzero(column).tolist()] for column in matrix.T]
    clocks = 0
    while max(map(len, sums)) > 1:
        parts = [[Cat(group).xor() for group in chunks(terms, XOR_FAN_IN)] for terms in sums]
        held = iter(register(m, Cat(parts), f"sums{clocks}", enable=enable))
        sums, clocks = [[next(held) for _ in each] for each in parts], clocks + 1
    return Cat(terms or 0 for terms in sums), clocks


def multiply_by(
    m: Module, bits: Value, matrices: Sequence[Bits], which: Value, enable: Value
) -> tuple[Value, int]:
    """The same for one of some matrices. Choosing among several takes a clock."""
    products = [multiply(m, bits, each, enable) for each in matrices]
    if len(products) == 1:
        return products[0]
    clocks = max(own for _, own in products)
    aligned = (delay(m, x, clocks - own, "aligned", enable=enable) for x, own in products)
    chosen = pick(aligned, delay(m, which, clocks, "which", enable=enable))
    return register(m, chosen, "chosen", enable=enable), clocks + 1
