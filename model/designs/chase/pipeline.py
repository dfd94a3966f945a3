"""The sizes and latencies of the stages from a frame's magnitudes to its best candidates."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ...rules.chase.rule import Chase
from ...timing import EXTRINSIC_LATENCY, SYNDROME_LATENCY
from .selection import fetch_latency, key_bits, least_latency

STORE_LATENCY = 2
"""From a stored beat's address to its magnitudes. The RAM's slow output gets a register."""
SPREAD_LATENCY = 2
"""From a candidate's positions to its mask."""
CORRECT_LATENCY = SPREAD_LATENCY - 1
"""From the winner's to the word, whose queue stands in for the last register."""


class Table(NamedTuple):
    """A code as the pipeline sees it: each position's column, and the columns that name one."""

    columns: tuple[int, ...]
    known: dict[int, int]


@dataclass(frozen=True)
class PipelineSizes:
    """For frames that come as ``lanes`` magnitudes a beat. The ``rules`` differ in their codes
    alone. If there are several, each frame says which it is of. All frames are as long as the
    longest code's, and at least ``length``.

    A *checker* holds one set of suspects. Where a frame takes several beats, checkers take as many
    *turns* as that leaves time for, so fewer are built.
    """

    rules: tuple[Chase, ...]
    lanes: int
    length: int = 0

    @property
    def rule(self) -> Chase:
        """That of the longest code."""
        return max(self.rules, key=lambda each: each.code.n)

    @property
    def n(self) -> int:
        """The positions of a frame."""
        return max(self.rule.code.n, self.length)

    @cached_property
    def tables(self) -> list[Table]:
        """One for each rule. A shorter code's spare positions come with the highest magnitude, so
        they are suspects only if it has too few of its own. Each of those gets a check to itself,
        which no candidate that flips it can meet."""
        tables = []
        for each in self.rules:
            spare = range(self.rule.suspected - each.code.n)
            own = (1 << (each.code.redundancy + i) | each.p for i in spare)
            tables.append(Table((*each.checks.columns, *own), each.known))
        return tables

    @property
    def column(self) -> int:
        """The bits of one."""
        return max(max(each.columns) for each in self.tables).bit_length()

    @property
    def beats(self) -> int:
        """Of a frame."""
        return -(-self.n // self.lanes)

    @property
    def turns(self) -> int:
        """A power of two."""
        return min(1 << (self.beats.bit_length() - 1), self.rule.most_guesses)

    @property
    def checkers(self) -> int:
        """Those that are built."""
        return self.rule.most_guesses // self.turns

    @property
    def kept(self) -> int:
        """The length of the list of candidates."""
        return min(self.rule.kept, self.rule.most_guesses)

    @cached_property
    def key(self) -> list[int]:
        """The bits of a column by which its position is looked up."""
        return key_bits([each.known for each in self.tables], self.column)

    @property
    def direct(self) -> bool:
        """Whether a column's key fetches its magnitude at once, as the whole frame is at hand.
        Else it fetches the position, and that the magnitude."""
        return self.beats == 1

    def key_of(self, column: int) -> int:
        """Those bits of a column."""
        return sum((column >> bit & 1) << i for i, bit in enumerate(self.key))

    @cached_property
    def addresses(self) -> list[dict[int, int]]:
        """A position that is no suspect goes by its *address*: its key where that fetches the
        magnitude directly, and else its number. For each code, those of the positions that have
        one; but numbers serve for all codes."""
        if not self.direct:
            return [{at: at for table in self.tables for at in table.known.values()}]
        return [{at: self.key_of(x) for x, at in table.known.items()} for table in self.tables]

    @property
    def select_latency(self) -> int:
        """From a beat to its weakest positions."""
        return least_latency(min(self.lanes, self.n), self.rule.suspected)

    @property
    def suspect_latency(self) -> int:
        """From a frame's last beat to its suspects, and to its syndrome."""
        return max(self.select_latency + (self.beats > 1), SYNDROME_LATENCY)

    @property
    def subset_latency(self) -> int:
        """From the suspects to what each set of them leaves of the syndrome, on the first turn."""
        return 2 + (self.turns > 1)

    @property
    def locate_latency(self) -> int:
        """From that to the position whose column it is, and its magnitude."""
        fetching = STORE_LATENCY + fetch_latency((self.lanes - 1).bit_length()) - 1
        return fetch_latency(len(self.key)) + (not self.direct) * fetching

    @property
    def stored_frames(self) -> int:
        """Those that a checker must keep, from a frame's first beat to its last turn."""
        reading = self.subset_latency + self.turns + fetch_latency(len(self.key))
        return 1 + -(-(self.suspect_latency + reading) // self.beats)

    @property
    def latency(self) -> int:
        """From a frame's last beat to its list. A clock adds up each metric."""
        checking = self.subset_latency + self.turns - 1 + self.locate_latency + 1
        listing = least_latency(self.checkers, self.kept) + (self.turns > 1)
        return self.suspect_latency + checking + listing

    @property
    def soft_latency(self) -> int:
        """From a frame's last beat to its first of extrinsic LLRs."""
        return self.latency + (self.beats > 1) + SPREAD_LATENCY + EXTRINSIC_LATENCY
