"""A decoder on a line that does not wait: what it holds up, and what it loses."""

from dataclasses import dataclass, replace
from math import sqrt
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.channel import channel_of, noisy_frames
from ...model.config import Config, format_of
from ...model.errors import ToolError
from ...model.gf2 import Bits
from ...model.ports.packets import emitted, packet
from ..benches.traffic import Traffic
from ..bulk import decode_frames
from ..intervals import error_interval
from .rtl import RtlDecoder, RtlResults

# Each batch starts from an empty decoder, so it must be far longer than any queue.
_BATCH_ROWS, _BATCH_LLRS = 50_000, 1 << 24
_CHECKED_CLOCKS = 100_000
# A batch's mean clocks are taken in parts, whose spread says how far to trust them.
_STRETCHES = 16


def _batch_frames(config: Config) -> int:
    return -(
        -min(_BATCH_ROWS, _BATCH_LLRS // config.code.n) * config.code.n // format_of(config).code.n
    )


class Line(NamedTuple):
    """Seeded frames, one every ``period`` clocks, or back to back without one. They stop at so many
    ``frames``, or after the batch that brings so many ``errors``."""

    ebn0_db: float
    period: float | None
    frames: int
    errors: int | None
    seed: int
    channel: str

    @property
    def settings(self) -> tuple[float, ...]:
        """Those of its channel, which comparing the channels' names leaves out."""
        return tuple(channel_of(self.channel).settings.values())

    def batches(self, config: Config) -> int:
        """How many it takes to reach ``frames``."""
        return -(-self.frames // _batch_frames(config))

    def batch(self, config: Config, index: int) -> tuple[Bits, NDArray[np.int8]]:
        """The words of one, and their LLRs. Any LLR width gets the same noise."""
        seed, size = (
            int(np.random.default_rng([self.seed, index]).integers(2**63)),
            _batch_frames(config),
        )
        options: Any = {"seed": seed, "llr_bits": config.llr_bits, "channel": self.channel}
        frames = min(size, self.frames - index * size)
        return noisy_frames(format_of(config).code, self.ebn0_db, frames, **options)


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
    from a frame's last beat to its word. Without one, the mean clocks of a frame, and the top of
    their 95% interval."""

    held_rate: float | None = None
    line_latency: int | None = None
    line_cycles: float | None = None
    line_cycles_high: float | None = None


def check_words(
    config: Config, came: RtlResults, frames: NDArray[np.intp], expected: Bits, where: str
) -> None:
    """Hold the words of these frames against the model's."""
    for index in frames[(came.words[frames] != emitted(config, expected)).any(axis=1)]:
        raise ToolError(f"the Verilog and the model differ on frame {index} {where}")


def _check(config: Config, came: RtlResults, llrs: NDArray[np.int8], where: str) -> None:
    """Only the cycle model knows where a deadline cuts. It is slow, so it takes the first few late
    frames; and it knows nothing of those that share their time."""
    deadline = config.max_cycles
    cut = np.flatnonzero(came.late)[: _CHECKED_CLOCKS // deadline if deadline else 0]
    untimed = replace(config, max_cycles=None)
    for model, frames in (untimed, np.flatnonzero(~came.late)), (config, cut):
        check_words(config, came, frames, decode_frames(model, llrs[frames]).words, where)


def measure_line(rtl: RtlDecoder, line: Line) -> LineFigures:
    """Run the frames through the Verilog."""
    config = rtl.config
    frames = errors = late = held = latency = 0
    paces: list[float] = []
    for batch in range(line.batches(config)):
        if line.errors is not None and errors >= line.errors:
            break
        sent, llrs = line.batch(config, batch)
        came = rtl.stream((packet(config, each) for each in llrs), Traffic(period=line.period or 0))
        _check(config, came, llrs, f"of batch {batch} at {line.ebn0_db} dB")
        due = np.ceil(np.arange(len(llrs)) * (line.period or 0))
        due += came.arrived[0]  # A programmable core boots first.
        frames, late = frames + len(llrs), late + int(came.late.sum())
        errors += int((came.words != emitted(config, sent)).any(axis=1).sum())
        held += int((came.arrived > due).sum())
        latency = max(latency, int((came.departed - came.arrived).max()))
        stretches = np.array_split(np.diff(came.departed), _STRETCHES)
        paces += [each.mean() for each in stretches if len(each)]
    paced: Any = {"held_rate": held / frames, "line_latency": latency} if line.period else {}
    if not line.period and len(paces) > 1:
        doubt = 2 * stdev(paces) / sqrt(len(paces))
        paced = {"line_cycles": (mean := fmean(paces)), "line_cycles_high": mean + doubt}
    return LineFigures(**vars(Losses.of(frames, errors, late)), **paced)
