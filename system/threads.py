"""Work in other threads, which ends when its caller stops waiting for it.

Python cannot interrupt a thread, nor compiled code in its own. So such work has a :class:`Stop`,
which kernels poll and which kills tools.
"""

import os
import threading
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

# A signal that lands on another thread does not wake the main one.
POLL_SECONDS = 0.1


class Abandoned(BaseException):
    """Unwinds work that no one waits for. Like ``KeyboardInterrupt``, it is no error to handle."""


class Stop:
    """Says that some work is no longer wanted. Compiled code reads the one byte of ``flag``."""

    def __init__(self) -> None:
        self.flag = np.zeros(1, np.uint8)
        self._acts: set[Callable[[], object]] = set()

    def set(self) -> None:
        """Stop the work."""
        self.flag[0] = 1
        for act in list(self._acts):
            act()

    def check(self) -> None:
        """In the work: leave if it is stopped."""
        if self.flag[0]:
            raise Abandoned

    @contextmanager
    def calling(self, act: Callable[[], object]) -> Iterator[None]:
        """In the work: a block that ``act`` can end from another thread."""
        self._acts.add(act)
        try:
            self.check()
            yield
        finally:
            self._acts.discard(act)
        self.check()


class _Current(threading.local):
    stop = Stop()  # Never set.


_current = _Current()


def current_stop() -> Stop:
    """That of the work which this thread is doing."""
    return _current.stop


def _under(stop: Stop, work: Callable[[], T]) -> T:
    _current.stop = stop
    stop.check()
    return work()


class Pool(ThreadPoolExecutor):
    """Threads whose unfinished work is stopped at the end of the ``with`` block."""

    def __init__(self, width: int) -> None:
        super().__init__(width, "orbgrand")
        self._stop = Stop()
        self._unfinished: set[Future[Any]] = set()

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future = super().submit(_under, self._stop, lambda: fn(*args, **kwargs))
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return future

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self.shutdown(wait=False, cancel_futures=True)
        self._stop.set()
        # An interrupt leaves time to tidy up, but not for a step of the compiler.
        patient = kind is None or issubclass(kind, Exception)
        wait(list(self._unfinished), None if patient else 2 * POLL_SECONDS)


def results_of(futures: Collection[Future[T]]) -> list[T]:
    """In their order. A failure of any, or Ctrl-C, is raised at once."""
    waiting = set(futures)
    while waiting:
        done, waiting = wait(waiting, POLL_SECONDS, FIRST_EXCEPTION)
        for future in done:
            future.result()
    return [future.result() for future in futures]


@cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(thread_name_prefix="orbgrand")


if hasattr(os, "register_at_fork"):  # A child has none of its parent's threads.
    os.register_at_fork(after_in_child=_helpers.cache_clear)


def interruptible(work: Callable[[], T]) -> T:
    """The result of some work, during which Ctrl-C is raised at once, and stops it.

    Changing threads takes tens of microseconds, and calls inside ``work`` need not do so again.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()
    stop = Stop()
    done: SimpleQueue[Future[T]] = SimpleQueue()
    try:
        _helpers().submit(_under, stop, work).add_done_callback(done.put)
        while True:
            try:
                future = done.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            return future.result()
    finally:
        stop.set()
