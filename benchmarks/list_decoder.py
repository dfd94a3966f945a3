"""A plain successive-cancellation list decoder of PAC codes, as a peer to measure against.

It uses the min-sum rules. Arrays are indexed by frame, path and position.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbgrand.model.codes.families.polar import PAC_POLYNOMIAL, information_set

Array = NDArray[Any]


class ListDecoder:
    """Decodes ``pac:n,k`` with its default polynomial and profile."""

    def __init__(self, n: int, k: int, paths: int) -> None:
        self._carries, self._paths = set(information_set(n, k, "rm")), paths
        taps = int(f"{PAC_POLYNOMIAL:b}"[::-1], 2) >> 1  # Bit j: the input j + 1 steps ago.
        self._feedback = np.array(
            [(taps & s).bit_count() & 1 for s in range(1 << taps.bit_length())]
        )

    def decode(self, llrs: Array) -> Array:
        """The likeliest path's codeword, for each row of LLRs."""
        self._frames = np.arange(len(llrs))[:, None]
        self._metrics = np.zeros((len(llrs), 1), np.float32)
        self._states = np.zeros((len(llrs), 1), int)
        words, _ = self._node(llrs[:, None].astype(np.float32), 0)
        return words[self._frames[:, 0], self._metrics.argmin(axis=1)]

    def _node(self, llrs: Array, first: int) -> tuple[Array, Array]:
        """The surviving paths' bits for a subtree, and the path that each descends from."""
        half, frames = llrs.shape[2] // 2, self._frames
        if not half:
            return self._leaf(llrs[..., 0], first)
        a, b = llrs[..., :half], llrs[..., half:]
        left, parents = self._node(np.copysign(np.minimum(abs(a), abs(b)), a * b), first)
        a, b = a[frames, parents], b[frames, parents]
        right, later = self._node(np.where(left, b - a, b + a), first + half)
        return np.concatenate([left[frames, later] ^ right, right], axis=2), parents[frames, later]

    def _leaf(self, llrs: Array, index: int) -> tuple[Array, Array]:
        width, choices = llrs.shape[1], 1 + (index in self._carries)
        parents, inputs = np.tile(np.arange(width), choices), np.repeat(np.arange(choices), width)
        states, llrs = self._states[:, parents], llrs[:, parents]
        bits = (self._feedback[states] ^ inputs).astype(bool)
        metrics = self._metrics[:, parents] + abs(llrs) * (bits != (llrs < 0))
        best = np.argpartition(metrics, min(self._paths, len(parents)) - 1)[:, : self._paths]
        self._metrics = metrics[self._frames, best]
        self._states = (states << 1 | inputs)[self._frames, best] % len(self._feedback)
        return bits[self._frames, best][..., None], parents[best]
