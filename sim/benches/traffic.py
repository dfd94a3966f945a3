"""How a bench disturbs the buses, and what it brings back."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress, count, islice, pairwise
from typing import NamedTuple


@dataclass(frozen=True)
class Traffic:
    """How a bench disturbs the buses: each clock's chance of idle input and of back-pressure.

    The native bench also holds frame i back until i × ``period`` clocks after the first.
    """

    idle: float = 0.0
    stall: float = 0.0
    seed: int = 0
    period: float = 0.0


class Timing(NamedTuple):
    """When things crossed the ports.

    Attributes:
        arrived, waited: For each frame, the clock of its last beat, and the clocks on which one of
            its beats was offered in vain.
        offered, departed: When its first beat on ``m_axis`` became valid, and its last was taken.
    """

    arrived: Sequence[int]
    waited: Sequence[int]
    offered: Sequence[int]
    departed: Sequence[int]


@dataclass
class Recording:
    """What a cycle-level bench saw.

    Attributes:
        outputs: The clock, ``tdata``, ``tuser`` and ``tlast`` of each word.
        soft: The clock and the bytes of each soft packet.
        traces: For each core, the clock and its trace, for each clock on which a search ran.
        inputs: The clock of each input beat, and for how many it had been offered in vain.
        offered: The clock on which each word became valid.
        clocks: How long the bench ran.
    """

    outputs: list[tuple[int, int, int, bool]] = field(default_factory=list)
    soft: list[tuple[int, bytes]] = field(default_factory=list)
    traces: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    inputs: list[tuple[int, int]] = field(default_factory=list)
    offered: list[int] = field(default_factory=list)
    clocks: int = 0
    _waited: int = 0
    _packets: int = 0
    _partial: bytes = b""

    def answered(self, soft_output: bool) -> int:
        """The packets whose outputs have all come."""
        return min(self._packets, len(self.soft)) if soft_output else self._packets

    def starts(self) -> Iterator[tuple[int, int, int]]:
        """The clock, the core and the trace with which each search began."""
        for core, trace in self.traces.items():
            for (before, _), (clock, bits) in pairwise([(-2, 0), *trace]):
                if clock > before + 1:
                    yield clock, core, bits

    def timing(self, beats: Iterable[int], words: int = 1) -> Timing:
        """For frames of so many beats each, which so many ``words`` answer; if 0, a packet."""
        inputs = iter(self.inputs)
        frames = [part for size in beats if len(part := list(islice(inputs, size))) == size]
        arrived = [each[-1][0] for each in frames]
        waited = [sum(w for _, w in each) for each in frames]
        lasts = ((i + 1) % words == 0 if words else x[3] for i, x in enumerate(self.outputs))
        ends = [*compress(count(), lasts)]
        offered = [self.offered[i + 1] for i in (-1, *ends) if i + 1 < len(self.offered)]
        return Timing(arrived, waited, offered, [self.outputs[i][0] for i in ends])

    def note_ports(self, offering: bool, ready: bool, word_valid: bool) -> None:
        """Keep this clock's handshakes, before its word."""
        if offering and ready:
            self.inputs.append((self.clocks, self._waited))
        self._waited = (self._waited + 1) * (offering and not ready)
        if word_valid and len(self.offered) == len(self.outputs):
            self.offered.append(self.clocks)

    def note_word(self, data: int, user: int, last: int) -> None:
        """Keep a beat of ``m_axis``."""
        self.outputs.append((self.clocks, data, user, bool(last)))
        self._packets += last

    def note_soft(self, data: int, bits: int, last: int) -> None:
        """Keep a beat of the soft stream."""
        self._partial += data.to_bytes(bits // 8, "little")
        if last:
            self.soft.append((self.clocks, self._partial))
            self._partial = b""

    def note(self, traces: Iterable[int]) -> None:
        """Keep this clock's traces of the cores that are running."""
        for core, trace in enumerate(traces):
            if trace & 1:
                self.traces.setdefault(core, []).append((self.clocks, trace))
