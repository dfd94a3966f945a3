"""The ``solve`` engine, clock by clock."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import accumulate, chain, count, repeat
from math import log2
from typing import Any, ClassVar

from ...codes.distance import most_free_ranks
from ...order import Pattern, sort_key, triangle
from ...rules.elimination import Elimination
from ...rules.frame import Frame
from ...rules.llr.rule import Llr
from ...timing import FIRST_COLUMN, METRIC_FAN_IN, tree_depth
from ..cycle import Clock, Cycle
from ..engine import lone_rank
from .engine import ByWeight
from .window_queue import Batch, schedule
from .windows import TestedWindow, Window, sieve, windows_of

_NEVER = 1 << 62


def _guess_windows(engine: ByWeight, free: list[int]) -> Iterator[TestedWindow]:
    """Every window from the lightest pair's weight on, with its patterns that hold no pivot.

    A single rank passes untested, since the lanes may run ahead of its column.
    """
    allowed, lightest = set(free), list(accumulate(free))

    def generate() -> Iterator[Window]:
        for weight in count(lightest[1]):
            for size in range(1 + engine.rule.soft, sum(least <= weight for least in lightest) + 1):
                yield from windows_of(weight, size, engine.tiers, free[0])

    def lanes(window: Window) -> Iterator[Pattern]:
        if allowed.issuperset(window.prefix):
            for top in window.alternatives(engine.windows):
                if window.size == 1 or allowed.issuperset(top):
                    yield window.prefix + top

    return sieve(generate(), engine.windows, lanes, engine.rule.limit.last)


def _guesses(
    engine: ByWeight, free: list[int], known: int, solved: int
) -> Iterator[tuple[TestedWindow | None, Batch | None]]:
    """Single ranks from a counter, up to the lightest pair, and then the pattern pipeline.

    Soft output tries every guess, in any order, so there the counter takes all single ranks.
    """
    rule = engine.rule
    if not free:
        return repeat((None, None))
    pair = sum(free[:2]) if len(free) > 1 else _NEVER
    paired = pair <= rule.limit.weight
    ranks = range(free[0], min(_NEVER if rule.soft else pair - 1, rule.ranks) + 1)
    singles = (Batch(rank, ((rank,),), rank == ranks[-1] and not paired) for rank in ranks)
    ahead = chain(repeat(None, max(solved + 1, known + free[0])), singles)
    start = known + free[1] if paired else _NEVER
    return schedule(_guess_windows(engine, free), engine.windows, start=start, ahead=ahead)


def _steps(engine: "Solve", frame: Frame) -> Iterator[Clock]:
    """Each clock of the search, with the result if the search were to end on it."""
    rule = engine.rule
    elimination = Elimination(frame, rule.p, rule.code.redundancy)
    free, lone = elimination.free, lone_rank(frame, engine.lone_ranks)
    # On clock `known` + r, the checkers work with what the first r ranks have shown.
    known = FIRST_COLUMN + engine.elimination_latency + 1
    solved = _NEVER if elimination.solved_at is None else known + max(elimination.solved_at, 1)
    exhausted = _NEVER if free and solved < _NEVER else known + rule.ranks

    def unbeatable(best: Pattern, bound: int, clock: int) -> bool:
        pair = sum(free[:2]) if len(free) > 1 and clock >= known + free[1] else _NEVER
        return engine.unbeatable(best, bound, pair)

    # For each clock on its way to the result: its hits, its bound, and whether it is the last.
    weighing: deque[tuple[list[Pattern], int, bool]] = deque()
    weighing.extend([([], 0, False)] * (engine.result_latency - 1))
    kept: list[Pattern] = []
    ended = False
    for clock, (tested, batch) in enumerate(_guesses(engine, free, known, solved)):
        guesses = [each for each in batch.patterns if each[-1] in free] if batch else []
        patterns = [elimination.complete(guess)[0] for guess in guesses + [()] * (clock == solved)]
        syndromes = [frame.relative_syndrome(pattern) for pattern in patterns]
        hits = [p for p, syndrome in zip(patterns, syndromes, strict=True) if syndrome == 0]
        unseen = min(max(clock - known, 0), rule.ranks) + 1
        bound = batch.weight if batch else min([unseen, *free[:1]])
        weighing.append((hits, bound, batch.final if batch else clock >= exhausted))

        checks = tuple(zip(guesses, syndromes, strict=False))
        cycle = Cycle(tested, checks, kept[0] if kept else None, tuple(kept[1:]))
        hits, bound, final = weighing.popleft()
        stopped = bool(kept) and unbeatable(kept[0], bound, clock)
        done, ended = ended or stopped, final
        if lone and clock == FIRST_COLUMN + lone - 1:
            kept, ended = [(lone,)], True
        if not stopped:
            kept = sorted([*kept, *filter(engine.admits, hits)], key=engine.key(frame))[: rule.kept]
        yield cycle, tuple(kept)
        if done:
            return


@dataclass(frozen=True, kw_only=True)
class Solve(ByWeight):
    """Meets the constraints by construction, and keeps the hit that is first in ORBGRAND's order.
    Few guesses need no wide window."""

    buffers: ClassVar[tuple[int, int]] = (8, 256)
    tiers: ClassVar[int] = 1
    keeps_empty: ClassVar[bool] = True

    @property
    def most_generated(self) -> int:
        checks, weight = self.rule.checks, self.rule.limit.weight
        if self.programmable:
            return super().most_generated
        return most_free_ranks(checks.signatures, checks.all_ones, weight)

    @property
    def weigh_latency(self) -> int:
        """Clocks from a guess's syndrome to its whole pattern and weight."""
        return max(2, tree_depth(self.rule.p + 1, METRIC_FAN_IN))

    @property
    def result_latency(self) -> int:
        """Clocks from a guess's syndrome to its showing as the best so far."""
        return self.weigh_latency + tree_depth(self.checkers, 2) + 1

    def rival_weight(self, size: int) -> int:
        """The least that a rival of a hit of ``size`` ranks weighs, less any one rank."""
        return triangle(max(0, self.distance - size - 1))

    def key(self, frame: Frame) -> Callable[[Pattern], Any]:
        """What puts hits in order, best first."""
        return sort_key

    def admits(self, hit: Pattern) -> bool:
        """Whether a hit may be kept."""
        return sort_key(hit) <= sort_key(self.rule.limit.last)

    def unbeatable(self, best: Pattern, bound: int, pair: int) -> bool:
        """Whether the search may end, if no guess to come is lighter than ``bound``, and none of
        two ranks than ``pair``."""
        return bound + self.rival_weight(len(best)) * (pair > sum(best)) > sum(best)

    def steps(self, frame: Frame) -> Iterator[Clock]:
        return _steps(self, frame)

    def longest_search(self) -> tuple[float, str]:
        checks, p = self.rule.code.redundancy, self.rule.p
        remedy = "lower the limit, use --metric ml" + ", use more constraints" * (p < checks)
        return min(log2(self.rule.limit.count), checks) - p, remedy


