"""The definition of the decoder, short enough to check by eye. Everything is tested against it."""

from collections.abc import Iterator, Sequence
from itertools import islice

from numpy.typing import ArrayLike

from . import gf2
from .config import Config
from .frame import Frame, Result
from .order import Pattern, patterns
from .soft import extrinsic_llrs


def decode_plain(config: Config, llrs: ArrayLike) -> Result:
    """Decode one frame by the definition of its metric, slowly.

    It knows no clocks, so it ignores a deadline.
    """
    frame = Frame.receive(config, llrs)
    return (_likeliest if config.metric == "llr" else _first)(config, frame)


def _first(config: Config, frame: Frame) -> Result:
    """Try every pattern in order until the syndrome is zero or the limit is reached."""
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


def _sets_adding_to(total: int, ranks: Sequence[int]) -> Iterator[Pattern]:
    if total == 0:
        yield ()
    for i, rank in enumerate(ranks):
        if rank <= total:
            yield from ((rank, *rest) for rest in _sets_adding_to(total - rank, ranks[i + 1 :]))


def _likeliest(config: Config, frame: Frame) -> Result:
    """Try guesses of free ranks in rounds of rising weight, and keep the best candidates."""
    if frame.syndrome == 0 and not config.soft_output:
        return Result(word=frame.hard, found=True, ranks=(), queries=0)
    ranks, span = range(1, config.ranks + 1), gf2.Span()
    pivots = [rank for rank in ranks if span.add(frame.columns[rank])]
    free = [rank for rank in ranks if rank not in pivots]
    cancelling = gf2.solver([frame.columns[rank] for rank in pivots])

    kept: list[Pattern] = []
    queries = 0
    for weight in range(config.limit.weight + 1) if frame.syndrome in span else ():
        if kept and weight > sum(kept[0]) + config.stop_margin:
            break
        for guess in _sets_adding_to(weight, free):
            dictated = [pivots[i] for i in cancelling(frame.relative_syndrome(guess))]
            kept = sorted([*kept, tuple(sorted([*guess, *dictated]))], key=frame.llr_key)
            kept, queries = kept[: config.kept], queries + 1
    best = kept[0] if kept else ()
    soft = extrinsic_llrs(frame, kept) if config.soft_output else None
    return Result(
        word=frame.flipped(best), found=bool(kept), ranks=best, queries=queries, extrinsic=soft
    )
