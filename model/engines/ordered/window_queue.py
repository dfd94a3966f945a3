"""When tested windows and their survivors pass through the queue in front of the checkers."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, repeat

from ...order import Pattern
from .sizes import CHECK_LATENCY, PICK_LATENCY, QUEUE_DEPTH, TEST_LATENCY, WindowSizes
from .windows import TestedWindow


@dataclass(frozen=True)
class Batch:
    """The survivors of one window that the checkers hold on one clock."""

    weight: int
    patterns: tuple[Pattern, ...]
    final: bool


def _batches(tested: TestedWindow, checkers: int) -> Iterator[Batch]:
    weight = tested.window.weight if tested.window else tested.beyond
    total = len(tested.survivors)
    for start in range(0, max(total, 1), checkers):
        final = tested.final and start + checkers >= total
        yield Batch(weight, tested.survivors[start : start + checkers], final)


def schedule(
    windows: Iterable[TestedWindow],
    sizes: WindowSizes,
    *,
    start: int,
    ahead: Iterable[Batch | None] = (),
) -> Iterator[tuple[TestedWindow | None, Batch | None]]:
    """For each clock, without end: the window leaving the lanes and the batch in the checkers.

    The generator starts on clock ``start``. It and the lanes stall together while the queue is
    nearly full. The ``filter`` engine drops a window without survivors before the queue. The
    checkers first take the batches ``ahead``, one a clock, while the pipeline's own wait.
    """
    source = chain(repeat(None, start + TEST_LATENCY), windows, repeat(None))
    counting: deque[TestedWindow | None] = deque([None] * sizes.count_latency)
    checking: deque[Batch | None] = deque([None] * CHECK_LATENCY)
    picked: deque[Batch | None] = deque([None] * PICK_LATENCY)
    waiting = iter(ahead)
    queue: deque[TestedWindow] = deque()
    head: TestedWindow | None = None
    picking: deque[Batch] = deque()
    ready = True
    while True:
        level = len(queue)
        checking.append(next(waiting, picked[0]))
        if picked[0] is None or picked[0] is checking[-1]:
            picked.popleft()
            picked.append(picking.popleft() if picking else None)
            if head and not picking:
                picking.extend(_batches(head, sizes.checkers))
                head = None
        if queue and not head:
            head = queue.popleft()
        tested = None
        if ready:
            tested = next(source)
            counting.append(tested)
            counted = counting.popleft()
            if counted and (counted.survivors or counted.final or sizes.keeps_empty):
                queue.append(counted)
        ready = level < QUEUE_DEPTH - 1
        yield tested, checking.popleft()
