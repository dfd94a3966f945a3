"""Resources and clock rate on an FPGA, from Yosys and nextpnr."""

import json
from pathlib import Path

from orbgrand.hw.toolchain import cached

from . import tools
from .resources import Resources

_LUTS = {"LUT4": 1, "CCU2C": 2, "TRELLIS_DPR16X4": 6}


def implement(verilog: str, top: str, *, route: bool, seed: int = 1) -> Resources:
    """Synthesize a design for an ECP5-25F, and place and route it out of context if ``route``."""
    script = (
        f"read_verilog design.v; synth_ecp5 -top {top} -json net.json; tee -o stat.json stat -json"
    )

    def synthesize(folder: Path) -> None:
        (folder / "design.v").write_text(verilog)
        tools.run("yosys", ["-q", "-p", script], folder)

    netlist = cached("yosys", [tools.version("yosys"), script, verilog], synthesize)
    cells = json.loads((netlist / "stat.json").read_text())["design"]["num_cells_by_type"]
    flip_flops, ram = cells.get("TRELLIS_FF", 0), cells.get("DP16KD", 0)
    if not route:
        luts = sum(cells.get(cell, 0) * size for cell, size in _LUTS.items())
        return Resources(target="ecp5-25f", luts=luts, flip_flops=flip_flops, ram_blocks=ram)
    arguments = ["--25k", "--package", "CABGA381", "--out-of-context", "--json", "net.json"]
    arguments += ["--freq", "130", "--timing-allow-fail", "--seed", str(seed)]

    def place_and_route(folder: Path) -> None:
        (folder / "net.json").hardlink_to(netlist / "net.json")
        tools.run(
            "nextpnr-ecp5", [*arguments, "-q", "-l", "log", "--report", "report.json"], folder
        )

    key = [tools.version("nextpnr-ecp5"), arguments, netlist.name]
    report = json.loads((cached("nextpnr", key, place_and_route) / "report.json").read_text())
    return Resources(
        target="ecp5-25f",
        luts=report["utilization"]["TRELLIS_COMB"]["used"],
        flip_flops=flip_flops,
        ram_blocks=ram,
        fmax_mhz=min(clock["achieved"] for clock in report["fmax"].values()),
    )
