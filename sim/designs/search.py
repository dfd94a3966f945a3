"""Holds each core's trace against the cycle model, and the ports against any latency bound."""

import heapq
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import repeat
from math import inf
from typing import Any

import numpy as np
from amaranth import Shape
from amaranth.lib import data
from numpy.typing import ArrayLike

from ...hw.designs.search.layouts import CoreLayouts
from ...model.engines.cycle import Cycle
from ...model.ports.packets import (
    Output,
    beat_count,
    frames_in,
    is_well_framed,
    llrs_of,
    output_arrays,
)
from ...model.ports.status import FIELDS, Answer, DecodedFrames, status
from ...model.rules.frame import Frame
from ..benches.compare import Mismatch
from ..benches.exchange import Exchange
from ..benches.traffic import Recording, Timing, Traffic
from ..engines import READERS
from .check import Check

# A longer flood is for ``soak``.
_MOST_FILLING = 300


def unpacker(shape: Any) -> Any:
    """A function from bits to nested dicts and lists; far quicker than Amaranth's views."""
    if not isinstance(shape, data.Layout):
        mask = (1 << Shape.cast(shape).width) - 1
        return lambda bits: bits & mask
    fields = [(key, field.offset, unpacker(field.shape)) for key, field in shape]
    if isinstance(shape, data.ArrayLayout):
        return lambda bits: [unpack(bits >> offset) for _, offset, unpack in fields]
    return lambda bits: {key: unpack(bits >> offset) for key, offset, unpack in fields}


class SearchCheck(Check):
    """Any core may get a frame: it is the one whose trace first shows that frame's buffer."""

    @cached_property
    def _trace(self) -> data.StructLayout:
        return CoreLayouts(self._design).trace

    @property
    def traces(self) -> int:
        return self._design.cores

    def reader(self) -> Callable[[int], Cycle]:
        """A function from each clock of one core's trace, in order, to the cycle model's terms."""
        engine, unpack = self._design.engine, unpacker(self._trace)
        read = READERS[type(engine)](engine)
        return lambda bits: read(unpack(bits)["engine"])

    def _cores(self, searched: Sequence[bool], recording: Recording) -> Iterator[int | None]:
        """The core of each frame, where it is searched; ``None`` if its search never began."""
        if self.traces == 1 and not self.promises:
            yield from repeat(0)
        starts: dict[int, deque[tuple[int, int]]] = defaultdict(deque)
        unpack, span = unpacker(self._trace), 1 << self._trace["frame"].width
        for clock, core, bits in sorted(recording.starts()):
            starts[unpack(bits)["frame"]].append((clock, core))
        left = [clock for clock, *_ in recording.outputs]
        for frame, wanted in enumerate(searched):
            # A search that begins once half of all numbers have left since is a later frame's.
            takers, limit = starts[frame % span], [*left[frame + span // 2 :][:1], inf][0]
            if wanted and takers and (takers[0][0] < limit or not self.promises):
                yield takers.popleft()[1]
            else:
                yield None if self.promises else 0

    def _searches(
        self, frames: dict[int, ArrayLike], arrived: Sequence[int], recording: Recording, core: int
    ) -> Iterator[Mismatch]:
        read, trace, at = self.reader(), recording.traces.get(core, []), 0
        for number, frame in frames.items():
            start, length = trace[at][0] if at < len(trace) else recording.clocks, 0
            for step, expected in enumerate(self._design.cycles(frame)):
                running = at < len(trace) and trace[at][0] == start + step
                if step and not running and self._may_end(start + step - 1 - arrived[number]):
                    break
                actual = read(trace[at][1]) if running else "no search"
                if actual != expected:
                    yield Mismatch(start + step, number, step, str(expected), str(actual))
                at, length = at + 1, step + 1
            if length and at < len(trace) and trace[at][0] == start + length:
                yield Mismatch(start + length, number, length, "no search", "still searching")
        if at < len(trace):
            yield Mismatch(trace[at][0], len(arrived), 0, "no search", "a search")

    def mismatches(
        self, exchange: Exchange, recording: Recording, traffic: Traffic
    ) -> Iterator[Iterator[Mismatch]]:
        config = self.config
        sent = [data for data, _ in frames_in(config, exchange.packets)]
        arrived = recording.timing(beat_count(config, each) for each in sent).arrived
        frames = [llrs_of(config, each) for each in sent]
        searched = [
            is_well_framed(config, each) and self._design.is_searched(Frame.receive(config, llrs))
            for each, llrs in zip(sent, frames, strict=True)
        ]
        dealt: list[dict[int, ArrayLike]] = [{} for _ in range(self.traces)]
        cores = self._cores(searched, recording)
        for number, (frame, core) in enumerate(zip(frames, cores, strict=False)):
            if searched[number] and core is not None:
                dealt[core][number] = frame
        for core, own in enumerate(dealt):
            yield self._searches(own, arrived, recording, core)
        yield from super().mismatches(exchange, recording, traffic)

    @property
    def promises(self) -> bool:
        return self._design.schedule is not None

    @property
    def filling(self) -> int:
        return min(self._design.capacity + 2, _MOST_FILLING) * self.promises

    def _may_end(self, age: int) -> bool:
        """Whether a search that is not done may have its last clock at this age of its frame."""
        return self.promises and age >= self._design.schedule.cut_off

    def excused(self, data: bytes, came: Output, age: int) -> bool:
        """A late word is any codeword or the hard decision, with a status that is true of it."""
        config, marks = self.config, FIELDS["late"]
        if not (came.tuser >> marks.shift & 1 and self._may_end(age)):
            return False
        if not is_well_framed(config, data):
            return False
        frame = Frame.receive(config, llrs_of(config, data))
        word, found = frame.hard, bool(came.tuser >> FIELDS["found"].shift & 1)
        if found:
            bits = np.array(
                [came.tdata >> i & 1 for i in range(self._design.output_bits)], np.uint8
            )
            word = config.code.encode(bits) if config.emit == "message" else bits
        ranks = np.flatnonzero((word != frame.hard)[frame.positions]) + 1
        rule = self._design.rule
        allowed = rule.gap <= 1 and rule.allows(len(ranks), ranks.sum())
        if found and (config.code.syndrome(word).any() or not allowed):
            return False
        user = status(
            found=found, late=1, weight=ranks.sum(), flips=len(ranks) * config.count_flips
        )
        late = DecodedFrames.of([Answer(word, int(user))])
        tdata = output_arrays(config, [data], lambda *_: late).tdata.tobytes()
        wanted = int.from_bytes(tdata, "little"), int(user)
        return self._design.is_searched(frame) and came[:2] == wanted

    def mistimed(
        self, frames: Sequence[bytes], timing: Timing, traffic: Traffic
    ) -> Iterator[Mismatch]:
        if traffic.stall or not self.promises:
            return iter(())
        slow, design = [], self._design
        times = zip(frames, timing.arrived, timing.departed, strict=False)
        for frame, (sent, arrived, departed) in enumerate(times):
            padding = max(0, design.beats - beat_count(self.config, sent))
            if departed > (due := arrived + padding + design.max_latency):
                wanted, seen = f"the word by clock {due}", f"the word on clock {departed}"
                slow.append(Mismatch(due, frame, None, wanted, seen))
        return heapq.merge(slow, self.held_up(frames, timing), key=lambda each: each.cycle)
