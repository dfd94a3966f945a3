"""The tester's random numbers: copies of Blackman and Vigna's xoroshiro128+, far apart on its one
cycle.

A step is linear over GF(2), so any number of them is a polynomial in one step, with bit i for x^i.
That is what a *seed* is: it says how far every copy is from its own :func:`origin`.
"""

from functools import cache, reduce

from .. import gf2

STATE_BITS, WORD_BITS = 128, 64
"""A state is two words, the first in the low half. A copy's output is their sum."""
ROTATION, SHIFT, SECOND_ROTATION = 24, 16, 37
DRAW_BITS = 32
"""Those of an output that go to one lane."""
PERIOD = (1 << STATE_BITS) - 1

_WORD = (1 << WORD_BITS) - 1
# The golden ratio's share of the cycle keeps any number of copies apart. A power of two would tie
# their bits together, as squaring is linear too.
_APART = 0x9E3779B97F4A7C15F39CC0605CEDC835


def rotated(word: int, by: int) -> int:
    """A word, rotated to the left."""
    return (word << by % WORD_BITS | word >> -by % WORD_BITS) & _WORD


def step(state: int) -> int:
    """The next state."""
    first = state & _WORD
    mixed = first ^ state >> WORD_BITS
    first = rotated(first, ROTATION) ^ mixed ^ mixed << SHIFT & _WORD
    return first | rotated(mixed, SECOND_ROTATION) << WORD_BITS


def moved(state: int, seed: int) -> int:
    """A state after a seed's steps, by Horner's rule."""
    bits = reversed(range(STATE_BITS))
    return reduce(lambda total, bit: step(total) ^ state * (seed >> bit & 1), bits, 0)


@cache
def _modulus() -> int:
    """The step's characteristic polynomial."""
    states = [1]
    for _ in range(STATE_BITS):
        states.append(step(states[-1]))
    return sum(1 << power for power in (*gf2.solver(states[:-1])(states[-1]), STATE_BITS))


def _times(a: int, b: int) -> int:
    product = 0
    for bit in reversed(range(b.bit_length())):
        product = product << 1 ^ _modulus() * (product >> STATE_BITS - 1) ^ a * (b >> bit & 1)
    return product


def later(seed: int, steps: int) -> int:
    """The seed that is so many steps further on, or back."""
    power = 1
    for digit in f"{steps % PERIOD:b}":
        power = _times(_times(power, power), 1 + int(digit))
    return _times(seed, power)


@cache
def origin(copy: int) -> int:
    """A copy's state under the seed 1."""
    return moved(1, later(1, (copy + 1) * _APART))


def seed_of(label: str) -> int:
    """A seed that depends on a text alone. It is never 0, which would stay so."""
    return gf2.seeded_vector(label, STATE_BITS) | 1
