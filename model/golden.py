"""The golden model: the plain decoder's result, quickly and at any limit."""

from numpy.typing import ArrayLike

from .config import Config
from .cycles.search import best_in_time
from .elimination import Elimination
from .frame import Frame, Result
from .order import Pattern, sort_key
from .queries import count_queries


def winner(config: Config, frame: Frame) -> Pattern | None:
    """The first pattern within the limit that makes the syndrome zero."""
    if frame.syndrome == 0:
        return ()
    redundancy = config.code.redundancy
    elimination = Elimination(frame, redundancy, redundancy)
    best, found = sort_key(config.limit.last), False

    def bound() -> int:
        return best[0]

    for guess in elimination.guesses(bound):
        key = sort_key(elimination.complete(guess)[0])
        if key <= best:
            best, found = key, True
    return best[2] if found else None


def outcome(config: Config, frame: Frame) -> tuple[Pattern | None, bool]:
    """The pattern that the hardware flips, and whether the deadline cut its search short."""
    late, best = best_in_time(config, frame)
    return best if late else winner(config, frame), late


def result_of(config: Config, frame: Frame, first: Pattern | None) -> Result:
    """The result of a frame whose :func:`winner` is known."""
    late, best = best_in_time(config, frame)
    ranks = best if late else first
    last = config.limit.last if first is None else first
    return Result(
        word=frame.flipped(ranks or ()),
        found=ranks is not None,
        ranks=ranks or (),
        queries=count_queries(frame, config.p, config.code.redundancy, last) if last else 0,
        late=late,
    )


def decode(config: Config, llrs: ArrayLike) -> Result:
    """Decode one frame of whole-number LLRs exactly as the hardware does."""
    frame = Frame.receive(config, llrs)
    return result_of(config, frame, winner(config, frame))
