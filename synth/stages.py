"""Shares the cells of a flattened netlist out among the stages that they came from."""

import re
from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from typing import Any

PORTS = "port registers"
_LINES = re.compile(r"design\.v:(\d+)\.\d+-(\d+)")

Cells = Mapping[str, Any]


def _stage(instance: str) -> str:
    """An instance's path below the design's top, with its like in other cores and lanes."""
    parts = instance.partition("netlist.")[2].split(".")
    return "/".join(re.sub(r"\$?\d+$", "", part) for part in parts) or "top"


def _known(cells: Cells) -> dict[str, str]:
    """The stages of registers and adders, which keep their line of Verilog, and of RAMs, which keep
    their names."""
    scopes = {
        name: range(int(lines[1]), int(lines[2]) + 1)
        for name, cell in cells.items()
        if cell["type"] == "$scopeinfo"
        and (lines := _LINES.match(cell["attributes"]["module_src"]))
    }
    by_line = {line: _stage(name) for name, lines in scopes.items() for line in lines}
    stages = {}
    for name, cell in cells.items():
        ram = re.fullmatch(r"(.*)\.[^.]+\.\d+\.\d+", name)
        if ram and ram[1] in scopes:
            stages[name] = _stage(ram[1])
        elif lines := _LINES.search(cell["attributes"].get("src", "")):
            stages[name] = by_line.get(int(lines[1]), PORTS)
    return stages


def cells_by_stage(cells: Cells) -> dict[str, Counter[str]]:
    """How many cells of each type every stage has.

    Synthesis merges logic across stages, so a LUT counts for the nearest register that it feeds.
    """

    def bits(name: str, direction: str) -> list[Any]:
        ports, directions = cells[name]["connections"], cells[name].get("port_directions", {})
        return [bit for port in ports if directions.get(port) == direction for bit in ports[port]]

    drivers = {bit: name for name in cells for bit in bits(name, "output")}
    stages = _known(cells)
    reached = deque(stages)
    while reached:
        reader = reached.popleft()
        for driver in map(drivers.get, bits(reader, "input")):
            if driver and driver not in stages:
                stages[driver] = stages[reader]
                reached.append(driver)
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for name, cell in cells.items():
        counts[stages.get(name, "top")][cell["type"]] += 1
    return counts
