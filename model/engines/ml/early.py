"""The hits that the ``ml`` engine settles in front of its elimination."""

from functools import reduce
from itertools import combinations
from operator import xor

from ...order import Pattern
from ...rules.frame import Frame
from .sizes import MlSizes


def is_clear(sizes: MlSizes, frame: Frame, last: int, spare: int) -> bool:
    """Whether a hit up to rank ``last``, which no rival can beat, has the gap too: not all
    of a rival's ``spare`` ranks can be 0. That shows once a rank is not."""
    return not sizes.rule.gap or frame.zeros < min(last, spare)


def early_hit(sizes: MlSizes, frame: Frame) -> Pattern | None:
    """A set of the lowest ranks with one more, if that gives a codeword and no rival can beat it.

    Beside a set of j ranks, a rival's own weigh at least as much as the bounded ranks without
    those. The heaviest set of that size stands for them all.
    """
    base, bounded, magnitudes = sizes.early_ranks, sizes.bounded_ranks, frame.magnitudes
    if not base:
        return None
    hits = []
    for size in range(sizes.early_size + 1):
        spare = sum(magnitudes[: bounded + 1]) - 2 * sum(magnitudes[base - size + 1 : base + 1])
        for ranks in combinations(range(1, base + 1), size):
            rest = reduce(xor, (frame.columns[rank] for rank in ranks), frame.syndrome)
            for last in range(max(ranks, default=0) + 1, sizes.rule.code.n + 1):
                if frame.columns[last] == rest:
                    clear = is_clear(sizes, frame, last, bounded - 2 * size - 1)
                    wins = clear if last <= bounded else magnitudes[last] < spare
                    hits += [(*ranks, last)] * wins
    return min(hits, key=max, default=None)
