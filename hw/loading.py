"""Loading another code into a programmable decoder."""

from ..model.config import Config, design_of, rule_of
from ..model.errors import InputError
from .designs import CIRCUITS


def register_writes(core: Config, new: Config) -> list[tuple[int, int]]:
    """The 32-bit writes, as (byte address, value), that make a programmable core decode as ``new``.

    They carry its code, its constraints, its search limit and its guard, and the last one commits
    them. All other parameters stay those of ``core``.
    """
    if not core.programmable:
        raise InputError("the core is not programmable: build it with programmable=True")
    if new.llr_bits != core.llr_bits:
        raise InputError(f"the core has {core.llr_bits}-bit LLRs, so it cannot take {new.llr_bits}")
    ours, theirs = (design_of(each).rule.built_in | {"metric": each.metric} for each in (core, new))
    for name in ("metric", *ours, *theirs):
        if ours.get(name) != theirs.get(name):
            built, wanted = (f"{name}={each.get(name)!r}" for each in (ours, theirs))
            raise InputError(f"the core was built for {built}, so it cannot take {wanted}")
    room = design_of(core).rule.capacities()
    for name, size in design_of(new).rule.capacities().items():
        if size > room[name]:
            raise InputError(f"{name} is {size}, but the core was built for at most {room[name]}")
    return CIRCUITS[type(design := design_of(core))].writes(design, rule_of(new))
