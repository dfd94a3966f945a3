"""The Monte Carlo's inner loops, compiled by numba.

The winner comes from the ``solve`` method, and queries are counted without being made, so a frame
costs far less than its search would. A pattern is an array with its size in entry 0, its weight in
entry 1, and its ranks from entry 2 on.
"""

from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

Array = NDArray[Any]
_compiled = njit(cache=True, nogil=True, error_model="numpy")
_ONE, _ZERO = np.uint64(1), np.uint64(0)
# The table that counts queries has 2^p entries a cell.
TABLE_CONSTRAINTS = 8
_BUCKETS = 256


@_compiled
def transmit(rng: np.random.Generator, generator: Array, sigma: float, words: Array) -> Array:
    """Fill ``words`` with random codewords, and return what the channel makes of them.

    ``generator`` has a row of 64-bit words for each message bit.
    """
    frames, n = words.shape
    received = np.empty((frames, n), np.float64)
    packed = np.empty(generator.shape[1], np.uint64)
    coins = _ZERO
    for frame in range(frames):
        packed[:] = 0
        for row in range(generator.shape[0]):
            coins = np.uint64(rng.random() * 2.0**32) if row % 32 == 0 else coins >> _ONE
            for i in range(len(packed)):
                packed[i] ^= generator[row, i] * (coins & _ONE)
        for i in range(n):
            words[frame, i] = packed[i >> 6] >> np.uint64(i & 63) & _ONE
            received[frame, i] = 1.0 - 2.0 * words[frame, i] + sigma * rng.standard_normal()
    return received


@_compiled
def _rank(llrs: Array, order: Array, keys: Array, starts: Array, wanted: int) -> None:
    """Sort the least reliable positions into ``order``, stably: by bucket, then by insertion."""
    n, largest = len(llrs), 1e-300
    for i in range(n):
        largest = max(largest, abs(llrs[i]))
    scale = (_BUCKETS - 1) / largest
    starts[:] = 0
    for i in range(n):
        starts[int(abs(llrs[i]) * scale) + 1] += 1
    end = n
    for bucket in range(_BUCKETS):
        starts[bucket + 1] += starts[bucket]
        if wanted <= starts[bucket + 1] < end:
            end = starts[bucket + 1]
    for i in range(n):
        bucket = int(abs(llrs[i]) * scale)
        order[starts[bucket]], keys[starts[bucket]] = i, abs(llrs[i])
        starts[bucket] += 1
    for i in range(1, end):
        key, position, at = keys[i], order[i], i
        while at and keys[at - 1] > key:
            keys[at], order[at] = keys[at - 1], order[at - 1]
            at -= 1
        keys[at], order[at] = key, position


@_compiled
def _no_later(pattern: Array, other: Array) -> bool:
    if pattern[1] != other[1]:
        return bool(pattern[1] < other[1])
    if pattern[0] != other[0]:
        return bool(pattern[0] < other[0])
    for i in range(2, 2 + pattern[0]):
        if pattern[i] != other[i]:
            return bool(pattern[i] < other[i])
    return True


@_compiled
def _walk(
    columns: Array, syndrome: Any, p: int, last: Array, lower: bool, bits: Array, ints: Array
) -> int:
    """Count the non-empty patterns up to ``last`` that meet the first p checks.

    With ``lower``, each one found replaces ``last``. Entry r of ``columns`` is that of rank r;
    ``bits`` and ``ints`` are scratch.
    """
    vectors, recipes, leads, free_flips, flips = bits[0], bits[1], bits[2], bits[3], bits[4]
    pivots, free, chosen, weights, pattern = ints[0], ints[1], ints[2], ints[3], ints[4]
    mask = ~_ZERO if p == 64 else (_ONE << np.uint64(p)) - _ONE
    target, flips[0] = syndrome & mask, _ZERO
    pivot_count = free_count = 0
    bound = last[1]
    for rank in range(1, len(columns)):
        if rank > bound:
            break
        vector, recipe = columns[rank] & mask, _ZERO
        for i in range(pivot_count):
            used = _ZERO - np.uint64(vector & leads[i] != 0)
            vector ^= vectors[i] & used
            recipe ^= recipes[i] & used
        if vector == 0:
            free[free_count], free_flips[free_count] = rank, recipe
            free_count += 1
            continue
        lead, recipe = vector & (_ZERO - vector), recipe | _ONE << np.uint64(pivot_count)
        vectors[pivot_count], recipes[pivot_count], leads[pivot_count] = vector, recipe, lead
        pivots[pivot_count] = rank
        pivot_count += 1
        if target & lead:
            target ^= vector
            flips[0] ^= recipe
            if lower and target == 0:
                # The empty guess is a hit, and no rank above its weight can do better.
                weight = 0
                for i in range(pivot_count):
                    weight += pivots[i] * np.int64(flips[0] >> np.uint64(i) & _ONE)
                bound = min(bound, weight)
    if target:
        return 0

    count = depth = following = weights[0] = 0
    while True:
        weight = weights[depth]
        for i in range(pivot_count):
            weight += pivots[i] * np.int64(flips[depth] >> np.uint64(i) & _ONE)
        if 0 < weight < last[1] and not lower:
            count += 1
        elif 0 < weight <= last[1]:
            size = guessed = 0
            for i in range(pivot_count + 1):
                while guessed < depth and (i == pivot_count or free[chosen[guessed]] < pivots[i]):
                    pattern[2 + size] = free[chosen[guessed]]
                    size, guessed = size + 1, guessed + 1
                if i < pivot_count and flips[depth] >> np.uint64(i) & _ONE:
                    pattern[2 + size] = pivots[i]
                    size += 1
            pattern[0], pattern[1] = size, weight
            if _no_later(pattern, last):
                count += 1
                for i in range(2 + size if lower else 0):
                    last[i] = pattern[i]
        while following == free_count or weights[depth] + free[following] > last[1]:
            if depth == 0:
                return count
            depth -= 1
            following = chosen[depth] + 1
        chosen[depth] = following
        weights[depth + 1] = weights[depth] + free[following]
        flips[depth + 1] = flips[depth] ^ free_flips[following]
        depth, following = depth + 1, following + 1


