"""The definition of a product code's decoding: passes over its rows and its columns in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes.product import ProductCode
from ..gf2 import Bits
from ..rules.frame import llr_bytes


@dataclass(frozen=True, eq=False)
class DecodedBlocks:
    """A row or an entry for each block.

    Attributes:
        words: The blocks, row after row, as the last pass left them.
        converged: Whether all rows and columns are codewords, in a block that was not muted.
        passes: The half-iterations, of which the first decodes the rows.
    """

    words: Bits
    converged: NDArray[np.bool_]
    passes: NDArray[np.int64]

    @property
    def iterations(self) -> NDArray[np.int64]:
        """The iterations that were begun."""
        return (self.passes + 1) // 2


def in_passes(
    product: ProductCode,
    llrs: ArrayLike,
    decoders: Sequence[Callable[[NDArray[Any]], Any]],
    *,
    iterations: int,
    top: int,
) -> DecodedBlocks:
    """Decode a row of LLRs for each block. Each pass adds half of the last one's extrinsic LLRs to
    the channel's, and all saturate at ``top``.

    The ``decoders`` of the rows and of the columns give ``words`` and ``extrinsic`` for frames.
    """
    blocks = np.atleast_2d(llr_bytes(llrs, product.n)).clip(-top, top)
    channel = blocks.reshape(-1, *product.shape).astype(np.int16)
    words, extrinsic = np.zeros(channel.shape, np.uint8), np.zeros_like(channel)
    converged, passes = np.zeros(len(channel), bool), np.zeros(len(channel), np.int64)
    for half in range(2 * iterations):
        if not len(rest := np.flatnonzero(~converged)):
            break
        last, axes = extrinsic[rest], (0, 2, 1) if half % 2 else (0, 1, 2)
        prior = (np.sign(last) * ((abs(last) + 1) // 2)).clip(-top, top)
        frames = (channel[rest] + prior).clip(-top, top).transpose(axes)
        result = decoders[half % 2](frames.reshape(-1, frames.shape[2]))
        words[rest] = result.words.reshape(frames.shape).transpose(axes)
        extrinsic[rest] = result.extrinsic.reshape(frames.shape).transpose(axes)
        converged[rest] = product.holds(words[rest].reshape(-1, product.n))
        passes[rest] += 1
    return DecodedBlocks(words.reshape(-1, product.n), converged & blocks.any(axis=1), passes)
