"""The shapes and the clocks of the two networks that take most of the pipeline's area: one that
picks the least few of many keys, and one that fetches a table's entry."""

from collections.abc import Collection, Sequence

from ...timing import tree_depth

MOST_COMPARED = 8
"""The most keys that are ranked by comparing all their pairs, short of a choice among groups.
Twice as many are ranked in halves."""
RANK_LATENCY = 2
"""From keys to a mask for each place in their order."""
GATHER_LATENCY = 2
"""From the mask of a group to its keys."""
MERGE_LATENCY = 2
"""Of a merger of two sorted lists."""
REGION_BITS = 6
"""A table of at least so many address bits lies in regions, which decide that many in two steps."""


def group_size(keys: int) -> int:
    """Many keys are split into groups of this power of two: eight groups, or past 64 sixteen."""
    return 1 << (-(-keys // (8 if keys <= 64 else 16)) - 1).bit_length()


def members_latency(size: int, count: int, groups: int) -> int:
    """To sort the groups that hold the ``count`` least keys, each as far as it can matter."""
    return max(least_latency(size, count - place) for place in range(min(count - 1, groups)))


def least_latency(keys: int, count: int) -> int:
    """To put the ``count`` least of so many keys in order."""
    count = min(count, keys)
    if count == 1:
        return tree_depth(keys, 2)
    if keys <= MOST_COMPARED:
        return RANK_LATENCY + 1
    if keys <= 2 * MOST_COMPARED:
        return RANK_LATENCY + 1 + MERGE_LATENCY
    size = group_size(keys)
    groups = -(-keys // size)
    merging = MERGE_LATENCY * (min(count, groups) - 1)
    gathering = tree_depth(size, 2) + RANK_LATENCY + GATHER_LATENCY
    return gathering + members_latency(size, count, groups) + merging


def fetch_steps(bits: int) -> list[int]:
    """The bits of an address that each clock of a fetch decides. The first clock reads the whole
    table, so it takes fewer; and fewer still if that is large, and its wires long."""
    first = min(bits, 3 if bits < REGION_BITS else 2)
    return [first] + [min(4, left) for left in range(bits - first, 0, -4)]


def fetch_latency(bits: int) -> int:
    """From an address to its entry, with a clock to decode it."""
    return 1 + len(fetch_steps(bits))


def key_bits(codes: Sequence[Collection[int]], width: int) -> list[int]:
    """Some of their ``width`` bits, by which each code's distinct columns can be told apart."""
    mask = (1 << width) - 1
    for bit in range(width):
        fewer = mask & ~(1 << bit)
        if all(len({each & fewer for each in columns}) == len(columns) for columns in codes):
            mask = fewer
    return [bit for bit in range(width) if mask >> bit & 1]
