"""How a bench disturbs the buses, and what it brings back."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Traffic:
    """How a bench disturbs the buses: each clock's chance of idle input and of back-pressure."""

    idle: float = 0.0
    stall: float = 0.0
    seed: int = 0


@dataclass
class Recording:
    """What a cycle-level bench saw.

    Attributes:
        outputs: The clock, ``tdata`` and ``tuser`` of each word.
        trace: The clock and the decoder's trace, for each clock on which a search ran.
        clocks: How long the bench ran.
    """

    outputs: list[tuple[int, int, int]] = field(default_factory=list)
    trace: list[tuple[int, int]] = field(default_factory=list)
    clocks: int = 0
