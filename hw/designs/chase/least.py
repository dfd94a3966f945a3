"""Networks that pick the least few of many keys, exactly, at a new set of keys a clock.

On a tie the lower index comes first. ``model/designs/chase/selection.py`` has their latencies.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value

from ....model.designs.chase.selection import (
    GATHER_LATENCY,
    MERGE_LATENCY,
    MOST_COMPARED,
    RANK_LATENCY,
    group_size,
    least_latency,
    members_latency,
)
from ....model.timing import tree_depth
from ...blocks.logic import (
    added,
    bits_for,
    chunks,
    delay,
    encode,
    greater,
    or_all,
    pinned,
    register,
    saturated,
    select,
    tree,
    wire,
)


class Entry(NamedTuple):
    """A key, where it stood among the others, and what travels with it."""

    key: Value
    place: Value
    load: Value

    @property
    def bits(self) -> Value:
        """All three as one value."""
        return Cat(*self)

    def like(self, bits: Value) -> "Entry":
        """An entry of this shape, from such bits."""
        key, place = len(self.key), len(self.key) + len(self.place)
        return Entry(bits[:key], bits[key:place], bits[place : len(self.bits)])

    def later(self, m: Module, clocks: int, name: str) -> "Entry":
        """The same some clocks later."""
        return self.like(delay(m, self.bits, clocks, name))


def _beats(m: Module, a: Value, b: Value, name: str) -> Value:
    """``a < b`` in the fewest levels, where a clock has no time for the chain that would save a
    LUT."""
    if len(a) <= 3:
        return pinned(m, greater(m, b, a, name), name)
    low = (len(a) + 1) // 2
    pairs = zip(chunks(a[low:], 2), chunks(b[low:], 2), strict=True)
    same = pinned(m, Cat(x == y for x, y in pairs), f"{name}_same").all()
    below, above = (_beats(m, a[part], b[part], name) for part in (slice(low), slice(low, None)))
    return pinned(m, Mux(same, below, above), name)


def _minimum(m: Module, entries: Sequence[Entry], levels: int, name: str) -> Entry:
    """A knockout of so many rounds, a clock each. Each adds a bit to the winner's place."""
    for level in range(levels):
        winners = []
        for i, (left, *rest) in enumerate(chunks(entries, 2)):
            right, match = (*rest, left)[0], f"{name}_{level}_{i}"
            wins = _beats(m, right.key, left.key, f"{match}_right") if rest else Const(0)
            kept = left.like(wire(m, Mux(wins, right.bits, left.bits), f"{match}_kept"))
            winners.append(kept._replace(place=Cat(kept.place, wins)).later(m, 1, match))
        entries = winners
    return entries[0]


def _not_exactly(m: Module, bits: Sequence[Value], most: int, name: str) -> Value:
    """A clock later: a mask of the counts below ``most`` that the set bits do not have."""
    width, carries = bits_for(most - 1), []

    def kept(total: Value) -> Value:
        total = pinned(m, total, f"{name}_count")
        carries.append(total[width:])
        return total[:width]

    # A level of LUTs counts four bits, and each later one adds two counts.
    counts = [kept(tree(added, four)[: bits_for(len(four))]) for four in chunks(bits, 4)]
    while len(counts) > 2:
        counts = [kept(tree(added, two)) for two in chunks(counts, 2)]
    total = wire(m, tree(added, counts), f"{name}_total")
    mask = pinned(m, Cat(total != k for k in range(most)), f"{name}_mask")
    return saturated(m, mask, pinned(m, Cat(carries).any(), f"{name}_many"), name)


def _places(m: Module, keys: Sequence[Value], count: int, name: str) -> list[Value]:
    """For each of the first ``count`` places in the order of the keys, a mask of the one there."""
    pairs = list(combinations(range(len(keys)), 2))
    results = Cat(greater(m, keys[i], keys[j], f"{name}_{i}_over_{j}") for i, j in pairs)
    over = dict(zip(pairs, register(m, results, f"{name}_over"), strict=True))
    ranks = []
    for i in range(len(keys)):
        ahead = [over[i, j] if i < j else ~over[j, i] for j in range(len(keys)) if j != i]
        ranks.append(_not_exactly(m, ahead, count, f"{name}_rank{i}_"))
    # The registers hold the other keys' marks, and so can clear those keys without a gate between.
    return [~Cat(each[k] for each in ranks) for k in range(count)]


