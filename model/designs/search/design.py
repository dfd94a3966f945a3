"""The buffers, the latencies and the limits of a decoder that searches."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from numpy.typing import ArrayLike

from ...codes.distance import reach
from ...engines import ENGINES
from ...engines.cycle import Clock, Cycle
from ...engines.engine import Engine
from ...order import Pattern
from ...rules.frame import Frame
from ...rules.rule import SHORT
from ...timing import (
    COLLECT_LATENCY,
    FLIP_LATENCY,
    GUARD_TURNS,
    INGEST_LATENCY,
    OUTPUT_LATENCY,
    SYNDROME_LATENCY,
    queue_latency,
    triage_latency,
)
from ..design import Design
from ..options import SearchOptions
from .scan import LOAD_LATENCY, MOST_NEAR, Scan
from .schedule import CUT_LATENCY, MOST_BUFFERS, MOST_LATENCY, Schedule
from .triage import Proofs

NARROW = 16
"""The widest bus whose frames need no triage."""
CORE_BUFFERS = 64
"""The most frame buffers for each core on such a bus."""
LONE_CORE_SLOTS = 4
"""The frames in a core whose results wait for no other core."""
POOLED_CORE_SLOTS = 32
"""The same in a pool, where they pile up behind a rare search of thousands of clocks."""
SLOW_BUS = 24
"""The beats of a frame that take longer than most searches."""
_QUICK_LOAD = 4
"""The parts of a frame that load in about the time of the shortest searches."""
_MOST_SKIPPED = 8
"""Higher magnitudes are rarely missing from a frame."""
_SKIPPING = 64
"""Each lane looks for each value that can be skipped. This many such tests pay for a core."""
_LONGEST_SEARCH_BITS = 30
# A search takes a clock for each check's pivot, and about this many to fill its pipeline.
_SEARCH_OVERHEAD = 10


@dataclass(frozen=True, kw_only=True)
class Searching(Design, SearchOptions):
    """Hard decisions wait in order, and every frame's magnitudes in a backlog, while a pool of
    cores searches those in error. The rules differ only in the cores' engine."""

    logic_bit_cost = 4

    @cached_property
    def engine(self) -> Engine:
        """That of each core."""
        return ENGINES[str(self.rule.circuit)](
            rule=self.rule,
            checkers=self.checkers,
            programmable=self.programmable,
            hurried=self._hurried,
            frugal=0 < (self.frame_buffers or 0) <= LONE_CORE_SLOTS,
        )

    @property
    def _hurried(self) -> bool:
        return self.beats < SLOW_BUS

    @property
    def kind(self) -> str:
        return self.engine.name

    def refusals(self) -> Iterator[str]:
        if self.max_latency is not None:
            yield from self._latency_refusals(self.max_latency)
        if self.emit == "message" and self.programmable:
            yield "a loaded code has no encoder: --programmable cannot take --emit message"
        if self.rule.soft and self.wide:
            yield f"a search for --soft-output or --product takes at most {NARROW} --llrs-per-beat"
        if (self.frame_buffers or 0) > CORE_BUFFERS and not self.wide:
            yield (
                f"more than {CORE_BUFFERS} frame buffers need a bus of more than {NARROW} LLRs a "
                "beat: lower --frame-buffers, or raise --llrs-per-beat"
            )

    @property
    def least_latency(self) -> int:
        """The lowest ``max_latency`` that it can keep."""
        return self.idle_latency(1) + CUT_LATENCY + 1

    def _latency_refusals(self, latency: int) -> Iterator[str]:
        if not self.engine.shares_time:
            yield "--max-latency needs --metric ml: leave it out, or use --max-cycles"
        for flag, given, reason in (
            ("--max-cycles", self.max_cycles, "ends the searches itself"),
            ("--frame-buffers", self.frame_buffers, "chooses the buffers itself"),
            ("--programmable", self.programmable, "cannot hold the input back while a code loads"),
        ):
            if given:
                yield f"--max-latency {reason}: leave out {flag}"
        least = self.least_latency
        most = min(MOST_LATENCY, (MOST_BUFFERS - 1) * self.beats - 1)
        if not least <= latency <= most:
            yield f"this design can keep a --max-latency from {least} to {most}, not {latency}"

    def advice(self) -> Iterator[str]:
        yield from super().advice()
        least = self.code.redundancy + _SEARCH_OVERHEAD
        bits, remedy = self.engine.longest_search()
        if not (self.max_cycles or self.max_latency) and bits > _LONGEST_SEARCH_BITS:
            yield (
                f"one frame of noise can take about 2^{bits:.0f} clocks, which is hopeless in "
                f"practice: {remedy}, or set --max-cycles"
            )
        if self.max_cycles is not None and self.max_cycles <= least:
            yield (
                f"a search can need more than {least} clocks for its first codeword, so "
                f"--max-cycles {self.max_cycles} loses frames that have few errors: raise it, and "
                "add --cores for the rate"
            )
        if (clocks := self.shared_clocks) is not None and clocks <= least:
            yield (
                f"--max-latency {self.max_latency} leaves a search {clocks} clocks, and it can "
                f"need more than {least} for its first codeword: raise it"
            )

    @property
    def obstacle(self) -> str:
        return (
            f"gateware holds a frame of at most {SHORT} bits in flip-flops, not {self.code.n}: for "
            "a CRC or a cyclic code, pass --variable-length"
        ) * (self.code.n > SHORT)

    @property
    def wide(self) -> bool:
        """Whether frames come faster than a core could load them, so that they pass triage."""
        return self.llrs_per_beat > NARROW

    @property
    def nominal_slots(self) -> int:
        return self.frame_buffers or self.engine.buffers[self.wide]

    @property
    def slots(self) -> int:
        if self.max_latency is None:
            if self.frame_buffers or self.wide:
                return self.nominal_slots
            usual, used = self.nominal_slots, self.engine.buffers_for(self.beats)
            # A pool shares its buffers; and under a deadline more would only add to the latency.
            return min(usual, used) if self.max_cycles or self.cores > 2 else used
        # A frame is given back a clock after its word, and the input waits if all are taken.
        return max(LONE_CORE_SLOTS, 1 << (-(-(self.max_latency + 1) // self.beats)).bit_length())

    @property
    def capacity(self) -> int:
        return self.slots * (1 if self.wide or self.max_latency else self.cores)

    @property
    def pooled(self) -> bool:
        """Whether a core's results may have to wait long for other frames."""
        return self.wide or self.cores > 1

    @property
    def core_slots(self) -> int:
        """The frames that a core holds."""
        return min(self.slots, POOLED_CORE_SLOTS if self.pooled else LONE_CORE_SLOTS)

    @property
    def note_banks(self) -> int:
        """The searches whose notes a core keeps. A lone one searches a frame and spells another."""
        return self.core_slots if self.pooled else 2

    @property
    def length_bits(self) -> int:
        """The bits of a frame's length, which it brings along only if that varies."""
        return 0

    @cached_property
    def scan(self) -> Scan:
        """Parts of four beats pay where searches are short, and enough frames can wait for them."""
        n, bus = self.code.n, min(self.code.n, self.llrs_per_beat)
        quick = self._hurried and self.beats > 2 * _QUICK_LOAD and self.slots > LONE_CORE_SLOTS
        lanes = n if self.wide else (4 if quick else 2) * self.llrs_per_beat
        # A large pool's cores load in one clock, from the frame that the backlog holds out to all.
        afar = self.wide and self.cores * n > MOST_NEAR
        ahead = self.core_slots > 2 and not afar
        skipped = min(_MOST_SKIPPED, _SKIPPING * self.cores // bus, self.rule.max_magnitude)
        return Scan(n=n, lanes=lanes, loads_ahead=ahead, afar=afar, skipped=skipped * self._hurried)

    def arrivals(self, magnitudes: Sequence[int]) -> list[int]:
        """For each rank's magnitude, the clock on which its column reaches the engine."""
        return self.scan.arrivals(magnitudes)

    @cached_property
    def triage(self) -> Proofs:
        """Only a wide decoder has any."""
        return Proofs.of(self.engine) if self.wide else Proofs()

    @property
    def clean_zeros(self) -> int:
        """A rival that ties with no flips at all is d zeros. A wide bus leaves their count to
        triage, or else only looks for any."""
        if self.rule.gap != 1 or self.triage.share:
            return 0 if self.rule.soft or self.rule.gap else self.code.n
        return 1 if self.wide else self.engine.distance

    def is_searched(self, frame: Frame) -> bool:
        """Whether a well-formed frame reaches an engine."""
        clean = not frame.syndrome and frame.zeros < self.clean_zeros
        return not (frame.muted or clean or self.triage.settle(frame))

    def clocks(self, frame: Frame) -> Iterator[Clock]:
        """Those of a frame's search, without a deadline."""
        if self.is_searched(frame):
            yield from self.engine.clocks(frame, self.arrivals(frame.magnitudes[1:]))

    def cycles(self, llrs: ArrayLike) -> Iterator[Cycle]:
        clocks = self.clocks(Frame.receive(self.rule, llrs))
        return (cycle for cycle, _ in islice(clocks, self.max_cycles))

    def cut(self, frame: Frame) -> tuple[Pattern, ...] | None:
        if self.max_cycles is None:
            return None
        around = list(islice(self.clocks(frame), self.max_cycles - 1, self.max_cycles + 1))
        return around[0][1] if len(around) == 2 else None

    @property
    def corrects(self) -> int | None:
        """Where searches share their time, those before a frame may have used it all."""
        deadline = 0 if self.max_latency else self.max_cycles
        return self.engine.corrects(self.arrivals([1] * self.code.n), deadline)

    @property
    def sieved(self) -> int:
        """From a frame's last magnitudes until its word and its job have passed the sieve."""
        return SYNDROME_LATENCY + (triage_latency(self.code.n) if any(self.triage) else self.wide)

    @property
    def _to_queues(self) -> int:
        return INGEST_LATENCY + self.sieved

    @property
    def to_search(self) -> int:
        """From a frame's last beat until its search starts, if nothing is in its way."""
        # The least --max-latency must not depend on the buffers, which follow from it.
        depth = MOST_BUFFERS if self.max_latency else self.capacity
        waiting = queue_latency(depth) + self.scan.afar + 1
        return self._to_queues + waiting + self.scan.loading + 1

    @property
    def _replaying(self) -> int:
        """The clocks that a frame's soft output takes."""
        return self.rule.soft * (self.beats + 1)

    @property
    def _flipping(self) -> int:
        """The clocks that one result can keep the next from the flipper, or the soft output."""
        return max(2 + self.engine.longest + GUARD_TURNS * self.engine.guarded, self._replaying)

    def period(self, search: int) -> int:
        """The most clocks between two results of a core that has frames waiting."""
        # The backlog takes three clocks to see room. A slot is free eight after its last flip.
        loading = self.scan.loading + 3
        busy = max(search + 1, loading) if self.scan.loads_ahead else search + 1 + loading
        return max(busy, self._flipping + 8)

    def idle_latency(self, search: int) -> int:
        """From a frame's last beat to its word, in an empty decoder with ready sinks, if the search
        takes this many clocks."""
        # In a pool, results pass a queue in their core; on a wide bus, one behind the collector
        # too.
        collecting = (queue_latency() + COLLECT_LATENCY) * self.pooled + queue_latency() * self.wide
        leaving = self._flipping + FLIP_LATENCY + collecting + OUTPUT_LATENCY
        return self.to_search + search + leaving + self.message_latency

    def worst_latency(self, search: int) -> int:
        """The same with every frame buffer taken."""
        period, ahead = self.period(search), self.capacity - 1
        if not self.pooled:
            return ahead * period + self.idle_latency(search)
        # Dealing a frame takes one more clock than it has parts. A core may take one just as a
        # search starts.
        each = max(self.scan.parts + 1, self._replaying)
        turns = -(-ahead // self.cores) + (self.cores > 1)
        return turns * max(period, each * self.cores) + each * ahead + self.idle_latency(search)

    @cached_property
    def schedule(self) -> Schedule | None:
        """When frames run out of time, if their latency is bounded."""
        if (latency := self.max_latency) is None:
            return None
        # Results outlive their words while they drain from the cores.
        draining = (self.cores * self.core_slots + LOAD_LATENCY + 1) * self.period(1)
        return Schedule(
            numbered=self._to_queues,
            cut_off=latency - (CUT_LATENCY + self.idle_latency(1) - self.to_search),
            overdue=latency - OUTPUT_LATENCY - self.message_latency,
            bits=(self.slots + draining // self.beats).bit_length() + 1,
        )

    @property
    def shared_clocks(self) -> int | None:
        return self.schedule.cut_off - self.to_search if self.schedule else None

    @property
    def handling(self) -> int:
        booting = self.programmable * 2 * self.beats * self.llrs_per_beat
        return booting + 2 * (self.beats + self.scan.parts) + self.rule.max_magnitude + 100

    @property
    def patience(self) -> int:
        """Windows without patterns are possible, but never a hundred for each pattern."""
        return self.handling + (self.max_latency or 100 * self.engine.most_guesses)

    @property
    def notable_ranks(self) -> tuple[int, ...]:
        return max(self.engine.lone_ranks, 1), min(self.engine.lone_ranks + 1, self.code.n)

    def facts(self) -> dict[str, Any]:
        facts, deadline = super().facts() | {"frame_buffers": self.slots}, self.max_cycles
        facts["idle_latency"] = self.max_latency or (deadline and self.idle_latency(deadline))
        facts["worst_case_latency"] = self.max_latency or (
            deadline and self.worst_latency(deadline)
        )
        if self.schedule:
            facts |= {"cut_off": self.schedule.cut_off, "worst_case_cycles": self.beats}
        if (sure := self.corrects) is not None:
            facts |= {"most_guesses": self.engine.most_guesses, "corrects": sure}
        return facts

    def lines(self) -> dict[str, str]:
        lines = {}
        if (sure := self.corrects) is not None:
            lines["corrects"] = f"any {sure} hard errors; the code's reach is {reach(self.code)}"
        lines["engine"] = self.kind + f", {self.cores} cores" * (self.cores > 1)
        if deadline := self.max_cycles:
            worst, idle = self.worst_latency(deadline), self.idle_latency(deadline)
            lines["deadline"] = (
                f"{deadline} cycles; latency at most {worst} cycles, or {idle} when idle"
            )
        if self.schedule:
            lines["latency"] = (
                f"at most {self.max_latency} clocks at any rate, with {self.slots} buffers; "
                f"a search ends when its frame is {self.schedule.cut_off} clocks old"
            )
        return lines
