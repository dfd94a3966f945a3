"""The LLR metric and soft output, compiled.

A ``rule`` holds the ranks that take part, the last round, the margin, and the length of the list.
"""

from typing import Any

import numpy as np

from ...model.soft import EXTRINSIC_LIMIT
from .steps import ZERO, Array, compiled, compose, eliminate, inner, no_later, rank_positions

Scratch = tuple[Array, Array, Array, Array, Array, Array, Array, Array]

# The rows of ``bits`` after the elimination's three, and those of ``ints``.
_FREE_FLIPS, _FLIPS, _KEPT_FLIPS = 3, 4, 5
_PIVOTS, _FREE, _CHOSEN, _GUESS, _IS_FREE, _OWNERS, _NAMED, _LIST, _DEPTHS, _KEPT_GUESSES = range(
    10
)
_SPELT = -1


@compiled
def scratch_for(n: int, kept: int) -> Scratch:
    """The arrays that :func:`decode_one` works in. The list has one spare entry."""
    width = n + kept + 2
    ints = np.zeros((_KEPT_GUESSES + kept + 1, width), np.int64)
    for entry in range(kept + 1):
        ints[_LIST, entry] = entry
    return (
        np.empty(n, np.int32),  # The positions by rank,
        np.empty(n),  # their magnitudes,
        np.empty(max(32, n) + 1, np.int32),  # and the buckets that sort them.
        np.empty((6, width), np.uint64),
        ints,
        np.empty((kept + 1, width), np.int64),  # Each entry's pattern,
        np.empty(kept + 1),  # and its metric.
        np.zeros((16, 16)),  # For each four pivots, the metric of each subset.
    )


@inner
def _spell(entry: int, pivots: int, scratch: Scratch) -> None:
    """Work out an entry's pattern, which only a tie, the stop and the result need."""
    _, _, _, bits, ints, patterns, _, _ = scratch
    depth = ints[_DEPTHS, entry]
    if depth != _SPELT:
        guess, flips = ints[_KEPT_GUESSES + entry], bits[_KEPT_FLIPS, entry]
        compose(patterns[entry], guess, depth, ints[_PIVOTS], pivots, flips)
        ints[_DEPTHS, entry] = _SPELT


@inner
def _offer(depth: int, pivots: int, count: int, size: int, scratch: Scratch) -> int:
    """Put a guess's candidate in its place among ``count`` others; return how many are kept."""
    _, keys, _, bits, ints, patterns, metrics, subsets = scratch
    flips, ranked, metric = bits[_FLIPS, depth], ints[_LIST], 0.0
    for i in range(depth):
        metric += keys[np.uint64(ints[_GUESS, i] - 1)]
    for group in range((pivots + 3) >> 2):
        metric += subsets[group, flips >> np.uint64(4 * group) & np.uint64(15)]
    if count == size and metric > metrics[ranked[count - 1]]:
        return count
    spare, at = ranked[count], count
    metrics[spare], bits[_KEPT_FLIPS, spare], ints[_DEPTHS, spare] = metric, flips, depth
    for i in range(depth):
        ints[_KEPT_GUESSES + spare, i] = ints[_GUESS, i]
    while at and metric <= metrics[ranked[at - 1]]:
        if metric == metrics[ranked[at - 1]]:
            for entry in (spare, ranked[at - 1]):
                _spell(entry, pivots, scratch)
            if no_later(patterns[ranked[at - 1]], patterns[spare]):
                break
        ranked[at] = ranked[at - 1]
        at -= 1
    ranked[at] = spare
    return min(count + 1, size)


@inner
def _search(columns: Array, syndrome: Any, rule: Array, scratch: Scratch) -> tuple[int, int]:
    """Fill the list; return its length and the guesses tried. Columns are eliminated as needed."""
    order, keys, _, bits, ints, patterns, _, subsets = scratch
    ranks, last_round, margin, size = rule[0], rule[1], rule[2], rule[3]
    free, chosen, guess, is_free = ints[_FREE], ints[_CHOSEN], ints[_GUESS], ints[_IS_FREE]
    free_flips, flips = bits[_FREE_FLIPS], bits[_FLIPS]
    flips[0] = ZERO
    seen = pivots = free_count = count = guesses = 0
    for weight in range(last_round + 1):
        if weight > margin:
            _spell(ints[_LIST, 0], pivots, scratch)
            if weight > patterns[ints[_LIST, 0], 1] + margin:
                break
        while seen < ranks and (syndrome or seen < weight):
            vector, recipe, lead = eliminate(columns[order[seen]], pivots, bits)
            seen += 1
            is_free[seen] = vector == 0
            if vector == 0:
                free[free_count], free_flips[seen] = seen, recipe
                free_count += 1
                continue
            ints[_PIVOTS, pivots], group, bit = seen, pivots >> 2, 1 << (pivots & 3)
            for subset in range(bit):
                subsets[group, bit + subset] = subsets[group, subset] + keys[seen - 1]
            pivots += 1
            if syndrome & lead:
                syndrome ^= vector
                flips[0] ^= recipe
        if syndrome:
            break
        # Depth first over a guess's lower ranks. What they leave of the weight is its highest.
        depth, following, rest = 0, 0, weight
        while depth >= 0:
            if weight == 0 or (rest <= seen and is_free[rest]):
                guess[depth], flips[depth + 1] = rest, flips[depth] ^ free_flips[rest]
                count = _offer(depth + (weight > 0), pivots, count, size, scratch)
                guesses += 1
            while depth >= 0 and (following == free_count or 2 * free[following] >= rest):
                depth -= 1
                following, rest = chosen[max(depth, 0)] + 1, rest + guess[max(depth, 0)]
            if depth >= 0:
                chosen[depth], guess[depth] = following, free[following]
                flips[depth + 1] = flips[depth] ^ free_flips[free[following]]
                depth, following, rest = depth + 1, following + 1, rest - free[following]
    for place in range(count):
        _spell(ints[_LIST, place], pivots, scratch)
    return count, guesses


@inner
def _extrinsic(word: Array, count: int, scratch: Scratch, soft: Array) -> None:
    """Max-log over the list, while ``word`` is still the hard decision."""
    order, keys, _, _, ints, patterns, metrics, _ = scratch
    owners, named, rows = ints[_OWNERS], ints[_NAMED], ints[_LIST]
    unknown = metrics[rows[count - 1]]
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
            metric, owned = metrics[rows[place]], owners[rank] >> place & 1
            flip, leave = metric - keys[rank - 1] if owned else flip, leave if owned else metric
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
    order, keys, starts, _, ints, patterns, _, _ = scratch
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
    best = patterns[ints[_LIST, 0]]
    for i in range(best[0]):
        word[order[best[2 + i] - 1]] ^= 1
    return best[1], guesses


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
