"""The golden model: the plain decoder's result, quickly and at any limit."""

from bisect import insort
from functools import partial
from math import inf
from typing import NamedTuple

from ..config import Config
from ..definitions.frame import Frame
from ..order import Pattern, sort_key
from .elimination import Elimination


class Search(NamedTuple):
    """The candidates that were kept, best first, and the queries of a metric that guesses."""

    kept: tuple[Pattern, ...]
    guesses: int = 0


def _first(config: Config, frame: Frame) -> Search:
    """The first pattern within the limit that makes the syndrome zero."""
    redundancy = config.code.redundancy
    elimination = Elimination(frame, redundancy, redundancy)
    best, found = sort_key(config.limit.last), False

    def bound() -> int:
        return best[0]

    for guess in elimination.guesses(bound):
        key = sort_key(elimination.complete(guess)[0])
        if key <= best:
            best, found = key, True
    return Search((best[2],) if found else ())


def _likeliest(config: Config, frame: Frame) -> Search:
    """The best candidates under the ``llr`` metric."""
    redundancy, most = config.code.redundancy, config.limit.weight
    elimination = Elimination(frame, redundancy, redundancy)
    kept: list[Pattern] = []
    tried, reached = 0, -1
    # The stop moves with the best candidate, so the guesses are listed a stretch at a time.
    while reached < (stop := min(most, sum(kept[0]) + config.stop_margin) if kept else 0):
        listed = elimination.guesses(partial(int, stop))
        for guess in sorted((each for each in listed if sum(each) > reached), key=sum):
            if kept and sum(guess) > sum(kept[0]) + config.stop_margin:
                return Search(tuple(kept), tried)
            insort(kept, elimination.complete(guess)[0], key=frame.llr_key)
            del kept[config.kept :]
            tried += 1
        reached = stop
    return Search(tuple(kept), tried)


def _nearest(config: Config, frame: Frame) -> Search:
    """The candidate of least metric, unless a rival is too close."""
    elimination = Elimination(frame, config.p, config.p)
    winner: Pattern = ()
    best = second = inf
    own: list[int] = []

    def bound() -> float:
        # Once a rival is too close, only a new winner can change the outcome.
        return (best if second < best + config.gap else best + config.gap) - 1

    for guess in elimination.guesses(bound, frame.magnitudes, config.most_guessed):
        candidate = elimination.complete(guess)[0]
        metric = frame.metric(candidate)
        winner = candidate if metric < best else winner
        best, second = min(best, metric), min(second, max(best, metric))
        own.append(frame.metric(guess))
    kept = (winner,) if second >= best + config.gap else ()
    return Search(kept, sum(each < best for each in own))


def search(config: Config, frame: Frame) -> Search:
    """What a search finds if it has all the time that it needs."""
    if frame.syndrome == 0 and not config.needs_rivals:
        return Search(((),))
    return {"logistic": _first, "llr": _likeliest, "ml": _nearest}[config.metric](config, frame)
