"""The ``solve`` engine, clock by clock."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import accumulate, chain, count, repeat
from typing import Any

from ..definitions.frame import Frame
from ..fast.elimination import Elimination
from ..geometry import FIRST_COLUMN, Geometry
from ..order import Pattern, sort_key
from .triage import lone_rank
from .window_queue import Batch, Cycle, schedule
from .windows import TestedWindow, Window, sieve, windows_of

_NEVER = 1 << 62


def _guess_windows(geometry: Geometry, free: list[int]) -> Iterator[TestedWindow]:
    """Every window from the lightest pair's weight on, with its patterns that hold no pivot.

    A single rank passes untested, since the lanes may run ahead of its column.
    """
    allowed, lightest = set(free), list(accumulate(free))

    def generate() -> Iterator[Window]:
        for weight in count(lightest[1]):
            for size in range(
                1 + geometry.config.soft_output, sum(least <= weight for least in lightest) + 1
            ):
                yield from windows_of(weight, size, geometry.rows, free[0])

    def lanes(window: Window) -> Iterator[Pattern]:
        if allowed.issuperset(window.prefix):
            for top in window.alternatives(geometry):
                if window.size == 1 or allowed.issuperset(top):
                    yield window.prefix + top

    return sieve(generate(), geometry, lanes, geometry.config.limit.last)


def _guesses(
    geometry: Geometry, free: list[int], known: int, solved: int
) -> Iterator[tuple[TestedWindow | None, Batch | None]]:
    """Single ranks from a counter, up to the lightest pair, and then the pattern pipeline.

    Soft output tries every guess, in any order, so there the counter takes all single ranks.
    """
    config = geometry.config
    if not free:
        return repeat((None, None))
    pair = sum(free[:2]) if len(free) > 1 else _NEVER
    paired = pair <= config.limit.weight
    ranks = range(free[0], min(_NEVER if config.soft_output else pair - 1, config.ranks) + 1)
    singles = (Batch(rank, ((rank,),), rank == ranks[-1] and not paired) for rank in ranks)
    ahead = chain(repeat(None, max(solved + 1, known + free[0])), singles)
    start = known + free[1] if paired else _NEVER
    return schedule(_guess_windows(geometry, free), geometry, start=start, ahead=ahead)


def solve_cycles(geometry: Geometry, frame: Frame) -> Iterator[tuple[Cycle, tuple[Pattern, ...]]]:
    """Each clock of the search, with the result if the search were to end on it."""
    config = geometry.config
    elimination = Elimination(frame, config.p, config.code.redundancy)
    free, lone = elimination.free, lone_rank(frame, geometry.lone_reach)
    by_llr = config.metric == "llr"
    key: Callable[[Pattern], Any] = frame.llr_key if by_llr else sort_key
    # On clock `known` + r, the checkers work with what the first r ranks have shown.
    known = FIRST_COLUMN + geometry.elimination_latency + 1
    solved = _NEVER if elimination.solved_at is None else known + max(elimination.solved_at, 1)
    exhausted = _NEVER if free and solved < _NEVER else known + config.ranks

    def unbeatable(best: Pattern, bound: int, clock: int) -> bool:
        if by_llr:
            return bound > sum(best) + config.stop_margin and not config.soft_output
        pair = sum(free[:2]) if len(free) > 1 and clock >= known + free[1] - 1 else _NEVER
        return bound + geometry.lead(len(best)) * (pair > sum(best)) > sum(best)

    # For each clock on its way to the result: its hits, its bound, and whether it is the last.
    weighing: deque[tuple[list[Pattern], int, bool]] = deque()
    weighing.extend([([], 0, False)] * (geometry.result_latency - 1))
    kept: list[Pattern] = []
    ended = False
    for clock, (tested, batch) in enumerate(_guesses(geometry, free, known, solved)):
        guesses = [each for each in batch.patterns if each[-1] in free] if batch else []
        patterns = [elimination.complete(guess)[0] for guess in guesses + [()] * (clock == solved)]
        syndromes = [frame.relative_syndrome(pattern) for pattern in patterns]
        hits = [p for p, syndrome in zip(patterns, syndromes, strict=True) if syndrome == 0]
        unseen = min(max(clock - known, 0), config.ranks) + 1
        bound = batch.weight if batch else min([unseen, *free[:1]])
        weighing.append((hits, bound, batch.final if batch else clock >= exhausted))

        checks = tuple(zip(guesses, syndromes, strict=False))
        cycle = Cycle(tested, checks, kept[0] if kept else None, tuple(kept[1:]))
        hits, bound, final = weighing.popleft()
        stopped = bool(kept) and unbeatable(kept[0], bound, clock)
        done, ended = ended or stopped, final
        if lone and clock == FIRST_COLUMN + lone - 1:
            kept, ended = [(lone,)], True
        allowed = (hit for hit in hits if by_llr or sort_key(hit) <= sort_key(config.limit.last))
        if not stopped:
            kept = sorted([*kept, *allowed], key=key)[: config.kept]
        yield cycle, tuple(kept)
        if done:
            return
