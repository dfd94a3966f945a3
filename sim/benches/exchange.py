"""What a bench sends to a decoder or an encoder, and what must come back."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model import gf2
from ...model.config import Config, bus_bytes
from ...model.ports.packets import Output, beats_of, expected_outputs
from .frames import clocks_allowed, in_packets


@dataclass(frozen=True)
class Exchange:
    """Packets of whole beats, the output for each frame in them, and a time-out."""

    packets: Sequence[bytes]
    expected: Sequence[Output]
    timeout: int


def decoder_exchange(config: Config, packets: Sequence[bytes], pause_chance: float) -> Exchange:
    """These packets, on buses that pause with this chance."""
    timeout = clocks_allowed(config, packets, pause_chance)
    return Exchange(list(packets), expected_outputs(config, packets), timeout)


def encoder_exchange(config: Config, frames: int, seed: int) -> Exchange:
    """No ones, all ones, and then random messages, with random spare bits."""
    code, rng = config.code, np.random.default_rng(seed)
    size = bus_bytes(code.k, dma=config.dma)
    beats = [bytes(size), b"\xff" * size, *(rng.bytes(size) for _ in range(frames - 2))][:frames]
    packets = in_packets(config, beats, rng, size)
    bits = np.unpackbits(np.frombuffer(b"".join(beats), np.uint8), bitorder="little")
    words = code.encode(bits.reshape(frames, -1)[:, : code.k])
    ends = (last for _, last in beats_of(size, packets))
    expected = [Output(gf2.pack(word), 0, last) for word, last in zip(words, ends, strict=True)]
    return Exchange(packets, expected, 100 + 20 * frames)
