"""The checks of the decoders round the pipeline: the clock on which each word leaves."""

import heapq
from collections.abc import Iterator, Sequence

from ...model.ports.packets import beat_count, mode_of
from ..benches.compare import Mismatch
from ..benches.traffic import Timing, Traffic
from .check import Check


class ChaseCheck(Check):
    """A word is due a fixed time after its frame, or as soon as the one before it has left."""

    @property
    def promises(self) -> bool:
        return True

    @property
    def filling(self) -> int:
        return self._design.capacity + 2

    def _unpunctual(self, frames: Sequence[bytes], timing: Timing) -> Iterator[Mismatch]:
        design, previous, stalled = self._design, -1, -1 << 30
        times = zip(frames, timing.arrived, timing.offered, timing.departed, strict=False)
        for frame, (data, arrived, offered, departed) in enumerate(times):
            padding = max(0, design.beats - beat_count(self.config, data))
            due = arrived + padding + design.latency
            # Back-pressure freezes the last stages, gaps and all, so it may delay what follows.
            slack = design.stalling * (stalled >= due - design.stalling)
            earliest = max(due, previous + 1)
            if not earliest <= offered <= earliest + slack:
                wanted, seen = (f"the word on clock {each}" for each in (earliest, offered))
                yield Mismatch(min(earliest, offered), frame, None, wanted, seen)
            previous, stalled = departed, departed - 1 if departed > offered else stalled

    def mistimed(
        self, frames: Sequence[bytes], timing: Timing, traffic: Traffic
    ) -> Iterator[Mismatch]:
        held_up = () if traffic.stall else self.held_up(frames, timing)
        return heapq.merge(self._unpunctual(frames, timing), held_up, key=lambda each: each.cycle)


class ProductCheck(Check):
    """Blocks that come back to back leave within the bound, while the sink is ready."""

    @property
    def promises(self) -> bool:
        return True

    def mistimed(
        self, frames: Sequence[bytes], timing: Timing, traffic: Traffic
    ) -> Iterator[Mismatch]:
        if traffic.stall or traffic.idle or traffic.period:
            return
        config, design = self.config, self._design
        due = design.worst.latency
        for frame, (data, departed) in enumerate(zip(frames, timing.departed, strict=False)):
            mode = mode_of(config, data)
            due += design.worst_of_modes[mode].cycles
            due += max(0, beat_count(config, data) - config.modes[mode].beats)
            if departed > due:
                wanted, seen = f"the last row by clock {due}", f"the last row on clock {departed}"
                yield Mismatch(due, frame, None, wanted, seen)
