"""The definition of the decoder, short enough to check by eye. Everything is tested against it."""

from itertools import islice

from numpy.typing import ArrayLike

from .config import Config
from .frame import Frame, Result
from .order import patterns


def decode_plain(config: Config, llrs: ArrayLike) -> Result:
    """Try every pattern in order until the syndrome is zero or the limit is reached.

    It knows no clocks, so it ignores a deadline.
    """
    frame = Frame.receive(config, llrs)
    if frame.syndrome == 0:
        return Result(word=frame.hard, found=True, ranks=(), queries=0)
    constraint_bits = (1 << config.p) - 1
    queries = 0
    for pattern in islice(patterns(config.code.n), min(config.limit.count, 2**62)):
        syndrome = frame.relative_syndrome(pattern)
        if syndrome & constraint_bits == 0:
            queries += 1
        if syndrome == 0:
            return Result(word=frame.flipped(pattern), found=True, ranks=pattern, queries=queries)
    return Result(word=frame.hard, found=False, ranks=(), queries=queries)
