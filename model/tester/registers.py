"""The tester's registers, and the accesses that make one run."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..ports.registers import Write, word_count, words
from .noise import STATE_BITS
from .table import Table

COUNT_BITS, PERIOD_BITS = 48, 24
BUSY, LOADED = 1, 2
"""The bits of ``status``."""


class Register(NamedTuple):
    """Some bits, in as many words of 32 as they take, the lowest first."""

    address: int
    bits: int
    meaning: str

    @property
    def addresses(self) -> range:
        """Those of its words."""
        return range(self.address, self.address + 4 * word_count(self.bits), 4)

    def writes(self, value: int) -> list[Write]:
        """Those that give it a value."""
        return words(self.address, value, self.bits)

    def value(self, answers: Mapping[int, int]) -> int:
        """From what its addresses have answered."""
        return sum(answers[at] << 32 * i for i, at in enumerate(self.addresses))


CONTROL = Register(0x00, 1, "1 clears the counts and starts a run, and 0 ends it early")
PERIOD = Register(0x04, PERIOD_BITS, "the fewest clocks from one frame's first beat to the next's")
LIMIT = Register(0x08, COUNT_BITS, "the frames to send")
SEED = Register(0x10, STATE_BITS, "any number but 0")
STATUS = Register(0x20, 2, "bit 0: busy; bit 1: the table's first word was written since reset")
TABLE = 0x2000
SETTINGS = {"control": CONTROL, "period": PERIOD, "limit": LIMIT, "seed": SEED}
COUNTERS = {
    "frames": Register(0x28, COUNT_BITS, "words that have left the decoder"),
    "block_errors": Register(0x30, COUNT_BITS, "lost frames: those that are not what was sent"),
    "bit_errors": Register(0x38, COUNT_BITS, "wrong message bits"),
    "abandoned": Register(0x40, COUNT_BITS, "frames that were not found"),
    "undetected": Register(0x48, COUNT_BITS, "lost frames that were found"),
    "late": Register(0x50, COUNT_BITS, "frames whose search ran out of time"),
    "clocks": Register(0x58, COUNT_BITS, "from the first beat to the last word"),
    "last_lost": Register(0x60, COUNT_BITS, "the frames in front of the last lost one, or 0"),
    "weights": Register(0x68, 32, "the sum of all weights in tuser, to check a run by"),
}
COUNTED = tuple(at for each in COUNTERS.values() for at in each.addresses)

Counts = dict[str, int]
"""By the counters' names."""


class Run(NamedTuple):
    """All that the counts depend on. Each of its writes may be repeated, so it can be given again
    after any mishap."""

    table: Table
    seed: int
    frames: int
    period: int = 0

    def table_writes(self) -> list[Write]:
        """Those that load its channel."""
        return [(TABLE + 4 * i, entry) for i, entry in enumerate(self.table)]

    def setting_writes(self) -> list[Write]:
        """All others in front of its start."""
        return [*PERIOD.writes(self.period), *LIMIT.writes(self.frames), *SEED.writes(self.seed)]


def counts_of(answers: Mapping[int, int]) -> Counts:
    """From what the addresses in :data:`COUNTED` have answered."""
    return {name: register.value(answers) for name, register in COUNTERS.items()}


def register_map(llr_bits: int) -> Iterator[tuple[str, dict[str, Any]]]:
    """Every register by its name, as plain data."""
    table = Register(TABLE, 64 << llr_bits, "the channel, a word for each sent bit and LLR")
    groups = {"write": SETTINGS | {"table": table}, "read": {"status": STATUS} | COUNTERS}
    for access, registers in groups.items():
        yield from ((name, each._asdict() | {"access": access}) for name, each in registers.items())
