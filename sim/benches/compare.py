"""Holds what a bench recorded against the model, clock by clock."""

import heapq
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, zip_longest
from operator import itemgetter
from typing import Any

from amaranth import Shape
from amaranth.lib import data

from ...hw.engines.interface import trace_layout
from ...hw.layouts import Layouts
from ...model import gf2
from ...model.config import Config
from ...model.cycles.search import search_cycles
from ...model.cycles.triage import cores_in_turn, is_searched
from ...model.cycles.window_queue import Cycle
from ...model.cycles.windows import TestedWindow, Window
from ...model.definitions.frame import Frame
from ...model.geometry import geometry_of
from ...model.order import Pattern
from ...model.ports.packets import Output, frames_in, is_well_framed, llrs_of, soft_packets
from .exchange import Exchange
from .traffic import Recording


@dataclass(frozen=True)
class Mismatch:
    """The first difference between the hardware and the model.

    Attributes:
        cycle: Clocks since the reset.
        frame: The frame, counted from 0.
        search_cycle: Clocks since that frame's search began; ``None`` at the output port.
    """

    cycle: int
    frame: int
    search_cycle: int | None
    expected: str
    actual: str

    def __str__(self) -> str:
        where = "at the output"
        if self.search_cycle is not None:
            where = f"clock {self.search_cycle} of its search"
        return (
            f"first difference at cycle {self.cycle}: frame {self.frame}, {where}\n"
            f"  model:    {self.expected}\n  hardware: {self.actual}"
        )


def _unpacker(shape: Any) -> Any:
    """A function from bits to nested dicts and lists; far quicker than Amaranth's views."""
    if not isinstance(shape, data.Layout):
        mask = (1 << Shape.cast(shape).width) - 1
        return lambda bits: bits & mask
    fields = [(key, field.offset, _unpacker(field.shape)) for key, field in shape]
    if isinstance(shape, data.ArrayLayout):
        return lambda bits: [unpack(bits >> offset) for _, offset, unpack in fields]
    return lambda bits: {key: unpack(bits >> offset) for key, offset, unpack in fields}


class MlTraceReader:
    """Translates the ``ml`` engine's trace, whose notes say which rank each name stands for."""

    def __init__(self, config: Config) -> None:
        self._p, self._unpack = config.p, _unpacker(trace_layout(Layouts(config).core))
        self._ranks: dict[int, int] = {}

    def _pattern(self, fields: Any) -> Pattern:
        names = [*range(self._p), *fields["guess"]]
        return tuple(sorted(self._ranks.get(names[i], 0) for i in gf2.support(fields["pattern"])))

    def cycle(self, bits: int) -> Cycle:
        """One clock of the trace. The clocks must come in order."""
        trace = self._unpack(bits)
        if trace["noted"]:
            self._ranks[trace["note"]["name"]] = trace["note"]["rank"]
        return Cycle(
            best=self._pattern(trace["best"]) if trace["best"]["found"] else None,
            weighed=tuple((self._pattern(c), c["metric"]) for c in trace["weighed"] if c["hit"]),
        )


class TraceReader:
    """Translates the hardware's trace into the terms of the cycle model."""

    def __init__(self, config: Config) -> None:
        self._layouts = Layouts(config).core
        self._unpack = _unpacker(trace_layout(self._layouts))

    def _prefix(self, fields: dict[str, Any]) -> Pattern:
        return tuple(rank for rank in reversed(self._layouts.prefix(fields)) if rank)

    def tested(self, fields: Any) -> TestedWindow:
        """The model's form of a payload that leaves the parity units."""
        prefix, survivors = self._prefix(fields), []
        for lane in gf2.support(fields["lanes"]):
            row, second = self._layouts.geometry.lanes[lane]
            top = (fields["third"] + row, second, fields["total"] - row - second)
            survivors.append(prefix + tuple(rank for rank in top if rank))
        window = Window(fields["weight"], fields["size"], prefix, fields["third"])
        return TestedWindow(
            window if fields["total"] else None, tuple(survivors), bool(fields["final"])
        )

    def patterns(self, batch: Any) -> list[Pattern]:
        """The patterns of a batch."""
        return [
            self._prefix(batch) + tuple(top[p] for p in ("third", "second", "first") if top[p])
            for top in batch["tops"]
            if top["valid"]
        ]

    def cycle(self, bits: int) -> Cycle:
        """One clock of the trace."""
        trace = self._unpack(bits)
        checked = trace["checked"]
        patterns = self.patterns(checked["batch"]) if trace["checked_valid"] else []
        syndromes, masks = checked["syndromes"], []
        if "best" in trace:
            # A guess's constraint bits name its pivots, which cancel them.
            p = self._layouts.config.p
            syndromes = [syndrome >> p << p for syndrome in syndromes]
            if trace["best"]["found"]:
                rivals = zip(trace["best"]["rivals"], trace["best"]["gaps"], strict=True)
                masks = [trace["best"]["pattern"], *(mask for mask, gap in rivals if gap["found"])]
        kept = [tuple(gf2.support(mask << 1)) for mask in masks]
        return Cycle(
            self.tested(trace["tested"]) if trace["tested_valid"] else None,
            tuple(zip(patterns, syndromes, strict=False)),
            kept[0] if kept else None,
            tuple(kept[1:]),
        )


