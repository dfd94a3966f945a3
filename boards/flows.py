"""Each family's tools, as Amaranth's build script runs them."""

import re
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ..model.config import Config, design_of
from ..model.errors import InputError, ToolError
from ..synth import tools
from ..synth.fpga import shortfall_in
from ..synth.targets import (
    ECP5_SYNTHESIS,
    GOWIN_SYNTHESIS,
    ICE40_SYNTHESIS,
    PACK_ONLY,
    PLACER,
    ice40_memories,
)
from ..system.processes import run_tool
from .clocks import Ecp5Pll, GowinPll, Ice40Pll, Pll

NAME = "orbgrand"
_SCRIPT = f"build_{NAME}.sh"
_SKIP = [sys.executable, "-c", ""]
_UNGUARDED = "-no-rw-check"
"""Yosys heeds a RAM's ``no_rw_check`` only in Verilog, and all of ours have it."""
_SMALLER = (
    "choose a shorter code, or a lower --llrs-per-beat, --llr-bits, --frame-buffers or --max-weight"
)


class Flow(NamedTuple):
    """How a family's bitstreams are made.

    Attributes:
        options: The script's, for a configuration and a platform.
        placement: nextpnr's own arguments.
    """

    router: str
    packer: str
    suffix: str
    pll: type[Pll]
    options: Callable[[Config, Any], dict[str, str]]
    placement: str = ""


def _ecp5(config: Config, platform: Any) -> dict[str, str]:
    return {"synth_opts": f"{ECP5_SYNTHESIS} {_UNGUARDED}"}


def _ice40(config: Config, platform: Any) -> dict[str, str]:
    memories = ice40_memories(NAME, bit_cost=design_of(config).logic_bit_cost)
    return {"script_after_read": memories, "synth_opts": ICE40_SYNTHESIS}


def _gowin(config: Config, platform: Any) -> dict[str, str]:
    return {"synth_opts": f"{GOWIN_SYNTHESIS} {_UNGUARDED} -family {platform.series[:4].lower()}"}


_FLOWS = (
    Flow("nextpnr-ecp5", "ecppack", "bit", Ecp5Pll, _ecp5),
    Flow("nextpnr-ice40", "icepack", "bin", Ice40Pll, _ice40, PLACER),
    Flow("nextpnr-gowin", "gowin_pack", "fs", GowinPll, _gowin),
)


def flow_of(platform: Any) -> Flow:
    """That of an Amaranth platform."""
    if not (flow := next((x for x in _FLOWS if x.router in platform.required_tools), None)):
        raise InputError("a board must have an ECP5, an iCE40 or a Gowin FPGA")
    return flow


def _run_script(folder: Path, flow: Flow, commands: dict[str, list[str]]) -> None:
    """Run the script with commands for some of its tools. It passes over the others."""
    environment = {}
    for tool in "yosys", flow.router, flow.packer:
        script = folder / f"run-{tool}"
        script.write_text(f'#!/bin/sh\nexec {shlex.join(commands.get(tool, _SKIP))} "$@"\n')
        script.chmod(0o700)
        environment[tool.upper().replace("-", "_")] = f"./{script.name}"
    run_tool("the build", ["sh", _SCRIPT], cwd=folder, env=environment)


def route(folder: Path, flow: Flow, mhz: float) -> str:
    """Synthesize, place and route what Amaranth wrote into a folder, and return nextpnr's log."""
    script, log = folder / _SCRIPT, folder / f"{NAME}.tim"
    # Amaranth knows Gowin's nextpnr from before these two became options of its architecture.
    whole = re.sub(r"--(family|cst) ", r"--vopt \1=", script.read_text())
    router = [*tools.prepare(flow.router), *flow.placement.split()]
    router += ["--freq", str(mhz), "--timing-allow-fail"]
    counter = {flow.router: [*router, PACK_ONLY]} if flow.placement == PLACER else {}
    log.touch()
    try:
        # nextpnr crashes if it is to write out cells that it has only counted.
        script.write_text(re.sub(r"--asc \S+", "", whole))
        _run_script(folder, flow, {"yosys": tools.prepare("yosys"), **counter})
        script.write_text(whole)
        if not shortfall_in(log.read_text()):
            _run_script(folder, flow, {flow.router: router})
    except ToolError:
        if not shortfall_in(log.read_text()):
            raise
    if missing := shortfall_in(log.read_text()):
        raise InputError(f"the design {missing}; {_SMALLER}")
    return log.read_text()


def pack(folder: Path, flow: Flow) -> bytes:
    """The bitstream of what was routed there."""
    _run_script(folder, flow, {flow.packer: tools.prepare(flow.packer)})
    return (folder / f"{NAME}.{flow.suffix}").read_bytes()