@_compiled
def _tabulate(columns: Array, syndrome: Any, p: int, last: Array, table: Array) -> float:
    """The same count as :func:`_walk`, from a table of sets by size, weight and signature."""
    size, weight, width = last[0], last[1], 1 << p
    mask, stride = np.uint64(width - 1), (weight + 1) << p
    largest = int((np.sqrt(8.0 * weight + 1) - 1) / 2)
    table[: (largest + 1) * stride] = 0
    table[0] = 1
    # What `last` leaves to meet, to weigh and to hold, above the current rank.
    wanted, rest, above = np.int64(syndrome & mask), 0, 0
    for i in range(size):
        wanted ^= np.int64(columns[last[2 + i]] & mask)
    count = 1.0 if wanted == 0 else 0.0
    for rank in range(min(weight, len(columns) - 1), 0, -1):
        signature = np.int64(columns[rank] & mask)
        if above < size and rank == last[1 + size - above]:
            wanted, rest, above = wanted ^ signature, rest + rank, above + 1
        elif above:
            # These agree with `last` below this rank and own it, so they come first.
            count += table[(above - 1) * stride + ((rest - rank) << p) + (wanted ^ signature)]
        for held in range(min(largest, weight // rank) - 1, -1, -1):
            lightest = held * rank + held * (held + 1) // 2
            source = np.uint64(held * stride + (lightest << p))
            target = np.uint64((held + 1) * stride + ((lightest + rank) << p))
            cells = max(0, weight - rank - lightest + 1) << p if held else 1
            for i in range(cells):
                table[target + np.uint64(i ^ signature)] += table[source + np.uint64(i)]
    for held in range(1, largest + 1):
        for total in range(weight + (held < size)):
            count += table[held * stride + (total << p) + wanted]
    return count


@_compiled
def decode_frames(
    llrs: Array, columns: Array, constraints: Array, redundancy: int, limit: Array, counts: Array
) -> tuple[Array, Array, Array]:
    """The word, the found flag, and the queries under each set of constraints, for each frame.

    Row j of ``columns`` has the first ``constraints[j]`` checks in its low bits. Entry w of
    ``counts`` is the number of patterns up to weight w.
    """
    frames, n = llrs.shape
    ranks = min(n, limit[1])
    words, found = np.empty((frames, n), np.uint8), np.ones(frames, np.bool_)
    queries = np.zeros((frames, len(constraints)), np.float64)
    order, keys, starts = np.empty(n, np.int32), np.empty(n), np.empty(_BUCKETS + 1, np.int32)
    ranked, last = np.zeros(ranks + 1, np.uint64), np.empty(n + 2, np.int64)
    bits, ints = np.empty((5, n + 2), np.uint64), np.empty((5, n + 2), np.int64)
    largest = int(np.sqrt(2.0 * limit[1])) + 1
    table = np.empty(largest * (limit[1] + 1) << min(constraints.max(), TABLE_CONSTRAINTS))
    for frame in range(frames):
        for i in range(n):
            words[frame, i] = llrs[frame, i] < 0
        for j, p in enumerate(constraints):
            syndrome = _ZERO
            for i in range(n):
                syndrome ^= columns[j, i] & (_ZERO - np.uint64(words[frame, i]))
            if syndrome == 0:
                break
            if j == 0:
                _rank(llrs[frame], order, keys, starts, ranks)
                for i in range(len(limit)):
                    last[i] = limit[i]
            for rank in range(min(ranks, last[1])):
                ranked[rank + 1] = columns[j, order[rank]]
            if j == 0:
                found[frame] = _walk(ranked, syndrome, redundancy, last, True, bits, ints) > 0
            # The table costs about weight² × 2^p steps, and walking a hundred for each query.
            if p <= TABLE_CONSTRAINTS and last[1] ** 2 << 2 * p < 100 * counts[last[1]]:
                queries[frame, j] = _tabulate(ranked, syndrome, p, last, table)
            else:
                queries[frame, j] = _walk(ranked, syndrome, p, last, False, bits, ints)
        if syndrome and found[frame]:
            for i in range(last[0]):
                words[frame, order[last[2 + i] - 1]] ^= 1
    return words, found, queries
