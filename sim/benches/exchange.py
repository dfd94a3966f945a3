"""What a bench sends to a decoder or an encoder, and what must come back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model import gf2
from ...model.codes.code import Code
from ...model.config import Config
from ...model.packets import expected_output
from .frames import clocks_allowed


@dataclass(frozen=True)
class Exchange:
    """Packets of whole beats; the ``tdata``, ``tuser`` and soft packet of each; and a time-out."""

    packets: Sequence[bytes]
    expected: Sequence[tuple[int, int, bytes]]
    timeout: int


def decoder_exchange(config: Config, packets: Sequence[bytes], pause_chance: float) -> Exchange:
    """These packets, on buses that pause with this chance."""
    expected = [expected_output(config, each) for each in packets]
    return Exchange(list(packets), expected, clocks_allowed(config, packets, pause_chance))


def encoder_exchange(code: Code, frames: int, seed: int) -> Exchange:
    """No ones, all ones, and then random messages, with random spare bits."""
    size, rng = -(-code.k // 8), np.random.default_rng(seed)
    packets = [bytes(size), b"\xff" * size, *(rng.bytes(size) for _ in range(frames - 2))][:frames]
    bits = np.unpackbits(np.frombuffer(b"".join(packets), np.uint8), bitorder="little")
    words = code.encode(bits.reshape(frames, -1)[:, : code.k])
    return Exchange(packets, [(gf2.pack(word), 0, b"") for word in words], 100 + 20 * frames)
