"""Iterative decoding of product codes from the core's soft output, compiled."""

import numpy as np

from .jit import compiled, inner
from .likelihood import decode_one, scratch_for
from .steps import ZERO, Array


@inner
def _columns_are_codewords(words: Array, columns: Array) -> bool:
    for j in range(len(columns)):
        syndrome = ZERO
        for i in range(len(columns)):
            syndrome ^= columns[i] & (ZERO - np.uint64(words[i, j]))
        if syndrome:
            return False
    return True


@compiled
def decode_blocks(
    channel: Array, columns: Array, rule: Array, top: int, iterations: int
) -> tuple[Array, Array]:
    """Each block's word and the half-iterations that it took. LLRs saturate at ``top``."""
    blocks, n, _ = channel.shape
    decoded, halves = np.empty((blocks, n, n), np.uint8), np.zeros(blocks, np.int64)
    llrs, words = np.empty((n, n), np.float64), np.empty((n, n), np.uint8)
    soft, scratch = np.empty((n, n), np.int8), scratch_for(n, rule[3])
    for block in range(blocks):
        soft[:] = 0
        done = by_column = False
        while not done and halves[block] < 2 * iterations:
            # The component frames are always rows here, so each pass transposes the one before.
            by_column = halves[block] % 2 == 1
            for i in range(n):
                for j in range(n):
                    last = np.int64(soft[j, i])
                    half = max(-top, min((last + (last > 0)) >> 1, top))
                    own = channel[block, j, i] if by_column else channel[block, i, j]
                    llrs[i, j] = max(-top, min(own + half, top))
            done = True
            for i in range(n):
                done &= decode_one(llrs[i], columns, ZERO, rule, scratch, words[i], soft[i])[0] >= 0
            done = done and _columns_are_codewords(words, columns)
            halves[block] += 1
        for i in range(n):
            for j in range(n):
                decoded[block, i, j] = words[j, i] if by_column else words[i, j]
    return decoded, halves
