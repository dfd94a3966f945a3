"""The tester's generator of random numbers, compiled."""

import numpy as np

from ...model.tester.noise import ROTATION, SECOND_ROTATION, SHIFT, WORD_BITS
from .jit import compiled, inner
from .steps import Array


@inner
def _rotated(word: np.uint64, by: int) -> np.uint64:
    return word << np.uint64(by) | word >> np.uint64(WORD_BITS - by)


@compiled
def follow(states: Array) -> None:
    """Fill all rows behind the first with the next states, as two words each."""
    first, second = states[0]
    for row in range(1, len(states)):
        mixed = first ^ second
        first = _rotated(first, ROTATION) ^ mixed ^ mixed << np.uint64(SHIFT)
        second = _rotated(mixed, SECOND_ROTATION)
        states[row, 0], states[row, 1] = first, second
