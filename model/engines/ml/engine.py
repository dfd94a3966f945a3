"""The ``ml`` metric's engine, clock by clock."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, count
from math import inf, log2
from typing import NamedTuple

from ...order import Pattern
from ...rules.elimination import Elimination
from ...rules.frame import Frame
from ..cycle import Clock, Cycle
from ..engine import lone_rank
from .certainty import sure_to_correct
from .early import early_hit, is_clear
from .enumeration import Guess, Step
from .screen import Outlook, Screened, Unscreened
from .sizes import EARLY_LATENCY, FETCH_LATENCY, MlSizes


class _Best(NamedTuple):
    """The best candidate so far, the least that a rival adds to one guessed rank and to two, and
    the next best metric."""

    pattern: Pattern | None = None
    metric: float = inf
    bounds: tuple[int, ...] = (0, 0)
    second: float = inf

    def contested(self, gap: int) -> bool:
        return self.second < self.metric + gap

    def threshold(self, gap: int) -> float:
        """The least metric that cannot change the outcome."""
        return self.metric + gap * (not self.contested(gap))

    def joined(self, pattern: Pattern, metric: int, bounds: tuple[int, ...]) -> "_Best":
        if metric < self.metric:
            return _Best(pattern, metric, bounds, self.metric)
        return self._replace(second=min(self.second, metric))


def _early(sizes: MlSizes, frame: Frame, came: Sequence[int]) -> tuple[Pattern | None, float]:
    """The winner, if it is known in front of the elimination, and the clock on which it shows."""
    lone = lone_rank(frame, sizes.lone_ranks)
    last = max(lone, (frame.zeros + 1) * (sizes.rule.gap > 0))  # The first column that can show it.
    if lone and is_clear(sizes, frame, last, sizes.distance - 2):
        return (lone,), came[last - 1] + 1
    hit = early_hit(sizes, frame)
    return hit, came[hit[-1] - 1] + EARLY_LATENCY if hit else inf


def engine_clocks(sizes: MlSizes, frame: Frame, came: Sequence[int]) -> Iterator[Clock]:
    """Each clock of the search, with the result if the search were to end on it."""
    rule, most, gap = sizes.rule, sizes.guess_places, sizes.rule.gap
    elimination, magnitudes = Elimination(frame, rule.p, rule.p), frame.magnitudes
    free = elimination.free if most else []
    lightest = list(accumulate(magnitudes))
    early, early_clock = _early(sizes, frame, came)
    solved = came[max(elimination.solved_at or 0, 1) - 1] + sizes.elimination_latency + 2

    source = (Screened if sizes.screened_steps else Unscreened)(sizes, frame, elimination)
    # The steps on their way, newest first, and the candidates that they have become.
    length = FETCH_LATENCY + sizes.result_latency
    steps = deque([Step()] * length, length)
    weighing: deque[list[Pattern]] = deque([[]] * sizes.result_latency, sizes.result_latency)
    best = earlier = _Best()
    single, done = None, False
    # No guess from here on can pass the guard; and whether the best failed it too, clocks ago.
    guard, hopeless = rule.at_length(len(frame.hard)).guard, False
    failing = deque([False] * (sizes.refusal_latency + 2), sizes.refusal_latency + 2)

    def slack(guess: Guess) -> float:
        return threshold - sum(magnitudes[free[each]] for each in guess)

    def bounds_of(pattern: Pattern, arrived: int) -> tuple[int, ...]:
        light = tuple(
            each for each in pattern if elimination.rows.get(each, inf) < sizes.light_rows
        )
        others = sizes.bounded_ranks - len(pattern) + len(light)
        sums = (lightest[min(max(0, others - more), arrived)] for more in (0, 1))
        return tuple(max(0, each - frame.metric(light)) for each in sums)

    for clock in count():
        steps.appendleft(source.step())
        fetched, leaving = steps[FETCH_LATENCY], steps[-1]
        guesses = [tuple(free[i] for i in each) for each in fetched.guesses]
        guesses += [()] * (clock == solved)
        weighing.appendleft([elimination.complete(guess)[0] for guess in guesses])
        weighed = tuple((each, frame.metric(each)) for each in weighing[sizes.weigh_latency])
        shown = None if best.contested(gap) else best.pattern
        if clock == early_clock:
            shown, done = early, True
        cycle = Cycle(best=shown, weighed=weighed)
        if done:
            yield cycle, () if shown is None else (shown,)
            return

        # With a gap above 1, the threshold takes a clock of its own.
        settling, earlier = earlier if gap > 1 else best, best
        threshold = settling.threshold(gap)
        seen = bisect_right(came, clock - 1 - sizes.elimination_latency)
        known = bisect_right(free, seen)
        bound = magnitudes[single or min([seen, *free[:1]])]
        settled = (
            bound + settling.bounds[0] >= threshold
            or (not most and threshold < inf)
            or leaving.spent
        )
        pairs = (
            most > 1
            and known > 1
            and frame.metric(tuple(free[:2])) + settling.bounds[1] < threshold
        )
        failing.append(bool(guard and hopeless and not guard.passes(best.pattern or ())))
        done = leaving.final or (settled and not pairs) or failing[0]
        next_clock = settled and pairs, clock + 1 >= solved, seen == len(came)
        source.heed(Outlook(slack, settling.bounds[1], known, *next_clock))

        arrived = bisect_right(came, clock - 1)
        for pattern in weighing[-1]:
            best = best.joined(pattern, frame.metric(pattern), bounds_of(pattern, arrived))
        if leaving.guesses and len(leaving.guesses[0]) == 1:
            single = free[leaving.guesses[0][0]]
        if guard and leaving.guesses:
            hopeless = not guard.passes(tuple(free[: len(leaving.guesses[0])]))
        # A search that is cut short has proved no gap, but 1 only asks that it has seen no tie.
        kept = None if gap > 1 or best.contested(gap) else best.pattern
        kept = early if clock + 1 == early_clock else kept
        yield cycle, () if kept is None else (kept,)


@dataclass(frozen=True, kw_only=True)
class Likeliest(MlSizes):
    """It takes its columns with gaps between them, and works on meanwhile."""

    clocks, corrects = engine_clocks, sure_to_correct

    def longest_search(self) -> tuple[float, str]:
        return log2(self.most_guesses / self.checkers), "lower --guess-size"
