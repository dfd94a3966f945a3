"""Frames as the packets of a bus, well framed or not, and the beat that answers each."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import gf2
from .config import Config
from .order import Pattern
from .status import MISFRAMED, Answer, answer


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


def expected_output(config: Config, data: bytes) -> tuple[int, int, bytes]:
    """The ``tdata``, the ``tuser`` and the soft packet, if any, that a packet must give."""
    llrs, size = llrs_of(config, data), config.soft_output * config.beats * config.llrs_per_beat
    hard = np.pad(llrs < 0, (0, config.code.n - len(llrs))).astype(np.uint8)
    word, user, extrinsic = Answer(hard, MISFRAMED)
    if is_well_framed(config, data):
        word, user, extrinsic = answer(config, llrs)
    soft = b"" if extrinsic is None else extrinsic.tobytes()
    data_bits = gf2.pack(config.code.message(word) if config.emit == "message" else word)
    status = user * config.inline_status << 8 * -(-config.output_bits // 8)
    return data_bits | status, user, soft.ljust(size, b"\0")


def beats_of(width: int, packets: Sequence[bytes]) -> list[tuple[int, bool]]:
    """The ``tdata`` and ``tlast`` of every beat, on a bus of ``width`` bytes."""
    return [
        (int.from_bytes(data[start : start + width], "little"), start + width >= len(data))
        for data in packets
        for start in range(0, len(data), width)
    ]


def planted(config: Config, pattern: Pattern, rng: np.random.Generator) -> NDArray[np.int8]:
    """A random codeword with errors at exactly these ranks."""
    code = config.code
    magnitudes = rng.integers(1, config.max_magnitude + 1, code.n)
    bits = code.encode(rng.integers(0, 2, code.k))
    bits[np.argsort(magnitudes, kind="stable")[[rank - 1 for rank in pattern]]] ^= 1
    return np.where(bits, -magnitudes, magnitudes).astype(np.int8)
