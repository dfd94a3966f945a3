"""What the decoder's ports say of a frame."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..config import Config
from ..decoding import decode
from ..gf2 import Bits

STATUS_BITS = 32


class Field(NamedTuple):
    """Some bits of ``tuser``, and what a generated file says of them."""

    shift: int
    bits: int
    meaning: str


FIELDS = {
    "found": Field(0, 1, "found: the word is a codeword; if not, it is the hard decision"),
    "misframed": Field(1, 1, "the frame was too short or too long, and was not decoded"),
    "late": Field(2, 1, "the search ran out of time"),
    "flips": Field(8, 8, "with --count-flips, how many bits were flipped"),
    "weight": Field(16, 16, "the weight of the pattern that was flipped"),
}
BLOCK_FIELDS = {
    "found": Field(0, 1, "converged: all rows and columns are codewords"),
    "misframed": Field(1, 1, "the block was too short or too long, and was not decoded"),
    "flips": Field(8, 8, "with --count-flips, how many bits were flipped, up to 255"),
    "weight": Field(16, 16, "the passes that were made"),
}
"""What the same bits say of a product's block."""


def status(**values: ArrayLike) -> NDArray[np.uint32]:
    """The ``tuser`` with these fields, each of which saturates; or an array of them."""
    user = np.zeros((), np.int64)
    for name, value in values.items():
        shift, bits, _ = FIELDS[name]
        user = user | np.minimum(np.asarray(value, np.int64), (1 << bits) - 1) << shift
    return user.astype(np.uint32)


class Statuses:
    """The fields of many frames' ``tuser``."""

    tuser: NDArray[np.uint32]

    def _field(self, name: str) -> NDArray[np.uint32]:
        shift, bits, _ = FIELDS[name]
        return self.tuser >> np.uint32(shift) & np.uint32((1 << bits) - 1)

    @property
    def found(self) -> NDArray[np.bool_]:
        """Whether each word is a codeword."""
        return self._field("found").astype(bool)

    @property
    def late(self) -> NDArray[np.bool_]:
        """Whether the deadline cut each search short."""
        return self._field("late").astype(bool)

    @property
    def flips(self) -> NDArray[np.uint32]:
        """With ``count_flips``, the bits that each winner flips; else zeros."""
        return self._field("flips")

    @property
    def weights(self) -> NDArray[np.uint32]:
        """The winners' weights."""
        return self._field("weight")


class Answer(NamedTuple):
    """A frame's word, its ``tuser`` and, with soft output, its extrinsic LLRs."""

    word: Bits
    user: int
    extrinsic: NDArray[np.int8] | None = None


@dataclass(frozen=True, eq=False)
class DecodedFrames(Statuses):
    """What the decoder gives, with an entry or a row for each frame.

    Attributes:
        words: The codewords, or the hard decisions where none was found.
        tuser: The status words, which :attr:`found`, :attr:`late`, :attr:`flips` and
            :attr:`weights` take apart.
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


def answer(config: Config, llrs: ArrayLike) -> Answer:
    """What a well-formed frame must give."""
    result = decode(config, llrs)
    flips = np.count_nonzero(result.word != (np.ravel(llrs) < 0)) * config.count_flips
    user = status(found=result.found, late=result.late, flips=flips, weight=result.weight)
    return Answer(result.word, int(user), result.extrinsic)


def answers(config: Config, llrs: Iterable[ArrayLike]) -> DecodedFrames:
    """The same for one or more frames."""
    return DecodedFrames.of([answer(config, frame) for frame in llrs])
