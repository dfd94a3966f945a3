"""A decoder on a line that does not wait: what it holds up, and what it loses."""

from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.channel import noisy_frames
from ...model.config import Config, design_of, format_of
from ...model.errors import ToolError
from ...model.gf2 import Bits
from ...model.ports.packets import packet
from ..benches.traffic import Traffic
from ..bulk import decode_frames
from ..intervals import error_interval
from .rtl import RtlDecoder, RtlResults

# Each batch starts from an empty decoder, so it must be far longer than any queue.
_BATCH_ROWS = 50_000


class Line(NamedTuple):
    """Seeded frames, one every ``period`` clocks, or back to back without one. They stop at so many
    ``frames``, or after the batch that brings so many ``errors``."""

    ebn0_db: float
    period: float | None
    frames: int
    errors: int | None
    seed: int
    channel: str


@dataclass(frozen=True)
class Losses:
    """The shares of ``frames`` that came out wrong, and late."""

    frames: int
    block_errors: int
    bler: float
    bler_low: float
    bler_high: float
    late_rate: float

    @classmethod
    def of(cls, frames: int, errors: int, late: int) -> "Losses":
        """From counts."""
        return cls(frames, errors, errors / frames, *error_interval(errors, frames), late / frames)


@dataclass(frozen=True)
class LineFigures(Losses):
    """With a period, also the share that the decoder could not take on time, and the most clocks
    from a frame's last beat to its word."""

    held_rate: float | None = None
    line_latency: int | None = None


def emitted(config: Config, words: Bits) -> Bits:
    """What leaves for these words."""
    return format_of(config).code.message(words) if config.emit == "message" else words


def check_words(config: Config, came: RtlResults, expected: Bits, where: str) -> None:
    """Hold every word against the model's, but for those whose lateness it cannot know."""
    differs: NDArray[Any] = (came.words != emitted(config, expected)).any(axis=1)
    for index in np.flatnonzero(differs & ~(came.late & bool(config.max_latency))):
        raise ToolError(f"the Verilog and the model differ on frame {index} {where}")


def measure_line(rtl: RtlDecoder, line: Line) -> LineFigures:
    """Run the frames through the Verilog."""
    config, design = rtl.config, design_of(rtl.config)
    code, size = design.format.code, -(-_BATCH_ROWS // design.rows)
    frames = errors = late = held = latency = 0
    for batch in count():
        if frames == line.frames or (line.errors is not None and errors >= line.errors):
            break
        seed = int(np.random.default_rng([line.seed, batch]).integers(2**63))
        options: Any = {"seed": seed, "llr_bits": config.llr_bits, "channel": line.channel}
        sent, llrs = noisy_frames(code, line.ebn0_db, min(size, line.frames - frames), **options)
        came = rtl.stream((packet(config, each) for each in llrs), Traffic(period=line.period or 0))
        # A late frame is one whose whole search may take the model very long.
        known = ~came.late | (not config.max_latency)
        expected = sent.copy()
        expected[known] = decode_frames(config, llrs[known]).words
        check_words(config, came, expected, f"of batch {batch} at {line.ebn0_db} dB")
        due = (
            np.ceil(np.arange(len(llrs)) * (line.period or 0))
            + (design.beats - 1) * design.beat_clocks
        )
        frames, late = frames + len(llrs), late + int(came.late.sum())
        errors += int((came.words != emitted(config, sent)).any(axis=1).sum())
        held += int((came.arrived > due).sum())
        latency = max(latency, int((came.departed - came.arrived).max()))
    paced: Any = {"held_rate": held / frames, "line_latency": latency} if line.period else {}
    return LineFigures(**vars(Losses.of(frames, errors, late)), **paced)
