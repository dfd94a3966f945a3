"""What a design costs on a target."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Any


@dataclass(frozen=True)
class Stage:
    """One stage's share of a design's counts, over all cores."""

    stage: str
    luts: int
    flip_flops: int
    ram_blocks: int


@dataclass(frozen=True, kw_only=True)
class Resources:
    """A figure that a flow does not give is ``None``.

    Attributes:
        luts: Look-up tables, with those that serve as carry logic or distributed RAM.
        ram_blocks: Block RAMs of the family's smallest size.
        memory_bits: In standard cells, the bits of the RAMs, which are among the flip-flops.
        cell_area: The area of all standard cells, in the Liberty file's unit.
        gate_equivalents: That area over the area of the library's two-input NAND.
        fmax_mhz: The highest clock rate after routing, or from static timing of the cells.
            Of several ``placements`` it is the median, from ``fmax_low_mhz`` to ``fmax_high_mhz``.
        fits: Whether the part has room for the design.
        port_registers: Whether each port was given a register, so that the clock rate covers its
            paths. The counts then include those registers.
        note: What is missing from the figures, and why.
        stages: The counts by stage, if a breakdown was asked for.
    """

    target: str
    luts: int | None = None
    flip_flops: int | None = None
    ram_blocks: int | None = None
    cell_area: float | None = None
    gate_equivalents: int | None = None
    fmax_mhz: float | None = None
    placements: int | None = None
    fmax_low_mhz: float | None = None
    fmax_high_mhz: float | None = None
    fits: bool | None = None
    port_registers: bool = False
    note: str = ""
    stages: tuple[Stage, ...] | None = None
    memory_bits: int | None = None


def typical(placed: Sequence[Resources]) -> Resources:
    """The figures of one design's placements together. If one found no room, that is the result."""
    rates = [each.fmax_mhz for each in placed if each.fmax_mhz]
    if len(rates) < len(placed):
        return next(each for each in placed if not each.fmax_mhz)
    spread: Any = {"fmax_low_mhz": min(rates), "fmax_high_mhz": max(rates)}
    return replace(placed[0], fmax_mhz=median(rates), placements=len(rates), **spread)