def _picked(m: Module, mask: Value, choices: Sequence[Value], name: str) -> tuple[Value, Value]:
    """A clock later: the choice of a mask's one bit, and that bit's index."""
    chosen = register(m, select(zip(mask, choices, strict=True)), name)
    return chosen, register(m, encode(mask, range(len(mask))), f"{name}_index")


def _sifted(m: Module, mask: Value, choices: Sequence[Value], name: str) -> tuple[Value, Value]:
    """The same ``GATHER_LATENCY`` clocks later, in half the LUTs: the mask clears the registers of
    the other choices, and leaves an OR."""
    kept = (
        register(m, Mux(bit, choice, 0), f"{name}_{i}")
        for i, (bit, choice) in enumerate(zip(mask, choices, strict=True))
    )
    index = delay(m, encode(mask, range(len(mask))), GATHER_LATENCY, f"{name}_index")
    return register(m, or_all(kept), name), index


def _contests(old: int, new: int, count: int) -> list[tuple[int, int]]:
    """The pairs of two sorted lists whose order decides the first ``count`` of their merger."""
    return [(i, j) for i in range(old) for j in range(new) if i + j < count]


def _interleaved(
    old: Sequence[Entry], new: Sequence[Entry], wins: dict[tuple[int, int], Value], count: int
) -> list[Value]:
    """That merger, where ``wins[i, j]`` puts new j in front of old i."""

    def ahead(i: int, j: int) -> Value:
        # Beyond a list's start nothing is behind, and beyond its end nothing is in front.
        return wins.get((i, j), Const(j < 0 or (i >= len(old) and j < len(new))))

    merger = []
    for k in range(min(count, len(old) + len(new))):
        olds = [(i, k - i) for i in range(len(old)) if 0 <= k - i <= len(new)]
        news = [(k - j, j) for j in range(len(new)) if 0 <= k - j <= len(old)]
        choices = [(ahead(i, j - 1) & ~ahead(i, j), old[i].bits) for i, j in olds]
        choices += [(ahead(i, j) & ~ahead(i - 1, j), new[j].bits) for i, j in news]
        merger.append(select(choices))
    return merger


def _merged(
    m: Module, one: list[Entry], other: list[Entry], count: int, low: int, name: str
) -> list[Entry]:
    """The first of two sorted lists, whose places differ above their ``low`` bits."""
    pairs = _contests(len(one), len(other), count)
    order = [[Cat(each.place[low:], each.key) for each in side] for side in (one, other)]
    results = Cat(_beats(m, order[1][j], order[0][i], f"{name}_{i}_{j}") for i, j in pairs)
    wins = dict(zip(pairs, register(m, results, f"{name}_wins"), strict=True))
    one, other = (
        [each.later(m, 1, f"{name}_{side}{i}") for i, each in enumerate(entries)]
        for side, entries in (("one", one), ("other", other))
    )
    merger = _interleaved(one, other, wins, count)
    return [other[0].like(register(m, each, f"{name}_{k}")) for k, each in enumerate(merger)]


