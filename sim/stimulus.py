"""What a bench sends to the decoder, and what it brings back."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbgrand.model import gf2
from orbgrand.model.config import Config
from orbgrand.model.status import MISFRAMED, port_values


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


def packet(config: Config, llrs: ArrayLike) -> bytes:
    """LLRs as whole beats. Spare bytes look like unreliable ones, to show that they are ignored."""
    data = np.asarray(llrs, dtype=np.int8).tobytes()
    return data + b"\xff" * (-len(data) % config.llrs_per_beat)


def is_well_framed(config: Config, data: bytes) -> bool:
    """Whether a packet has as many beats as a frame."""
    return len(data) == config.beats * config.llrs_per_beat


def llrs_of(config: Config, data: bytes) -> NDArray[np.int8]:
    """The LLRs in a packet, less spare bytes and excess."""
    return np.frombuffer(data, dtype=np.int8)[: config.code.n]


def expected_output(config: Config, data: bytes) -> tuple[int, int]:
    """The ``tdata`` and ``tuser`` that the model gives for a packet."""
    llrs = llrs_of(config, data)
    if not is_well_framed(config, data):
        return gf2.pack(llrs < 0), MISFRAMED
    word, user = port_values(config, llrs)
    return gf2.pack(word), user


def beats_of(config: Config, packets: Sequence[bytes]) -> list[tuple[int, bool]]:
    """The ``tdata`` and ``tlast`` of every beat."""
    width = config.llrs_per_beat
    return [
        (int.from_bytes(data[start : start + width], "little"), start + width >= len(data))
        for data in packets
        for start in range(0, len(data), width)
    ]
