"""What a design costs on a target."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Resources:
    """A figure that a flow does not give is ``None``.

    Attributes:
        luts: Look-up tables, with those that serve as carry logic or distributed RAM.
        ram_blocks: Block RAMs of the family's own size.
        fmax_mhz: The highest clock rate after routing.
    """

    target: str
    luts: int | None = None
    flip_flops: int | None = None
    ram_blocks: int | None = None
    fmax_mhz: float | None = None
