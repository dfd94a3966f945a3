"""The frames that a tester sends, and what it must count."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model.config import Config
from ...model.gf2 import Bits
from ...model.ports.packets import emitted
from ...model.ports.status import Statuses
from ...model.tester.noise import DRAW_BITS, STATE_BITS, moved
from ...model.tester.registers import COUNTERS, Counts, Run
from ...model.tester.sizes import sizes_of
from ...model.tester.table import THRESHOLD_LAG
from ..bulk import decode_frames

Tester = Callable[[Run], Counts]
"""What makes a run: the Verilog, or a board."""


class Frames(NamedTuple):
    """A row for each frame."""

    messages: Bits
    words: Bits
    llrs: NDArray[np.int8]


def _states(origins: list[int], seed: int, steps: int) -> NDArray[np.uint64]:
    """By step, copy and word."""
    from ..kernels.noise import follow

    states = np.empty((len(origins), steps, 2), "<u8")
    for own, origin in zip(states, origins, strict=True):
        own[0] = np.frombuffer(moved(origin, seed).to_bytes(STATE_BITS // 8, "little"), "<u8")
        follow(own)
    return states.swapaxes(0, 1)


def frames_of(config: Config, run: Run) -> Frames:
    """Those of a run."""
    code, sizes, bits = config.code, sizes_of(config), config.llr_bits
    steps = run.frames * sizes.beats
    states = _states(sizes.message_origins, run.seed, steps)[:: sizes.beats]
    data = np.ascontiguousarray(states).view(np.uint8).reshape(run.frames, -1)
    messages = np.unpackbits(data, axis=1, count=code.k, bitorder="little")
    words = code.encode(messages)

    states = _states(sizes.noise_origins, run.seed, steps + THRESHOLD_LAG)
    draws = np.ascontiguousarray(states[..., 0] + states[..., 1]).view("<u4")[:, : sizes.lanes]
    tops, lows = (
        draws[start : start + steps].reshape(run.frames, -1)[:, : code.n]
        for start in (0, THRESHOLD_LAG)
    )
    columns, heights = tops >> DRAW_BITS - bits, lows % (1 << DRAW_BITS - bits)
    entries = np.array(run.table, np.uint32).reshape(2, -1)[words, columns]
    chosen = np.where(heights < entries >> bits, columns, entries).astype(np.uint8)
    return Frames(messages, words, (chosen << 8 - bits).view(np.int8) >> 8 - bits)


def counted(config: Config, sent: Frames, left: Bits, status: Statuses) -> Counts:
    """All counts but the clocks, given what has ``left`` the decoder, and with which ``status``."""
    lost = (left != emitted(config, sent.words)).any(axis=1)
    messages = config.code.message(left) if config.emit == "word" else left
    counts = {
        "frames": len(lost),
        "block_errors": lost.sum(),
        "bit_errors": (messages != sent.messages).sum(),
        "abandoned": (~status.found).sum(),
        "undetected": (lost & status.found).sum(),
        "late": status.late.sum(),
        "last_lost": np.flatnonzero(lost).max(initial=0),
        "weights": status.weights.sum(),
    }
    return {name: int(np.int64(x)) % (1 << COUNTERS[name].bits) for name, x in counts.items()}


def model_counts(config: Config, run: Run) -> Counts:
    """What a run must count. Where searches share their time, that is if none is late."""
    sent = frames_of(config, run)
    decoded = decode_frames(config, sent.llrs)
    return counted(config, sent, emitted(config, decoded.words), decoded)
