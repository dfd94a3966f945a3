"""Resources and clock rate on an FPGA, from Yosys and nextpnr."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from ..hw.emit.names import check_name
from ..model.errors import InputError, ToolError
from ..system.cache import cached
from . import tools
from .harness import HARNESS, PORTS_TIMED, harness
from .resources import Resources, Stage
from .stages import cells_by_stage
from .targets import DEFAULT_TARGET, FULLEST, PACK_ONLY, TARGETS, Family, Target

# nextpnr optimises for this clock, and reports what it reached.
_GOAL_MHZ = 130


def find_target(name: str) -> Target:
    """The part of this name."""
    if name not in TARGETS:
        raise InputError(f"the target must be one of {', '.join(TARGETS)}, not {name!r}")
    return TARGETS[name]


def synthesize(verilog: str, top: str, synthesis: str) -> Path:
    """A folder with the netlist as ``net.json`` and its cell counts as ``stat.json``."""
    synthesis = f"{synthesis} -top {{top}}".format(top=check_name(top))
    script = f"read_verilog design.v; {synthesis}; write_json net.json; "
    return tools.yosys(script + "tee -o stat.json stat -json", {"design.v": verilog.encode()})


def _shortfall(usage: dict[str, tuple[int, int]]) -> str:
    """Which resources, given as (needed, available), run out and by how much; empty if none."""
    over = [
        f"{needed} {name} of {available} ({needed - available} too many)"
        for name, (needed, available) in usage.items()
        if needed > available
    ]
    return f"does not fit: {', '.join(over)}" if over else ""


def utilisation(log: str) -> dict[str, tuple[int, int]]:
    """The cells needed and available, by kind, from nextpnr's log."""
    found = re.findall(r"^Info:\s+(\w+):\s+(\d+)/\s*(\d+)\s+\d+%", log, re.MULTILINE)
    return {cell: (int(needed), int(available)) for cell, needed, available in found}


def shortfall_in(log: str) -> str:
    """Why nextpnr's log says that a design does not fit; empty if it does not say so."""
    usage = utilisation(log)
    if missing := _shortfall(usage):
        return missing
    if not usage:
        return ""
    cell = max(usage, key=lambda kind: usage[kind][0])
    share = usage[cell][0] / usage[cell][1]
    if share <= FULLEST.get(cell, 1) and not re.search(r"ERROR: .*(place|rout|BEL)", log):
        return ""
    return f"does not fit: no room to place and route {share:.0%} of all {cell}"


def _nextpnr(netlist: Path, target: Target, seed: int | None) -> Path:
    """The folder with nextpnr's log of packing the cells; given a ``seed``, also of routing."""
    router = target.family.router
    arguments = [*target.arguments.split(), "--json", "net.json", "--freq", str(_GOAL_MHZ)]
    arguments += ["--timing-allow-fail", "--seed", str(seed or 0), "-q", "-l", "log"]

    def place_and_route(folder: Path) -> None:
        (folder / "net.json").write_bytes((netlist / "net.json").read_bytes())
        (folder / "pins").write_text(target.pins)
        log = folder / "log"
        log.touch()
        try:
            tools.run(router, [*arguments, PACK_ONLY], folder)
            if seed is not None and not shortfall_in(log.read_text()):
                tools.run(router, [*arguments, "--report", "report.json"], folder)
        except ToolError:
            # A part that is too full is a result, and worth keeping. Anything else is a failure.
            if not shortfall_in(log.read_text()):
                raise
        (folder / "net.json").unlink()

    key = [tools.version(router), arguments, netlist.name]
    return cached("packed" if seed is None else "nextpnr", key, place_and_route)


def _route(netlist: Path, target: Target, resources: Resources, seed: int) -> Resources:
    folder = _nextpnr(netlist, target, seed)
    log = (folder / "log").read_text()
    luts, _ = utilisation(log)[target.family.lut_cell]
    if missing := shortfall_in(log):
        return replace(resources, luts=luts, fits=False, note=missing)
    clocks = json.loads((folder / "report.json").read_text())["fmax"].values()
    return replace(resources, luts=luts, fmax_mhz=min(clock["achieved"] for clock in clocks))


