"""Judges a run's first frames, and shows its progress if someone is looking."""

import logging
import sys
import time
from collections.abc import Callable
from typing import Any

from ..inputs.diagnoses.mismatch import Mismatch
from .backends import Blocks

_log = logging.getLogger("orbgrand")

_PROGRESS_SECONDS = 5


def warn(warning: str | None) -> None:
    """Log a warning, if there is one, after the lines that have been printed."""
    if warning:
        sys.stdout.flush()
        _log.warning("%s", warning)


class Watch:
    """Shows the first ``enough`` frames to a ``judge``, and logs its warning.

    Attributes:
        fit_another: Whether it has named another code or reading that they fit.
    """

    def __init__(self, judge: Callable[[list[Any]], Mismatch], enough: int) -> None:
        self._judge, self._enough, self.fit_another = judge, enough, False

    def _judged(self, sample: list[Any]) -> None:
        warning, self.fit_another = self._judge(sample)
        warn(warning)

    def passed(self, blocks: Blocks, *, waits: bool) -> Blocks:
        """The same blocks. If it ``waits``, none comes before the judgement."""
        frames, shown, watched = 0, time.monotonic(), sys.stderr and sys.stderr.isatty()
        sample: list[Any] = []
        held: list[Any] = []
        for block in blocks:
            sample.extend(block[: self._enough - len(sample)])
            if frames < len(sample) == self._enough:
                self._judged(sample)
            held.append(block)
            frames += len(block)
            while held and (frames >= self._enough or not waits):
                yield held.pop(0)
            if time.monotonic() > shown + _PROGRESS_SECONDS and frames > len(block) and watched:
                _log.info("%d frames", frames)
                shown = time.monotonic()
        if frames < self._enough:
            self._judged(sample)
        yield from held
