"""Cell area from Yosys, and timing from OpenSTA, on a standard-cell library."""

import json
import os
import re
import shutil
from pathlib import Path
from typing import Any

from ..hw.emit.names import check_name
from ..model.errors import InputError, ToolError
from ..system.cache import cached
from ..system.processes import run_tool
from . import tools
from .harness import HARNESS, PORTS_TIMED, harness
from .resources import Resources

# Without buffering, a reset or an enable with thousands of loads would set the clock.
_MAPPING = b"strash; dch; map -G 250; topo; buffer -p -N 10; upsize; dnsize\n"
_NAND = b"module gate(input a, b, output y); assign y = ~(a & b); endmodule\n"
_INVERTER = b"module gate(input a, output y); assign y = ~a; endmodule\n"
_PERIOD_NS = 100
_TIMING = """
read_liberty cells.lib
read_verilog net.v
link_design {top}
set_cmd_units -time ns
create_clock -period {period} [get_ports clk]
report_worst_slack -digits 4
"""


def _map(verilog: bytes, top: str, library: bytes, driver: str = "") -> tuple[Path, Any]:
    """The folder of a mapped netlist, and its statistics.

    ABC buffers what flip-flops drive only if a one-input ``driver`` cell stands for them.
    """
    mapping = "-constr drive -script map.abc" if driver else ""
    script = (
        f"read_liberty -lib -ignore_miss_func cells.lib; read_verilog design.v; "
        f"synth -flatten -noabc -top {top}; setattr -unset init; tee -o generic.json stat -json; "
        f"dfflibmap -liberty cells.lib; abc -liberty cells.lib {mapping}; "
        "splitnets; opt_clean -purge; tee -o stat.json stat -json -liberty cells.lib; "
        "write_verilog -noattr -noexpr -simple-lhs net.v"
    )
    drive = f"set_driving_cell {driver}\nset_load 0\n".encode()
    files = {"design.v": verilog, "cells.lib": library, "map.abc": _MAPPING, "drive": drive}
    folder = tools.yosys(script, files)
    return folder, json.loads((folder / "stat.json").read_text())["design"]


def _memory_bits(verilog: bytes, top: str) -> int:
    script = f"read_verilog design.v; hierarchy -top {top}; tee -o stat.json stat -json"
    folder = tools.yosys(script, {"design.v": verilog})
    return json.loads((folder / "stat.json").read_text())["design"]["num_memory_bits"]


def _clock_rate(netlist: Path, top: str, program: str) -> float:
    script = _TIMING.format(top=top, period=_PERIOD_NS)

    def analyse(folder: Path) -> None:
        (folder / "timing.tcl").write_text(script)
        for name in ("cells.lib", "net.v"):
            (folder / name).symlink_to(netlist / name)
        command = [program, "-no_init", "-no_splash", "-exit", "timing.tcl"]
        log = run_tool("OpenSTA", command, cwd=folder).decode(errors="replace")
        slack = re.search(r"worst slack (?:max )?(-?[\d.]+)", log)
        if not slack:
            raise ToolError(f"OpenSTA gave no slack:\n{log[-1000:]}")
        (folder / "slack").write_text(slack[1])

    key = [run_tool("OpenSTA", [program, "-version"]), script, netlist.name]
    return 1000 / (_PERIOD_NS - float((cached("sta", key, analyse) / "slack").read_text()))


def read_liberty(path: str | os.PathLike[str]) -> bytes:
    """The text of a Liberty file."""
    try:
        library = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if not re.search(rb"\blibrary\s*\(", library):
        raise InputError(f"{path} is not a Liberty file in plain text: it has no library group")
    return library


def map_to_cells(
    verilog: str, top: str, liberty: str | os.PathLike[str], *, timing: bool = True
) -> Resources:
    """Map a design to a Liberty file's cells, with every memory as flip-flops.

    The clock rate is before layout: it counts no wires and an ideal clock.
    """
    library = read_liberty(liberty)
    _, nand = _map(_NAND, "gate", library)
    if not nand.get("area"):
        raise InputError(f"{liberty} gives its cells no area")
    driver = min(_map(_INVERTER, "gate", library)[1]["num_cells_by_type"])
    program, top = shutil.which("sta") if timing else None, check_name(top)
    note = f"{'OpenSTA is not installed' if timing else 'synthesis only'}: no clock figure"
    if program:
        note = "before layout: no wires, ideal clock"
        if wrapper := harness(verilog, top):
            verilog, top, note = verilog + wrapper, HARNESS, f"{note}; {PORTS_TIMED}"
    netlist, design = _map(verilog.encode(), top, library, driver)
    cells = json.loads((netlist / "generic.json").read_text())["design"]["num_cells_by_type"]
    return Resources(
        target=Path(liberty).name,
        flip_flops=sum(count for cell, count in cells.items() if "DFF" in cell),
        memory_bits=_memory_bits(verilog.encode(), top),
        cell_area=design["area"],
        gate_equivalents=round(design["area"] / nand["area"]),
        fmax_mhz=_clock_rate(netlist, top, program) if program else None,
        port_registers=top == HARNESS,
        note=note,
    )
