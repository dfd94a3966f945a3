"""Arrays of frames in, arrays of results out."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.config import Config
from ..model.frame import llr_bytes
from ..model.gf2 import Bits
from ..model.status import FOUND, WEIGHT_SHIFT, Answer, Statuses, answer

if TYPE_CHECKING:
    from .compiled.decoder import CompiledDecoder

# The compiled loops take floats; this many of them stay in the processor's cache.
_CHUNK_LLRS = 1 << 17


@dataclass(frozen=True, eq=False)
class DecodedFrames(Statuses):
    """What the decoder gives, with an entry or a row for each frame.

    Attributes:
        words: The codewords, or the hard decisions where none was found.
        tuser: The status words, which :attr:`found`, :attr:`late` and :attr:`weights` take apart.
        extrinsic: With soft output, each position's extrinsic LLR; else rows without entries.
    """

    words: Bits
    tuser: NDArray[np.uint32]
    extrinsic: NDArray[np.int8]

    @classmethod
    def of(cls, answers: list[Answer]) -> Self:
        """One or more frames' answers, together."""
        words, users, soft = zip(*answers, strict=True)
        extrinsic = np.array([() if each is None else each for each in soft], np.int8)
        return cls(np.array(words), np.array(users, np.uint32), extrinsic)


@lru_cache(maxsize=16)
def _compiled(config: Config) -> "CompiledDecoder":
    from .compiled.decoder import CompiledDecoder

    return CompiledDecoder([config], counting=False)


def decode_frames(config: Config, llrs: ArrayLike) -> DecodedFrames:
    """Decode a row of whole-number LLRs for each frame, exactly as the hardware does.

    It runs at compiled speed, after some seconds of compiling on a machine's first call. With a
    deadline, frames in error go through the cycle model instead, which is far slower.
    """
    n, top = config.code.n, config.max_magnitude
    frames = np.atleast_2d(llr_bytes(llrs, n))
    count, step = len(frames), _CHUNK_LLRS // n
    soft = np.empty((count, n * config.soft_output), np.int8)
    words, tuser = np.empty((count, n), np.uint8), np.empty(count, np.uint32)
    for start in range(0, count, step):
        rows = slice(start, start + step)
        words[rows], weights, _, soft[rows] = _compiled(config).decode(frames[rows].clip(-top, top))
        tuser[rows] = np.where(weights < 0, 0, weights << WEIGHT_SHIFT | FOUND)
    if config.max_cycles is not None:
        for i in np.flatnonzero((tuser != FOUND) | config.soft_output):
            words[i], tuser[i], extrinsic = answer(config, frames[i])
            soft[i] = () if extrinsic is None else extrinsic
    return DecodedFrames(words, tuser, soft)
