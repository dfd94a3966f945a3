"""What a sketch comes to on a part."""

from functools import cache

from ..model.sketch import Memory, Sketch
from .targets import Family, Target

Counts = tuple[float, float, float]
"""LUTs, flip-flops and block RAMs."""

_LUT_BITS = 16
"""Of a ROM in one LUT, and the depth of a distributed RAM."""


@cache
def _mapped(
    memory: Memory, shapes: tuple[tuple[int, int], ...], cost: int, lut_rams: bool
) -> Counts:
    """In the form that Yosys takes to be the cheapest."""
    depth, width = memory.depth, memory.width
    blocks = min(-(-depth // deep) * -(-width // wide) for deep, wide in shapes)
    if memory.rom:
        price, logic = depth * width / _LUT_BITS, (depth * width / 10, 0.0, 0.0)
    elif lut_rams:
        banks = -(-depth // _LUT_BITS)
        cells, choosing = banks * -(-width // 4), width * (banks - 1)
        price, logic = 4 * cells + choosing / 2, (6 * cells + 0.8 * choosing, width, 0)
    else:
        price, logic = depth * width, (0.7 * depth * width, (depth + 1) * width, 0)
    return (0, 0, blocks) if memory.block or blocks * cost < price else logic


def estimated(sketch: Sketch, family: Family) -> Counts:
    """The counts that synthesis is likely to give."""
    forms = family.ram_shapes, family.ram_cost, family.lut_rams
    parts = [(sketch.luts, sketch.flip_flops, 0), *(_mapped(x, *forms) for x in sketch.memories)]
    luts, flip_flops, rams = map(sum, zip(*parts, strict=True))
    return luts, flip_flops, rams


def shares(counts: Counts, part: Target) -> list[float]:
    """Those of the part's resources that the counts take, the scarcest first."""
    pairs = zip(counts, part.capacity or (), strict=True)
    return sorted((used / whole for used, whole in pairs), reverse=True)
