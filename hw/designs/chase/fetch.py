"""A wide multiplexer, in steps that a fast clock allows."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value

from ....model.designs.chase.selection import REGION_BITS, fetch_steps
from ...blocks.logic import chunks, delay, one_hot, or_all, register, wire


def chained(m: Module, choices: list[Value], odd: Value, pairs: Value, name: str) -> Value:
    """The choice in the pair that a mask marks, and of that pair the ``odd`` or the even one.

    It takes half a LUT for each bit of each choice, where a tree takes two thirds or more. One wire
    runs through a LUT for each pair. It brings ``odd`` to the marked pair, and its choice from it.
    """
    through = odd.replicate(len(choices[0]))
    for i, (even, other) in enumerate(chunks(choices, 2)):
        chosen = through & other | ~through & even
        through = wire(m, Mux(pairs[i], chosen, through), f"{name}_pair{i}")
    return through


def _steering(m: Module, address: Value, name: str, enable: Any = 1) -> tuple[Value, Value]:
    """A clock later: what :func:`chained` needs to give this choice, or without ``enable`` 0."""
    steers = Cat(address[0], one_hot(address[1:], 1 << len(address[1:])))
    steers = register(m, steers & Value.cast(enable).replicate(len(steers)), f"{name}_steers")
    return steers[0], steers[1:]


def _grouped(table: Mapping[int, Value], bits: int, width: int) -> dict[int, list[Value]]:
    """The entries whose keys differ only in these low bits."""
    groups: dict[int, list[Value]] = defaultdict(lambda: [Const(0, width)] * (1 << bits))
    for key, entry in table.items():
        groups[key >> bits][key % (1 << bits)] = entry
    return groups


def _by_regions(
    m: Module, table: Mapping[int, Value], address: Value, width: int, name: str
) -> dict[int, Value]:
    """The first two steps in a large table. That lies too far apart for one register to steer a
    step, so each of four *regions* has its own, and all but one give 0. Clearing so many
    registers instead would scatter them, since those of a tile share their reset."""
    low, middle, region = chunks(address, 2)
    late = register(m, Cat(middle, region), f"{name}_high")
    firsts = [_steering(m, low, f"{name}_first{i}", region == i) for i in range(4)]
    seconds = [_steering(m, late[:2], f"{name}_second{i}", late[2:] == i) for i in range(4)]
    table = {
        key: register(m, chained(m, each, *firsts[key >> 2 & 3], name), f"{name}_chosen{key}")
        for key, each in _grouped(table, 2, width).items()
    }
    groups = _grouped(table, 2, width).items()
    table = {key: chained(m, each, *seconds[key & 3], name) for key, each in groups}
    return {key: or_all(each) for key, each in _grouped(table, 2, width).items()}


def fetch(m: Module, table: Mapping[int, Value], address: Value, width: int, name: str) -> Value:
    """The entry at an address, or 0 if there is none, ``fetch_latency`` clocks after the address.
    The table is read a clock after the address.

    Each step's bits are decoded ahead. In the last steps they clear the registers that are not
    meant, which takes no LUT, and leaves an OR.
    """
    first, *steps = fetch_steps(len(address))
    done = first
    if len(address) >= REGION_BITS:
        done += steps.pop(0)
        table = _by_regions(m, table, address[:done], width, name)
        address = register(m, address, f"{name}_late")
    elif first:
        steering = _steering(m, address[:first], name)
        groups = _grouped(table, first, width).items()
        table = {key: chained(m, each, *steering, f"{name}_{key}") for key, each in groups}
    for step, bits in enumerate(steps):
        own = delay(m, address[done + sum(steps[:step]) :][:bits], step, f"{name}_address{step}")
        unmeant = register(m, ~one_hot(own, 1 << bits), f"{name}_unmeant{step}")
        kept = defaultdict(list)
        for key, entry in table.items():
            cleared = Mux(unmeant[key % len(unmeant)], 0, entry)
            kept[key >> bits].append(register(m, cleared, f"{name}_step{step}_{key}"))
        table = {key: or_all(each) for key, each in kept.items()}
    return register(m, table.get(0, Const(0, width)), name)
