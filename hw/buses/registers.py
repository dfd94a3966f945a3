"""The register map of a programmable decoder, and the writes that load a code into it."""

from typing import Any

from ...model.config import Config
from ...model.errors import InputError
from ..layouts import Layouts

ADDRESS_BITS = 14
CONTROL, CAPACITY, SHAPE, COSET, LIMIT, COLUMNS = 0x0, 0x4, 0x8, 0x10, 0x100, 0x2000
ALL_ONES_BIT = 16


def word_count(bits: int) -> int:
    """The 32-bit registers that hold this many bits."""
    return -(-bits // 32)


def _words(address: int, value: int, bits: int) -> list[tuple[int, int]]:
    return [(address + 4 * i, value >> 32 * i & 0xFFFF_FFFF) for i in range(word_count(bits))]


def register_writes(core: Config, new: Config) -> list[tuple[int, int]]:
    """The 32-bit writes, as (byte address, value), that make a programmable core decode as ``new``.

    They carry its code, its constraints and its search limit, and the last one commits them. All
    other parameters stay those of ``core``.
    """
    if not core.programmable:
        raise InputError("the core is not programmable: build it with programmable=True")
    if new.llr_bits != core.llr_bits:
        raise InputError(f"the core has {core.llr_bits}-bit LLRs, so it cannot take {new.llr_bits}")
    if new.rule != core.rule:
        ours, theirs = (each.rule or "the logistic metric" for each in (core, new))
        raise InputError(f"the core was built for {ours}, so it cannot take {theirs}")
    sizes = {"n": (new.code.n, core.code.n), "n - k": (new.code.redundancy, core.code.redundancy)}
    if not core.exact:
        sizes["the limit's logistic weight"] = new.limit.weight, core.limit.weight
    for name, (wanted, most) in sizes.items():
        if wanted > most:
            raise InputError(f"{name} is {wanted}, but the core was built for at most {most}")
    layouts = Layouts(core)
    writes = [(SHAPE, new.code.n - 1 | new.checks.all_ones << ALL_ONES_BIT)]
    writes += _words(LIMIT, layouts.limit_of(new), layouts.limit.size)
    writes += _words(COSET, new.checks.target, layouts.column) if new.checks.target else []
    spare = core.beats * core.llrs_per_beat - new.code.n
    for position, column in enumerate(new.checks.columns + (0,) * spare):
        writes += _words(COLUMNS + 8 * position, column, layouts.column)
    return [*writes, (CONTROL, 1)]


def register_map(core: Config) -> dict[str, Any]:
    """What a driver must know beyond the data sheet, for the manifest."""
    layouts = Layouts(core)
    return {
        "limit_fields": {
            name: {"offset": field.offset, "width": field.width} for name, field in layouts.limit
        },
        "window_rows": None if core.exact else layouts.geometry.rows,
        "lanes": None if core.exact else layouts.geometry.lanes,
    }
