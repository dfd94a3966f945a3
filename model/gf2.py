"""Linear algebra over GF(2). A vector is an ``int`` whose bit i is position i."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bits = NDArray[np.uint8]


def pack(bits: ArrayLike) -> int:
    """The vector with these 0/1 entries."""
    packed = np.packbits(np.asarray(bits, dtype=np.uint8), bitorder="little")
    return int.from_bytes(packed.tobytes(), "little")


def unpack(vector: int, length: int) -> Bits:
    """The first ``length`` entries of a vector."""
    packed = np.frombuffer(vector.to_bytes((length + 7) // 8, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=length, bitorder="little")


def to_array(rows: Sequence[int], length: int) -> Bits:
    """A 0/1 matrix with a row for each vector."""
    size = (length + 7) // 8
    packed = np.frombuffer(b"".join(row.to_bytes(size, "little") for row in rows), np.uint8)
    return np.unpackbits(packed.reshape(len(rows), size), axis=1, count=length, bitorder="little")


def to_rows(matrix: Bits) -> tuple[int, ...]:
    """The vector of each row of a 0/1 matrix."""
    packed = np.packbits(matrix, axis=1, bitorder="little")
    return tuple(int.from_bytes(row.tobytes(), "little") for row in packed)


def transpose(rows: Sequence[int], length: int) -> tuple[int, ...]:
    """The columns of the matrix with these rows."""
    return to_rows(to_array(rows, length).T)


def support(vector: int) -> Iterator[int]:
    """The positions of a vector's ones, rising."""
    while vector:
        lowest = vector & -vector
        yield lowest.bit_length() - 1
        vector ^= lowest


def combine(rows: Sequence[int], selection: int) -> int:
    """The sum of the rows whose bit is set in ``selection``."""
    total = 0
    for index in support(selection):
        total ^= rows[index]
    return total


class Span:
    """A subspace that grows one vector at a time."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._by_top_bit: dict[int, int] = {}
        for vector in vectors:
            self.add(vector)

    def _reduce(self, vector: int) -> int:
        while row := self._by_top_bit.get(vector.bit_length()):
            vector ^= row
        return vector

    def add(self, vector: int) -> bool:
        """Include a vector; say whether the dimension grew."""
        rest = self._reduce(vector)
        if rest:
            self._by_top_bit[rest.bit_length()] = rest
        return rest != 0

    def __contains__(self, vector: int) -> bool:
        return self._reduce(vector) == 0

    def __len__(self) -> int:
        return len(self._by_top_bit)


def independent(vectors: Iterable[int]) -> tuple[int, ...]:
    """The vectors that do not depend on earlier ones."""
    span = Span()
    return tuple(vector for vector in vectors if span.add(vector))


def echelon(rows: Iterable[int], positions: Iterable[int]) -> tuple[dict[int, int], list[int]]:
    """Gauss-Jordan elimination with pivots taken from ``positions``, in that order.

    Returns the reduced rows by pivot position, and the non-zero rows left over, which vanish on
    all of ``positions``.
    """
    reduced: dict[int, int] = {}
    rest = [row for row in rows if row]
    for position in positions:
        if not rest:
            break
        bit = 1 << position
        pivot = next((row for row in rest if row & bit), 0)
        if pivot:
            rest = [row ^ pivot if row & bit else row for row in rest if row != pivot]
            reduced = {at: row ^ pivot if row & bit else row for at, row in reduced.items()}
            reduced[position] = pivot
    return reduced, rest


def solver(vectors: Sequence[int]) -> Callable[[int], Iterator[int]]:
    """A function from a sum of some of these independent vectors to their indices."""
    width = max(vectors, default=0).bit_length()
    reduced, _ = echelon((each | 1 << (width + i) for i, each in enumerate(vectors)), range(width))
    rows = [reduced.get(position, 0) >> width for position in range(width)]
    return lambda total: support(combine(rows, total))


def completed(reduced: dict[int, int], vector: int) -> int:
    """A vector without pivots, with those that make it orthogonal to an echelon form's rows."""
    return vector | sum(1 << at for at, row in reduced.items() if (row & vector).bit_count() & 1)


def null_space(rows: Iterable[int], length: int, *, early: bool = True) -> tuple[int, ...]:
    """A basis of the vectors orthogonal to ``rows``, systematic on the earliest positions that
    allow it, or the latest."""
    reduced, _ = echelon(rows, reversed(range(length)) if early else range(length))
    return tuple(completed(reduced, 1 << free) for free in range(length) if free not in reduced)


def seeded_vector(label: str, length: int) -> int:
    """A pseudo-random vector that depends on ``label`` alone, in every library version."""
    digest = hashlib.shake_256(label.encode()).digest((length + 7) // 8)
    return int.from_bytes(digest, "little") & ((1 << length) - 1)
