"""From candidates to the masks of the positions that they flip."""

from collections.abc import Mapping, Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value

from ...blocks.logic import chunks, one_hot, register, xor_all


def _decoded(
    m: Module, index: Value, codes: Mapping[int, int], enable: Value, name: str
) -> dict[int, Value]:
    """A clock later, for each position: whether ``enable`` is set and the index is its code. That
    is the AND of a few registers, which leaves room in its LUT for another."""
    if not len(index):
        return dict.fromkeys(codes, register(m, enable, name))
    parts = chunks(index, -(-len(index) // max(2, -(-len(index) // 4))))
    masks = [one_hot(part, 1 << len(part)) for part in parts]
    masks[-1] = Mux(enable, masks[-1], 0)
    masks = [register(m, mask, f"{name}_{i}") for i, mask in enumerate(masks)]
    return {
        position: Cat(
            mask[(code >> i * len(parts[0])) % len(mask)] for i, mask in enumerate(masks)
        ).all()
        for position, code in codes.items()
    }


def flips(
    m: Module,
    listed: Any,
    place: int,
    addresses: Sequence[Mapping[int, int]],
    *,
    lanes: int,
    enable: Value | int = 1,
    beat: Value | None = None,
) -> Value:
    """A clock later, and not yet in a register: the mask of the candidate at a place of the list,
    or 0 without ``enable``.

    It covers a frame of ``lanes`` positions, with each code's ``addresses``; or else one ``beat``.
    """
    candidate, name = listed.best[place], f"flip{place}"
    every: Mapping[int, int] = {lane: lane for lane in range(lanes)}
    named = [(each, candidate.subset[i], every) for i, each in enumerate(listed.positions)]
    for code, own in enumerate(addresses):
        flipped = candidate.other & (listed.code == code)
        named.append((candidate.address, flipped, own if beat is None else every))
    marks = []
    for i, (index, flipped, codes) in enumerate(named):
        if beat is not None:
            low = (lanes - 1).bit_length()
            index, flipped = index[:low], flipped & (index[low:] == beat)
        marks.append(_decoded(m, index, codes, flipped & enable, f"{name}_{i}"))
    # The positions differ, so this is their OR, but it merges with the hard decision.
    return Cat(xor_all(each.get(lane, Const(0)) for each in marks) for lane in range(lanes))


def exists(candidate: Any) -> Value:
    """Whether a place in the list holds a candidate."""
    return ~candidate.metric.all()
