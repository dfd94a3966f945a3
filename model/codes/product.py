"""Blocks whose rows are the words of one code, and whose columns those of another."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError
from ..gf2 import Bits
from .code import Code


@dataclass(frozen=True)
class ProductCode:
    """A product code. A block is a vector, row after row, and so is its message.

    Attributes:
        rows: The code of each row.
        columns: The code of each column.
    """

    rows: Code
    columns: Code

    def __post_init__(self) -> None:
        if self.rows.offset or self.columns.offset:
            raise InputError(
                "--product needs a linear code: leave out init=, xorout= and --scramble"
            )

    @property
    def shape(self) -> tuple[int, int]:
        """How many rows and columns a block has."""
        return self.columns.n, self.rows.n

    @property
    def n(self) -> int:
        """The bits of a block."""
        return self.rows.n * self.columns.n

    @property
    def k(self) -> int:
        """The bits of a message."""
        return self.rows.k * self.columns.k

    def _matrices(self, bits: ArrayLike, what: str, shape: tuple[int, int]) -> Bits:
        array, size = np.asarray(bits), shape[0] * shape[1]
        if array.shape[-1:] != (size,):
            raise InputError(f"{what} must have {size} bits, not shape {array.shape}")
        return array.reshape(*array.shape[:-1], *shape)

    def _both_ways(self, step: Callable[[Code, Bits], Bits], matrices: Bits) -> Bits:
        done = step(self.columns, step(self.rows, matrices).swapaxes(-1, -2)).swapaxes(-1, -2)
        return done.reshape(*done.shape[:-2], done.shape[-2] * done.shape[-1])

    def encode(self, message: ArrayLike) -> Bits:
        """The block of k message bits, or of each row of them."""
        shape = self.columns.k, self.rows.k
        return self._both_ways(Code.encode, self._matrices(message, "a message", shape))

    def message(self, block: ArrayLike) -> Bits:
        """The inverse of :meth:`encode`."""
        return self._both_ways(Code.message, self._matrices(block, "a block", self.shape))

    def holds(self, block: ArrayLike) -> NDArray[np.bool_]:
        """Whether all rows and columns of a block, or of each of several, are codewords."""
        matrices = self._matrices(block, "a block", self.shape)
        syndromes = self.rows.syndrome(matrices), self.columns.syndrome(matrices.swapaxes(-1, -2))
        return ~np.any([each.any(axis=(-1, -2)) for each in syndromes], axis=0)
