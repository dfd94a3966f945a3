"""A frame's result: the golden model's, unless the deadline cuts its search short."""

from numpy.typing import ArrayLike

from ..config import Config
from ..cycles.search import best_in_time
from ..definitions.frame import Frame, Result
from ..definitions.soft import extrinsic_llrs
from ..fast.golden import Search, search
from ..fast.queries import count_queries
from ..order import Pattern


def outcome(config: Config, frame: Frame) -> tuple[tuple[Pattern, ...], bool]:
    """The candidates that the hardware ends with, and whether the deadline cut its search short."""
    late, kept = best_in_time(config, frame)
    return kept if late else search(config, frame).kept, late


def result_of(config: Config, frame: Frame, whole: Search) -> Result:
    """The result of a frame whose ``whole`` search is known."""
    late, kept = best_in_time(config, frame)
    kept, queries = kept if late else whole.kept, whole.guesses
    if config.metric == "logistic" and (last := (*whole.kept, config.limit.last)[0]):
        queries = count_queries(frame, config.p, config.code.redundancy, last)
    ranks = kept[0] if kept else ()
    return Result(
        word=frame.flipped(ranks),
        found=bool(kept),
        ranks=ranks,
        queries=queries,
        late=late,
        extrinsic=extrinsic_llrs(frame, kept) if config.soft_output else None,
    )


def decode(config: Config, llrs: ArrayLike) -> Result:
    """Decode one frame of whole-number LLRs exactly as the hardware does."""
    frame = Frame.receive(config, llrs)
    return result_of(config, frame, search(config, frame))
