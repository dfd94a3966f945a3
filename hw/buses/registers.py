"""The register map of a programmable decoder, and the writes that load a code into it."""

from ...model.codes.constraints import Constraints
from ...model.ports.registers import Write, words
from ...model.rules.guard import Guard

ADDRESS_BITS = 14
CONTROL, CAPACITY, SHAPE, COSET, GUARD, LIMIT, COLUMNS = 0x0, 0x4, 0x8, 0x10, 0x18, 0x100, 0x2000
ALL_ONES_BIT = 16
GUARD_BITS = 8, 10
"""Of the flips and, above them, the weight. All ones passes any winner."""


def load_writes(
    checks: Constraints,
    *,
    positions: int,
    column: int,
    limit: tuple[int, int],
    guard: Guard | None = None,
) -> list[Write]:
    """The writes that load a code into tables for this many positions and bits of a column, with a
    ``limit`` that is a value and its width. The last one commits them."""
    n = checks.code.n
    writes = [(SHAPE, n - 1 | checks.all_ones << ALL_ONES_BIT), *words(LIMIT, *limit)]
    writes += words(COSET, checks.target, column) if checks.target else []
    writes += [(GUARD, guard.flips | guard.weight << GUARD_BITS[0])] if guard else []
    for position, each in enumerate(checks.columns + (0,) * (positions - n)):
        writes += words(COLUMNS + 8 * position, each, column)
    return [*writes, (CONTROL, 1)]
