"""``--variable-length``: the sizes and the timing of a decoder of packets."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from ... import gf2
from ...codes.code import Code
from ...codes.lengths import at_length
from ...rules.guard import guard_of
from ...rules.ml.rule import Ml
from ...timing import FIRST_COLUMN, FLIP_LATENCY, queue_latency
from .design import Searching

WIDEST = 8
UNPACK_LATENCY = 2
"""From a beat on the input port to its first magnitude."""
HOP_CLOCKS = 2
"""From one link of a list to the next: a block RAM's read, and a register behind it."""
MEND_CLOCKS = 3
"""To flip a bit in a stored byte, unless the input needs the RAM's write port just then."""
SEND_LATENCY = 3
"""From a byte's address to the output port."""
STATUS_BYTES = 4


class Recurrence(NamedTuple):
    """The syndrome of a frame whose length shows only at its end.

    Its last bits wait in a window, and have the columns of the shortest frame. The sum of the bits
    before them begins at ``start``. Each that leaves the window multiplies it by ``step``, which
    has the image of each bit, and adds ``bias``; and ``column`` too, if it is a one.
    """

    window: tuple[int, ...]
    start: int
    step: tuple[int, ...]
    bias: int
    column: int


def _systematic_columns(code: Code) -> tuple[int, ...]:
    """Those of the H that ends in the identity, where a CRC's step is a shift with feedback."""
    return gf2.transpose([*gf2.echelon(code.checks, range(code.k, code.n))[0].values()], code.n)


@dataclass(frozen=True, kw_only=True)
class Packets(Searching):
    """One core ranks a frame by linked lists, at an LLR a clock. Frames and words wait in RAM, so
    its logic hardly grows with their length."""

    obstacle = ""
    even_beats, output_bits, output_bytes = 0, 8, 1
    _hurried = False  # The input takes far longer than ending a search early would save.
    rule: Ml

    def refusals(self) -> Iterator[str]:
        for flag, given, reason in (
            ("--dma", self.dma, "a packet is one frame"),
            ("--programmable", self.programmable, "the syndrome's recurrence is built in"),
            ("--max-latency", self.max_latency, "the input pauses after each frame"),
            ("--cores", self.cores > 1, "one core keeps up with the input"),
        ):
            if given:
                yield f"with --variable-length {reason}: leave out {flag}"
        if self.llrs_per_beat > WIDEST:
            yield f"--variable-length takes at most {WIDEST} --llrs-per-beat"
        yield from super().refusals()

    @cached_property
    def columns(self) -> tuple[int, ...]:
        """The longest frame's. A shorter one has the last of them."""
        return _systematic_columns(self.code)

    @cached_property
    def recurrence(self) -> Recurrence:
        """Learnt from the shortest codes, so that it holds whatever their family and options.

        The step takes each column to the one before it. With the bias, as the image of one more
        bit, it also takes each length's coset to the next one's.
        """
        checks, (shortest, *longer) = self.code.redundancy, self.rule.lengths
        codes = (at_length(self.code, n) for n in [shortest, *longer[: checks + 2]])
        cosets, columns = [each.offset >> each.k for each in codes], self.columns[-shortest::-1]
        pairs = [*zip((coset | 1 << checks for coset in cosets), cosets[1:], strict=False)]
        pairs += pairwise(columns[: checks + 3])
        images, _ = gf2.echelon((a | b << (checks + 1) for a, b in pairs), range(checks + 1))
        *step, bias = (images.get(bit, 0) >> (checks + 1) for bit in range(checks + 1))
        return Recurrence(self.columns[-shortest:], cosets[0], tuple(step), bias, [*columns, 0][1])

    @property
    def beat_clocks(self) -> int:
        return self.llrs_per_beat

    @property
    def frame_sizes(self) -> range:
        return self.rule.lengths

    @property
    def dropped_bits(self) -> int:
        """Those at a frame's end that do not leave."""
        return self.code.n - self.answer_bits

    def answer_beats(self, size: int) -> int:
        data = -(-(size - self.dropped_bits) // 8) if size in self.frame_sizes else 1
        return data + STATUS_BYTES * self.inline_status

    @property
    def output_beats(self) -> int:
        return self.answer_beats(self.code.n)

    @property
    def length_bits(self) -> int:
        return self.code.n.bit_length()

    @property
    def nominal_slots(self) -> int:
        return self.frame_buffers or 2

    @property
    def slots(self) -> int:
        return self.nominal_slots

    @property
    def core_slots(self) -> int:
        return self.slots

    @property
    def note_banks(self) -> int:
        """Frames without a search take slots too, so two searches in a row may have any two."""
        return self.slots

    @property
    def clean_zeros(self) -> int:
        """Nor is sparing a codeword its search worth a count."""
        return 0 if self.rule.gap else self.code.n

    @cached_property
    def guard_steps(self) -> list[int]:
        """Entry i is the greatest length at which the guard passes i + 1 flips anywhere."""
        lengths, patterns = self.rule.lengths, self.rule.allowed_patterns or 0

        def fewer(n: int) -> int:
            return -guard_of(patterns, n, hard=self.rule.hard).flips

        wanted = range(1, 1 - fewer(lengths[0]))
        return [lengths[bisect_right(lengths, -flips, key=fewer) - 1] for flips in wanted]

    def arrivals(self, magnitudes: Sequence[int]) -> list[int]:
        """The search takes a hop to each rank, and one to the head of each later magnitude's
        list."""
        hops = (rank + magnitude for rank, magnitude in enumerate(magnitudes, 1))
        return [HOP_CLOCKS * each + 1 + FIRST_COLUMN for each in hops]

    @property
    def pause(self) -> int:
        """The clocks that a frame takes besides one for each LLR, while its lists are joined."""
        return self.rule.max_magnitude + 1 + UNPACK_LATENCY + 2

    @property
    def to_search(self) -> int:
        return self.llrs_per_beat + self.pause + queue_latency() + 1

    @property
    def _sending(self) -> int:
        """The most clocks from a correction to its packet's last byte. The input can need the
        write port on two clocks in a row."""
        return (MEND_CLOCKS + 2) * self.engine.longest + self.output_beats + SEND_LATENCY + 3

    def idle_latency(self, search: int) -> int:
        return self.to_search + search + self._flipping + FLIP_LATENCY + self._sending

    def period(self, search: int) -> int:
        return max(search + 1, self._flipping + FLIP_LATENCY + self._sending)

    @property
    def handling(self) -> int:
        return self.code.n + self.pause + self.idle_latency(0) + 100

    def facts(self) -> dict[str, Any]:
        return super().facts() | {"shortest_frame": self.rule.lengths.start}

    def lines(self) -> dict[str, str]:
        pace = f"at an LLR a clock, and {self.pause} clocks for each frame"
        return {"lengths": f"{self.rule.lengths.start} to {self.code.n}, {pace}"} | super().lines()