def _frames_by_core(
    config: Config, packets: Sequence[bytes], recording: Recording
) -> list[list[int]]:
    """The frames that each core must search."""
    geometry, layouts = geometry_of(config), Layouts(config)
    searched = [
        is_well_framed(config, packet)
        and is_searched(geometry, Frame.receive(config, llrs_of(config, packet)))
        for packet in packets
    ]
    frames: list[list[int]] = [[] for _ in range(config.cores)]
    # Any scanning core may get a frame: it is the one whose trace first shows that frame's buffer.
    starts: dict[int, deque[int]] = defaultdict(deque)
    buffer_of = _unpacker(trace_layout(layouts.core))
    for _, core, bits in sorted(recording.starts() if config.exact else ()):
        starts[buffer_of(bits)["frame"]].append(core)
    for frame, core in zip(range(len(packets)), cores_in_turn(geometry, searched), strict=False):
        if searched[frame]:
            takers = starts[frame % (1 << layouts.slot)]
            frames[takers.popleft() if takers else core].append(frame)
    return frames


def _search_mismatches(
    config: Config, packets: Sequence[bytes], recording: Recording, core: int, frames: list[int]
) -> Iterator[Mismatch]:
    reader = MlTraceReader(config) if config.exact else TraceReader(config)
    trace, at = recording.traces.get(core, []), 0
    for frame in frames:
        packet = packets[frame]
        start, length = trace[at][0] if at < len(trace) else recording.clocks, 0
        for step, expected in enumerate(search_cycles(config, llrs_of(config, packet))):
            running = at < len(trace) and trace[at][0] == start + step
            actual = reader.cycle(trace[at][1]) if running else "no search"
            if actual != expected:
                yield Mismatch(start + step, frame, step, str(expected), str(actual))
            at, length = at + 1, step + 1
        if length and at < len(trace) and trace[at][0] == start + length:
            yield Mismatch(start + length, frame, length, "no search", "still searching")
    if at < len(trace):
        yield Mismatch(trace[at][0], len(packets), 0, "no search", "a search")


def output_mismatches(expected: Sequence[Output], recording: Recording) -> Iterator[Mismatch]:
    """The words and soft packets that differ from those ``expected``, or are missing or surplus."""

    def show(output: Any) -> str:
        if output and len(output) == 1:
            return f"soft output {list(memoryview(output[0]).cast('b'))}"
        return "tdata {:#x}, tuser {:#010x}, tlast {:d}".format(*output) if output else "nothing"

    words = enumerate(zip_longest((each[:3] for each in expected), recording.outputs))
    lasts = chain((i for i, each in enumerate(expected) if each.tlast), count(len(expected)))
    soft = zip(lasts, zip_longest(zip(soft_packets(expected)), recording.soft), strict=False)
    for frame, (wanted, came) in heapq.merge(words, soft, key=itemgetter(0)):
        cycle, actual = (came[0], came[1:]) if came else (recording.clocks, None)
        if actual != wanted:
            yield Mismatch(cycle, frame, None, show(wanted), show(actual))


def first_mismatch(
    config: Config, exchange: Exchange, recording: Recording, cores: int
) -> Mismatch | None:
    """The earliest clock on which an output, or a search in one of ``cores``, differs."""
    frames = [frame for frame, _ in frames_in(config, exchange.packets)]
    dealt = _frames_by_core(config, frames, recording) if cores else []
    searches = [_search_mismatches(config, frames, recording, i, dealt[i]) for i in range(cores)]
    firsts = (
        next(each, None) for each in (*searches, output_mismatches(exchange.expected, recording))
    )
    return min(filter(None, firsts), key=lambda mismatch: mismatch.cycle, default=None)