@dataclass(frozen=True, kw_only=True)
class Weigh(Solve):
    """The same engine with magnitudes beside the columns. It keeps the hits of least metric."""

    rule: Llr

    @property
    def longest(self) -> int:
        return min(self.rule.ranks, self.rule.p + self.rule.kept * self.windows.places)

    @property
    def candidate_ranks(self) -> int:
        """The most ranks in one candidate."""
        return min(self.rule.ranks, self.rule.p + self.windows.places)

    @property
    def highest_metric(self) -> int:
        return self.candidate_ranks * self.rule.max_magnitude + 1

    @property
    def heaviest(self) -> int:
        """The highest logistic weight of a result: the limit bounds only its guess."""
        ranks = self.rule.ranks
        return self.rule.limit.weight + sum(range(max(0, ranks - self.rule.p) + 1, ranks + 1))

    @property
    def lone_ranks(self) -> int:
        """One of a rival's ranks has at least the magnitude of rank d − 1. A list wants them
        all."""
        return min(self.rule.ranks, max(1, self.distance - 1)) * (not self.rule.soft)

    def key(self, frame: Frame) -> Callable[[Pattern], Any]:
        return frame.llr_key

    def admits(self, hit: Pattern) -> bool:
        return True

    def unbeatable(self, best: Pattern, bound: int, pair: int) -> bool:
        return bound > sum(best) + self.rule.stop_margin and not self.rule.soft

    def longest_search(self) -> tuple[float, str]:
        remedy = "lower the limit" + ", use --metric ml" * (not self.rule.soft)
        return log2(self.rule.limit.count) - self.rule.p, remedy
