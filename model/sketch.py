"""A design's area, as it follows from its sizes. That is good to about a tenth, and takes no
synthesis, so it serves to rank many designs."""

from dataclasses import dataclass
from typing import NamedTuple


def whole_depth(entries: int) -> int:
    """That of a memory whose addresses all have an entry."""
    return 1 << (entries - 1).bit_length()


class Memory(NamedTuple):
    """A RAM or a ``rom``. Synthesis chooses its form, unless it must be a ``block``."""

    depth: int
    width: int
    block: bool = False
    rom: bool = False


@dataclass(frozen=True)
class Sketch:
    """Logic in four-input LUTs, and the memories besides. The factors in a sketch are fitted to
    Yosys's counts."""

    luts: float = 0
    flip_flops: float = 0
    memories: tuple[Memory, ...] = ()

    def __add__(self, other: "Sketch") -> "Sketch":
        counts = self.luts + other.luts, self.flip_flops + other.flip_flops
        return Sketch(*counts, self.memories + other.memories)

    def __mul__(self, count: int) -> "Sketch":
        return Sketch(self.luts * count, self.flip_flops * count, self.memories * count)
