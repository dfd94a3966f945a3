"""The LLR metric and soft output, compiled.

A ``rule`` holds the ranks that take part, the last round, the margin, and the length of the list.
"""

from typing import Any

import numpy as np

from ...model.soft import EXTRINSIC_LIMIT
from .steps import ONE, ZERO, Array, compiled, compose, eliminate, inner, no_later, rank_positions

Scratch = tuple[Array, Array, Array, Array, Array, Array, Array, Array]


@compiled
def scratch_for(n: int, kept: int) -> Scratch:
    """The arrays that :func:`decode_one` works in."""
    return (
        np.empty(n, np.int32),  # The positions by rank,
        np.empty(n, np.float64),  # their magnitudes,
        np.empty(max(32, n) + 1, np.int32),  # and the buckets that sort them.
        np.empty((5, n + 2), np.uint64),
        np.zeros((7, n + 2), np.int64),
        np.empty((kept + 1, n + 2), np.int64),  # The candidates' patterns, with one spare row,
        np.empty(kept + 1, np.float64),  # their metrics,
        np.arange(kept + 1),  # and their rows, best first.
    )


@inner
def _offer(depth: int, pivots: int, count: int, size: int, scratch: Scratch) -> int:
    """Put a guess's candidate in its place among ``count`` others; return how many are kept."""
    _, keys, _, bits, ints, patterns, metrics, rows = scratch
    flips, spare, metric = bits[4, depth], rows[count], 0.0
    for i in range(depth):
        metric += keys[ints[3, i] - 1]
    for i in range(pivots):
        metric += keys[ints[0, i] - 1] * np.int64(flips >> np.uint64(i) & ONE)
    if count == size and metric > metrics[rows[count - 1]]:
        return count
    compose(patterns[spare], ints[3], depth, ints[0], pivots, flips)
    metrics[spare], at = metric, count
    while at and metric <= metrics[rows[at - 1]]:
        if metric == metrics[rows[at - 1]] and no_later(patterns[rows[at - 1]], patterns[spare]):
            break
        rows[at] = rows[at - 1]
        at -= 1
    rows[at] = spare
    return min(count + 1, size)


@inner
def _search(columns: Array, syndrome: Any, rule: Array, scratch: Scratch) -> tuple[int, int]:
    """Fill the list; return its length and the guesses tried. Columns are eliminated as needed."""
    order, _, _, bits, ints, patterns, _, rows = scratch
    ranks, last_round, margin, size = rule[0], rule[1], rule[2], rule[3]
    pivot_ranks, free, chosen, guess, is_free = ints[0], ints[1], ints[2], ints[3], ints[4]
    free_flips, flips = bits[3], bits[4]
    flips[0] = ZERO
    seen = pivots = free_count = count = guesses = 0
    for weight in range(last_round + 1):
        if count and weight > patterns[rows[0], 1] + margin:
            break
        while seen < ranks and (syndrome or seen < weight):
            vector, recipe, lead = eliminate(columns[order[seen]], pivots, bits)
            seen += 1
            is_free[seen] = vector == 0
            if vector == 0:
                free[free_count], free_flips[seen] = seen, recipe
                free_count += 1
                continue
            pivot_ranks[pivots] = seen
            pivots += 1
            if syndrome & lead:
                syndrome ^= vector
                flips[0] ^= recipe
        if syndrome:
            break
        if weight == 0:
            count, guesses = _offer(0, pivots, count, size, scratch), 1
            continue
        # Depth first over a guess's lower ranks. What they leave of the weight is its highest.
        depth, following, rest = 0, 0, weight
        while depth >= 0:
            if rest <= seen and is_free[rest]:
                guess[depth], flips[depth + 1] = rest, flips[depth] ^ free_flips[rest]
                count, guesses = _offer(depth + 1, pivots, count, size, scratch), guesses + 1
            while depth >= 0 and (following == free_count or 2 * free[following] >= rest):
                depth -= 1
                following, rest = chosen[max(depth, 0)] + 1, rest + guess[max(depth, 0)]
            if depth >= 0:
                chosen[depth], guess[depth] = following, free[following]
                flips[depth + 1] = flips[depth] ^ free_flips[free[following]]
                depth, following, rest = depth + 1, following + 1, rest - free[following]
    return count, guesses


@inner
def _extrinsic(word: Array, count: int, scratch: Scratch, soft: Array) -> None:
    """Max-log over the list, while ``word`` is still the hard decision."""
    order, keys, _, _, ints, patterns, metrics, rows = scratch
    owners, named, unknown = ints[5], ints[6], metrics[rows[count - 1]]
    uncontested = int(min(unknown - metrics[rows[0]], EXTRINSIC_LIMIT))
    for i in range(len(word)):
        soft[i] = uncontested * (1 - 2 * np.int64(word[i]))
    total = 0
    for place in range(count):
        for i in range(patterns[rows[place], 0]):
            rank = patterns[rows[place], 2 + i]
            named[total] = rank
            total += owners[rank] == 0
            owners[rank] |= 1 << place
    for i in range(total):
        rank, leave, flip = named[i], unknown, unknown
        for place in range(count - 1, -1, -1):
            if owners[rank] >> place & 1:
                flip = metrics[rows[place]] - keys[rank - 1]
            else:
                leave = metrics[rows[place]]
        owners[rank], position = 0, order[rank - 1]
        value = int(max(-EXTRINSIC_LIMIT, min(flip - leave, EXTRINSIC_LIMIT)))
        soft[position] = -value if word[position] else value


@inner
def decode_one(
    llrs: Array,
    columns: Array,
    target: Any,
    rule: Array,
    scratch: Scratch,
    word: Array,
    soft: Array,
) -> tuple[int, int]:
    """Fill ``word``, and ``soft`` unless it is empty. Return the weight, or −1, and the guesses."""
    order, keys, starts, _, _, patterns, _, rows = scratch
    syndrome = target
    for i in range(len(llrs)):
        word[i] = llrs[i] < 0
        syndrome ^= columns[i] & (ZERO - np.uint64(word[i]))
    if syndrome == 0 and len(soft) == 0:
        return 0, 0
    rank_positions(llrs, order, keys, starts, rule[0])
    count, guesses = _search(columns, syndrome, rule, scratch)
    if count == 0:
        for i in range(len(soft)):
            soft[i] = 0
        return -1, 0
    if len(soft):
        _extrinsic(word, count, scratch, soft)
    for i in range(patterns[rows[0], 0]):
        word[order[patterns[rows[0], 2 + i] - 1]] ^= 1
    return patterns[rows[0], 1], guesses


@compiled
def decode_likeliest(
    llrs: Array, columns: Array, target: Any, rule: Array, soft: Array
) -> tuple[Array, Array, Array]:
    """The word, its weight (−1 if none is found) and the guesses, for each frame."""
    frames, n = llrs.shape
    words, weights = np.empty((frames, n), np.uint8), np.empty(frames, np.int32)
    guesses, scratch = np.empty(frames, np.float64), scratch_for(n, rule[3])
    for i in range(frames):
        weights[i], guesses[i] = decode_one(
            llrs[i], columns, target, rule, scratch, words[i], soft[i]
        )
    return words, weights, guesses
