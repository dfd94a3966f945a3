"""The ``filter`` engine, clock by clock."""

from collections.abc import Iterator
from itertools import count

from ..definitions.frame import Frame
from ..geometry import FIRST_COLUMN, Geometry
from ..order import Pattern, max_size
from .window_queue import Cycle, schedule
from .windows import TestedWindow, Window, sieve, windows_of


def tested_windows(geometry: Geometry, frame: Frame) -> Iterator[TestedWindow]:
    """Every window up to the limit, with the patterns that meet the constraints."""
    config = geometry.config
    constraint_bits = (1 << config.p) - 1

    def generate() -> Iterator[Window]:
        for weight in count(1):
            for size in range(1, max_size(weight, config.code.n) + 1):
                if not config.checks.all_ones or size % 2 == frame.syndrome & 1:
                    yield from windows_of(weight, size, geometry.rows)

    def lanes(window: Window) -> Iterator[Pattern]:
        # Progressive evaluation: the prefix's share is computed once for all its alternatives.
        shared = None
        for top in window.alternatives(geometry):
            if shared is None:
                shared = frame.relative_syndrome(window.prefix)
            parity = shared
            for rank in top:
                parity ^= frame.columns[rank]
            if parity & constraint_bits == 0:
                yield window.prefix + top

    return sieve(generate(), geometry, lanes, config.limit.last)


def filter_cycles(geometry: Geometry, frame: Frame) -> Iterator[tuple[Cycle, tuple[Pattern, ...]]]:
    """Each clock of the search, with the result if the search were to end on it."""
    steps = schedule(tested_windows(geometry, frame), geometry, start=FIRST_COLUMN)
    hit: tuple[Pattern, ...] = ()
    done = False
    for tested, batch in steps:
        checks = tuple((s, frame.relative_syndrome(s)) for s in batch.patterns) if batch else ()
        yield Cycle(tested, checks), hit
        if done:
            return
        # A syndrome takes one more clock to be compared with zero.
        hit = tuple(pattern for pattern, syndrome in checks if syndrome == 0)[:1]
        done = bool(hit) or (batch is not None and batch.final)
