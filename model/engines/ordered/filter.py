"""The ``filter`` engine, clock by clock."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import log2
from typing import ClassVar

from ...order import Pattern, max_size
from ...rules.frame import Frame
from ...rules.logistic.rule import FILTER_CONSTRAINTS
from ...timing import FIRST_COLUMN
from ..cycle import Clock, Cycle
from .engine import ByWeight
from .window_queue import schedule
from .windows import TestedWindow, Window, sieve, windows_of


def tested_windows(engine: ByWeight, frame: Frame) -> Iterator[TestedWindow]:
    """Every window up to the limit, with the patterns that meet the constraints."""
    rule, sizes = engine.rule, engine.windows
    constraint_bits = (1 << rule.p) - 1

    def generate() -> Iterator[Window]:
        for weight in count(1):
            for size in range(1, max_size(weight, rule.code.n) + 1):
                if not rule.checks.all_ones or size % 2 == frame.syndrome & 1:
                    yield from windows_of(weight, size, sizes.tiers)

    def lanes(window: Window) -> Iterator[Pattern]:
        # Progressive evaluation: the prefix's share is computed once for all its alternatives.
        shared = None
        for top in window.alternatives(sizes):
            if shared is None:
                shared = frame.relative_syndrome(window.prefix)
            parity = shared
            for rank in top:
                parity ^= frame.columns[rank]
            if parity & constraint_bits == 0:
                yield window.prefix + top

    return sieve(generate(), sizes, lanes, rule.limit.last)


@dataclass(frozen=True, kw_only=True)
class Filter(ByWeight):
    """The paper's scheme: make every pattern, and discard those that break a constraint."""

    name: ClassVar[str] = "filter"
    buffers: ClassVar[tuple[int, int]] = (4, 256)
    tiers: ClassVar[int] = 4
    keeps_empty: ClassVar[bool] = False

    def steps(self, frame: Frame) -> Iterator[Clock]:
        batches = schedule(tested_windows(self, frame), self.windows, start=FIRST_COLUMN)
        hit: tuple[Pattern, ...] = ()
        done = False
        for tested, batch in batches:
            checks = tuple((s, frame.relative_syndrome(s)) for s in batch.patterns) if batch else ()
            yield Cycle(tested, checks), hit
            if done:
                return
            # A syndrome takes one more clock to be compared with zero.
            hit = tuple(pattern for pattern, syndrome in checks if syndrome == 0)[:1]
            done = bool(hit) or (batch is not None and batch.final)

    def longest_search(self) -> tuple[float, str]:
        tried = min(log2(self.rule.limit.count), self.rule.code.redundancy)
        remedy = "lower the limit, use --metric ml, use --engine solve with more constraints"
        return tried - min(self.rule.p, FILTER_CONSTRAINTS), remedy