def _by_groups(m: Module, entries: Sequence[Entry], count: int, name: str) -> list[Entry]:
    """The least keys lie in the groups with the least minima, and the group in place k holds at
    most ``count`` − k of them. So most keys meet one comparator and a few multiplexers, where a
    tournament of sorted lists would take them through several of each."""
    size, shape = group_size(len(entries)), entries[0]
    levels, groups = tree_depth(size, 2), chunks(entries, size)
    heads = [_minimum(m, each, levels, f"{name}_group{i}") for i, each in enumerate(groups)]
    masks = _places(m, [each.key for each in heads], min(count, len(groups)), name)
    # A short last group is filled with the highest key, which loses every tie by its place.
    filler = Cat(Const(-1, len(shape.key)), Const(0, len(shape.load)))
    whole = [Cat(*(e.bits for e in each), *[filler] * (size - len(each))) for each in groups]
    whole = chunks(delay(m, Cat(whole), levels + RANK_LATENCY, f"{name}_keys"), len(whole[0]))
    sorting = members_latency(size, count, len(groups))
    tail: list[Entry] = []
    for k, mask in reversed(list(enumerate(masks))):
        own, waited = f"{name}_place{k}", sorting + MERGE_LATENCY * max(0, len(masks) - k - 2)
        if k == count - 1:  # Only this group's minimum can matter.
            late = [
                each.later(m, RANK_LATENCY, f"{own}_head{i}").bits for i, each in enumerate(heads)
            ]
            bits, group = _sifted(m, mask, late, f"{own}_head")
            best, took = [heads[0].like(bits)], 0
        else:
            bits, group = _sifted(m, mask, whole, f"{own}_members")
            members = [shape.like(each) for each in chunks(bits, len(shape.bits))]
            best, took = _least(m, members, count - k, own), least_latency(size, count - k)
        group = delay(m, group, took, f"{own}_group")
        best = [
            each._replace(place=Cat(each.place, group)).later(m, waited - took, f"{own}_best{i}")
            for i, each in enumerate(best)
        ]
        if tail:
            rest = _merged(m, best[1:], tail, count - k - 1, levels, f"{own}_merger")
            best = [best[0].later(m, MERGE_LATENCY, f"{own}_first"), *rest]
        tail = best
    return tail


def _by_halves(m: Module, entries: Sequence[Entry], count: int, name: str) -> list[Entry]:
    """Groups of two would take as many LUTs, and thrice the clocks and flip-flops."""
    low, halves = bits_for(MOST_COMPARED - 1), []
    for i, half in enumerate(chunks(entries, MOST_COMPARED)):
        wait = least_latency(MOST_COMPARED, count) - least_latency(len(half), count)
        halves.append(
            [
                each._replace(place=Cat(Cat(each.place, Const(0, low))[:low], Const(i, 1))).later(
                    m, wait, f"{name}_half{i}_{k}"
                )
                for k, each in enumerate(_least(m, half, count, f"{name}_half{i}"))
            ]
        )
    one, other = halves
    return _merged(m, one, other, count, low + 1, f"{name}_merger")


def _least(m: Module, entries: Sequence[Entry], count: int, name: str) -> list[Entry]:
    count = min(count, len(entries))
    if count == 1:
        return [_minimum(m, entries, tree_depth(len(entries), 2), name)]
    if len(entries) > 2 * MOST_COMPARED:
        return _by_groups(m, entries, count, name)
    if len(entries) > MOST_COMPARED:
        return _by_halves(m, entries, count, name)
    masks = _places(m, [each.key for each in entries], count, name)
    late = delay(m, Cat(each.bits for each in entries), RANK_LATENCY, f"{name}_keys")
    picks = (
        _picked(m, mask, chunks(late, len(entries[0].bits)), f"{name}_{k}")
        for k, mask in enumerate(masks)
    )
    return [entries[0].like(bits)._replace(place=place) for bits, place in picks]


def least(
    m: Module, keys: Sequence[Value], loads: Sequence[Value], count: int, name: str
) -> list[Entry]:
    """The ``count`` least keys in order, each with its index and its load, ``least_latency`` clocks
    later; or all, if there are fewer."""
    entries = [Entry(key, Cat(), load) for key, load in zip(keys, loads, strict=True)]
    return _least(m, entries, count, name)


def gathered(
    m: Module, new: Sequence[Entry], count: int, *, valid: Value, first: Value, name: str
) -> list[Entry]:
    """The least of all the sorted lists that were ``valid`` since the ``first``, a clock later.

    An earlier list wins a tie. The lists must have ``count`` entries in all.
    """
    shape = new[0]
    held = [Signal(len(shape.bits), name=f"{name}{i}", reset_less=True) for i in range(count)]
    old = [shape.like(each) for each in held]
    filled = Signal(count, name=f"{name}_filled", reset_less=True)
    before = wire(m, Mux(first, 0, filled), f"{name}_before")
    wins = {
        (i, j): wire(m, ~before[i] | greater(m, old[i].key, new[j].key, f"{name}_{i}_{j}"), name)
        for i, j in _contests(count, len(new), count)
    }
    with m.If(valid):
        m.d.sync += filled.eq(Cat(Const(-1, len(new)), before))
        m.d.sync += [
            a.eq(b) for a, b in zip(held, _interleaved(old, new, wins, count), strict=True)
        ]
    return old
