"""How a bench disturbs the buses, and what it brings back."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise


@dataclass(frozen=True)
class Traffic:
    """How a bench disturbs the buses: each clock's chance of idle input and of back-pressure.

    The native bench also holds frame i back until clock i × ``period``.
    """

    idle: float = 0.0
    stall: float = 0.0
    seed: int = 0
    period: float = 0.0


@dataclass
class Recording:
    """What a cycle-level bench saw.

    Attributes:
        outputs: The clock, ``tdata``, ``tuser`` and ``tlast`` of each word.
        soft: The clock and the bytes of each soft packet.
        traces: For each core, the clock and its trace, for each clock on which a search ran.
        clocks: How long the bench ran.
    """

    outputs: list[tuple[int, int, int, bool]] = field(default_factory=list)
    soft: list[tuple[int, bytes]] = field(default_factory=list)
    traces: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    clocks: int = 0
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