def _packed(netlist: Path, target: Target, resources: Resources) -> Resources:
    """Whether the cells fit once they are packed. The ports of a core need no pins."""
    log = (_nextpnr(netlist, target, None) / "log").read_text()
    if missing := shortfall_in(re.sub(r".*\bSB_IO\b.*", "", log)):
        return replace(resources, fits=False, note=missing)
    return resources


def _cells(netlist: Path, top: str) -> dict[str, Any]:
    return json.loads((netlist / "net.json").read_text())["modules"][top]["cells"]


def _passed_on(netlist: Path, top: str, family: Family) -> int:
    """The inputs of carry chains that no LUT of their own drives, and that therefore take one."""
    if not family.chain_inputs:
        return 0
    (kind, port), cells = family.chain_inputs, _cells(netlist, top).values()
    chains = (cell["connections"][port] for cell in cells if cell["type"] == kind)
    inputs = [bit for bits in chains for bit in bits if isinstance(bit, int)]
    luts = (cell for cell in cells if _count(family, {cell["type"]: 1})[0])
    driven = {bit for cell in luts for bit in cell["connections"].get("O", ())}
    return len(inputs) - len(driven.intersection(inputs))


def _count(family: Family, cells: Mapping[str, int]) -> tuple[int, ...]:
    """The LUTs, flip-flops and block RAMs that these cells take."""
    return tuple(
        sum(n * sizes[kind] for c, n in cells.items() for kind in sizes if fnmatchcase(c, kind))
        for sizes in (family.luts, family.flip_flops, family.ram_blocks)
    )


def _with_stages(resources: Resources, netlist: Path, top: str, family: Family) -> Resources:
    shares = sorted(cells_by_stage(_cells(netlist, top)).items())
    stages = [Stage(name, *used) for name, each in shares if any(used := _count(family, each))]
    if added := (resources.luts or 0) - sum(stage.luts for stage in stages):
        stages.append(Stage("added by placement", added, 0, 0))
    return replace(resources, stages=tuple(stages))


def _fit(netlist: Path, part: Target, resources: Resources, seed: int | None) -> Resources:
    """Whether a netlist fits a part; given a ``seed``, after routing it."""
    if part.capacity is None:
        return resources
    used = resources.luts or 0, resources.flip_flops or 0, resources.ram_blocks or 0
    usage = zip(used, part.capacity, strict=True)
    if missing := _shortfall(dict(zip(("LUTs", "flip-flops", "block RAMs"), usage, strict=True))):
        return replace(resources, fits=False, note=missing)
    resources = replace(resources, fits=True)
    if seed is not None:
        return _route(netlist, part, resources, seed)
    return _packed(netlist, part, resources) if part.family.shares_cells else resources


def implement(
    verilog: str,
    top: str,
    *,
    target: str = DEFAULT_TARGET,
    route: bool = True,
    seed: int = 1,
    breakdown: bool = False,
) -> Resources:
    """Synthesize a design for one of :data:`TARGETS`, and place and route it if ``route``.

    With ``breakdown``, the result also has the counts of each stage.
    """
    part = find_target(target)
    family, note = part.family, ""
    if not (route and family.router):
        route, note = False, "synthesis only: no clock figure"
    elif wrapper := harness(verilog, check_name(top), serial=family.needs_pins):
        verilog, top, note = verilog + wrapper, HARNESS, PORTS_TIMED
    netlist = synthesize(verilog, top, family.synthesis)
    cells = json.loads((netlist / "stat.json").read_text())["design"]["num_cells_by_type"]
    used = _count(family, cells)
    resources = Resources(
        target=target,
        luts=used[0] + _passed_on(netlist, top, family),
        flip_flops=used[1],
        ram_blocks=used[2],
        note=note,
        port_registers=top == HARNESS,
    )
    resources = _fit(netlist, part, resources, seed if route else None)
    return _with_stages(resources, netlist, top, family) if breakdown else resources
