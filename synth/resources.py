"""What a design costs on a target."""

from dataclasses import dataclass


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
        cell_area: The area of all standard cells, in the Liberty file's unit.
        gate_equivalents: That area over the area of the library's two-input NAND.
        fmax_mhz: The highest clock rate after routing, or from static timing of the cells.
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
    fits: bool | None = None
    port_registers: bool = False
    note: str = ""
    stages: tuple[Stage, ...] | None = None
