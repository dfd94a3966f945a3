"""A constant matrix over GF(2), as a pipeline of XORs."""

import numpy as np
from amaranth import Cat, Module, Value

from ...model.gf2 import Bits
from ...model.timing import XOR_FAN_IN
from .logic import chunks, register


def multiply(m: Module, bits: Value, matrix: Bits, enable: Value) -> tuple[Value, int]:
    """The row vector ``bits`` times a matrix, and its clocks: none if it is only wires."""
    sums = [[bits[i] for i in np.flatnonzero(column).tolist()] for column in matrix.T]
    clocks = 0
    while max(map(len, sums)) > 1:
        parts = [[Cat(group).xor() for group in chunks(terms, XOR_FAN_IN)] for terms in sums]
        held = iter(register(m, Cat(parts), f"sums{clocks}", enable=enable))
        sums, clocks = [[next(held) for _ in each] for each in parts], clocks + 1
    return Cat(terms or 0 for terms in sums), clocks
