"""How near hard decisions are to a code's words. An LLR of 0 is an erasure, and no error."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import gf2
from ...model.codes.code import Code
from .evidence import Floats, Frames, Llrs, sized

# A frame gets this many quick searches, which guess two flips up to this length and then one.
_ROUNDS, _LONGEST_FOR_PAIRS = 300, 384

Sums = NDArray[np.uint64]


@lru_cache(maxsize=8)
def _columns(checks: tuple[int, ...], n: int) -> Sums:
    bits = gf2.to_array(checks, n).astype(np.uint64)
    columns: Sums = (np.uint64(1) << np.arange(len(checks), dtype=np.uint64)) @ bits
    return columns


def _eliminated(values: Sums, positions: NDArray[np.intp]) -> tuple[Sums, np.uint64]:
    """Columns after row operations that leave a single bit in as many of these positions as they
    can, earliest first; and those bits."""
    used = np.uint64(0)
    while len(positions := positions[values[positions] & ~used != 0]):
        column = values[positions[0]]
        bit = np.uint64(1 << int(column & ~used).bit_length() - 1)
        values, used = np.where(values & bit, values ^ column ^ bit, values), used | bit
    return values, used


class _Frame(NamedTuple):
    """A frame without its erased positions, and the checks that are left once those are filled."""

    columns: Sums
    syndrome: np.uint64
    checks: int

    def ways(self) -> tuple[int, int, int]:
        """The ways to reach a codeword with no, one and two flips."""
        rising = np.sort(self.columns)
        rests = np.append(rising ^ self.syndrome, self.syndrome)
        found = rising.searchsorted(rests, "right") - rising.searchsorted(rests)
        clean = int(self.syndrome == 0)
        return clean, int(found[-1]), (int(found[:-1].sum()) - clean * len(rising)) // 2


def _frames(code: Code, llrs: Llrs) -> list[_Frame]:
    columns = _columns(code.checks, code.n)
    words = (llrs < 0) ^ gf2.unpack(code.offset, code.n)
    frames = []
    for each, syndrome in zip(llrs, np.bitwise_xor.reduce(words * columns, axis=1), strict=True):
        if each.all():
            frames.append(_Frame(columns, syndrome, code.redundancy))
            continue
        values, used = _eliminated(np.append(columns, syndrome), np.flatnonzero(each == 0))
        values &= ~used
        checks = code.redundancy - int(used).bit_count()
        frames.append(_Frame(values[:-1][each != 0], values[-1], checks))
    return frames


def is_within(code: Code, llrs: Llrs, flips: int) -> bool:
    """Whether quick searches find a codeword within so many flips of one frame. Their pivots are
    random, so that their chance does not depend on where the errors are."""
    [frame], rng = _frames(code, llrs[None]), np.random.default_rng(0)
    if any(frame.ways()[: flips + 1]):
        return True
    for order in (rng.permutation(len(frame.columns)) for _ in range(_ROUNDS * (flips > 2))):
        values, _ = _eliminated(np.append(frame.columns, frame.syndrome), order)
        rests = values[-1:]
        for size in range(1, 2 + (len(frame.columns) <= _LONGEST_FOR_PAIRS)):
            rests = np.bitwise_xor.outer(rests, values[:-1])
            if size + np.bitwise_count(rests).min() <= flips:
                return True
        if np.bitwise_count(values[-1]) <= flips:
            return True
    return False


class Nearness:
    """Frames against one code.

    Attributes:
        clean: For each frame, whether it needs no flip.
    """

    def __init__(self, code: Code, frames: Frames) -> None:
        self._frames = [frame for llrs in frames for frame in _frames(sized(code, llrs), llrs)]
        self._lengths = np.array([len(each) for llrs in frames for each in llrs])
        self._ways = np.array([frame.ways() for frame in self._frames])
        self.clean = self._ways[:, 0] > 0

    def ratios(self, errors: float) -> Floats:
        """How much likelier each frame is from a channel with so many mean errors than by luck."""
        sizes = np.array([[len(frame.columns)] for frame in self._frames])
        chance, flips = errors / self._lengths[:, None], np.arange(3)
        chances = chance**flips * (1 - chance) ** (sizes - flips)
        more = 1 - (chances * np.hstack([sizes**0, sizes, sizes * (sizes - 1) / 2])).sum(axis=1)
        syndromes = 2.0 ** np.array([frame.checks for frame in self._frames])
        ratios: Floats = (self._ways * chances).sum(axis=1) * syndromes + more.clip(0)
        return ratios
