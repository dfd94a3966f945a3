"""The ``solve`` engine, clock by clock."""

from collections import deque
from collections.abc import Iterator
from itertools import accumulate, count

from ..elimination import Elimination
from ..frame import Frame
from ..order import Pattern, sort_key
from .geometry import Geometry
from .window_queue import Cycle, schedule
from .windows import TestedWindow, Window, sieve, windows_of

_NEVER = 1 << 62


def _guess_windows(geometry: Geometry, free: list[int]) -> Iterator[TestedWindow]:
    """Every window from the first free rank on, with its patterns that hold no pivot."""
    allowed, lightest = set(free), list(accumulate(free))

    def generate() -> Iterator[Window]:
        for weight in count(free[0]):
            for size in range(1, sum(least <= weight for least in lightest) + 1):
                yield from windows_of(weight, size, geometry.rows, free[0])

    def lanes(window: Window) -> Iterator[Pattern]:
        if allowed.issuperset(window.prefix):
            tops = filter(allowed.issuperset, window.alternatives(geometry))
            yield from (window.prefix + top for top in tops)

    return sieve(generate(), geometry, lanes, geometry.config.limit.last)


def solve_cycles(geometry: Geometry, frame: Frame) -> Iterator[tuple[Cycle, Pattern | None]]:
    """Each clock of the search, with the result if the search were to end on it."""
    config = geometry.config
    elimination = Elimination(frame, config.p, config.code.redundancy)
    free = elimination.free
    # On clock `known` + r, the checkers work with what the first r ranks have shown.
    known = geometry.first_column + geometry.elimination_latency + 1
    solved = _NEVER if elimination.solved_at is None else known + max(elimination.solved_at, 1)
    start = max(solved, known + free[0] - 1) if free else _NEVER
    steps = schedule(_guess_windows(geometry, free), geometry, start=start, keep_empty=True)

    # For each clock on its way to the result: its best hit, its bound, and whether it is the last.
    weighing: deque[tuple[Pattern | None, int, bool]] = deque()
    weighing.extend([(None, 0, False)] * (geometry.result_latency - 1))
    best: Pattern | None = None
    done = False
    for clock, (tested, batch) in enumerate(steps):
        guesses = batch.patterns if batch else ()
        patterns = [elimination.complete(guess)[0] for guess in guesses or [()] if clock >= solved]
        syndromes = [frame.relative_syndrome(pattern) for pattern in patterns]
        hits = [p for p, syndrome in zip(patterns, syndromes, strict=True) if syndrome == 0]
        waiting = free[0] if clock >= start else min(max(clock - known, 0), config.ranks) + 1
        bound = batch.weight if batch else waiting
        weighing.append((min(hits, key=sort_key, default=None), bound, bool(batch and batch.final)))

        cycle = Cycle(tested, tuple(zip(guesses, syndromes, strict=False)), best)
        hit, bound, final = weighing.popleft()
        if hit and sort_key(hit) <= sort_key(best or config.limit.last):
            best = hit
        yield cycle, best
        if done:
            return
        done = final or bound > sum(best or config.limit.last)
