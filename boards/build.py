# amaranth: UnusedElaboratable=no
"""Builds a board's bitstream with the tools from PyPI."""

import json
import logging
import os
import pkgutil
import re
import shlex
import sys
import tempfile
from pathlib import Path

from orbgrand import __version__

from ..model.config import Config, design_of, format_of
from ..model.errors import InputError, ToolError
from ..model.ports.describe import describe
from ..synth import tools
from ..synth.fpga import shortfall_in, utilisation
from ..synth.targets import ICE40_SYNTHESIS, PACK_ONLY, PLACER, ice40_memories
from ..system.processes import require_package, run_tool
from ..system.writing import write_files
from .catalogue import BOARDS, Board
from .protocol import BAUD, identity
from .top import BoardTop

MANIFEST_VERSION = 1
_NAME = "orbgrand"
# A UART tolerates about 5% between its two ends.
_BAUD_ERROR = 0.02
_SMALLER = (
    "choose a shorter code, or a lower --llrs-per-beat, --llr-bits, --frame-buffers or --max-weight"
)


def _ice40_options(config: Config) -> dict[str, str]:
    return {
        "script_after_read": ice40_memories(_NAME, bit_cost=design_of(config).logic_bit_cost),
        "synth_opts": ICE40_SYNTHESIS,
        "nextpnr_opts": PLACER,
    }


def _divisor(frequency: float) -> int:
    divisor = round(frequency / BAUD)
    if divisor < 4 or abs(frequency / divisor / BAUD - 1) > _BAUD_ERROR:
        raise InputError(f"a clock of {frequency / 1e6:g} MHz cannot make {BAUD} baud")
    return divisor


def _run_script(folder: Path, commands: dict[str, list[str]]) -> None:
    """Run Amaranth's build script, with a command for each of its tools."""
    environment = {}
    for tool, command in commands.items():
        script = folder / f"run-{tool}"
        script.write_text(f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n')
        script.chmod(0o700)
        environment[tool.upper().replace("-", "_")] = f"./{script.name}"
    run_tool("the build", ["sh", f"build_{_NAME}.sh"], cwd=folder, env=environment)


def _run_flow(folder: Path, router: str, packer: str, *, count_first: bool) -> str:
    """Make the bitstream if the cells fit, and return nextpnr's log.

    Only the iCE40's placer needs the cells counted first. For an ECP5 that step would crash, as
    the script has nextpnr write out the cells that it has not placed.
    """
    synthesize, route, pack = map(tools.prepare, ("yosys", router, packer))
    skip = [sys.executable, "-c", ""]
    log = folder / f"{_NAME}.tim"
    log.touch()
    try:
        count = [*route, PACK_ONLY] if count_first else skip
        _run_script(folder, {"yosys": synthesize, router: count, packer: skip})
        if not shortfall_in(log.read_text()):
            _run_script(folder, {"yosys": skip, router: route, packer: pack})
    except ToolError:
        if slow := re.search(
            r"ERROR: Max frequency.*: (\S+ MHz) \(FAIL at (.*)\)", log.read_text()
        ):
            problem = f"timing is not met: the design reaches {slow[1]}, and the clock is {slow[2]}"
            raise InputError(f"{problem}; choose fewer --checkers or a lower limit") from None
        if not shortfall_in(log.read_text()):
            raise
    if missing := shortfall_in(log.read_text()):
        raise InputError(f"the design {missing}; {_SMALLER}")
    return log.read_text()


def build_bitstream(
    config: Config, board: str | Board, folder: str | os.PathLike[str]
) -> list[Path]:
    """Write a bitstream, its manifest and nextpnr's log into a folder, and return their paths.

    Nothing is written if the design does not fit or does not meet the board's clock.
    """
    if isinstance(board, str) and board not in BOARDS:
        raise InputError(f"the board must be one of {', '.join(BOARDS)}, not {board!r}")
    format_of(config).need_words("a board's serial port carries one word of one size for a frame")
    if config.tag_bits:
        raise InputError("the serial link numbers its own frames: leave out --tag-bits")
    if config.max_latency:
        raise InputError("a board's serial port stalls its decoder: leave out --max-latency")
    if config.programmable:
        raise InputError("the serial link cannot load a code: leave out --programmable")
    if config.soft_output or config.emit != "word" or design_of(config).status_in_data:
        raise InputError(
            "the serial link is fixed: leave out --soft-output, --emit, --inline-status and --dma"
        )
    require_package("amaranth-boards", "boards")
    chosen = BOARDS[board] if isinstance(board, str) else board
    platform = pkgutil.resolve_name(chosen.platform)()
    ecp5 = "ecppack" in platform.required_tools
    needed = ("nextpnr-ecp5", "ecppack") if ecp5 else ("nextpnr-ice40", "icepack")
    bitstream = f"{_NAME}.{'bit' if ecp5 else 'bin'}"
    options = {} if ecp5 else _ice40_options(config)
    top = BoardTop(config, chosen, _divisor(platform.default_clk_frequency))
    logging.getLogger("orbgrand").info("synthesizing, placing and routing; this takes minutes")
    with tempfile.TemporaryDirectory(prefix="orbgrand-") as scratch:
        platform.build(top, name=_NAME, do_build=False, **options).extract(scratch)
        log = _run_flow(Path(scratch), *needed, count_first=not ecp5)
        bits = Path(scratch, bitstream).read_bytes()
    manifest = {
        "format_version": MANIFEST_VERSION,
        "generator": f"orbgrand {__version__}",
        "platform": chosen.platform,
        "identity": identity(config),
        "baud": BAUD,
        "clock_mhz": platform.default_clk_frequency / 1e6,
        "fmax_mhz": float(re.findall(r"Max frequency for clock.*: (\S+) MHz", log)[-1]),
        "cells": {cell: counts for cell, counts in utilisation(log).items() if counts[0]},
        **describe(config),
    }
    files: dict[Path, str | bytes] = {
        Path(folder, bitstream): bits,
        Path(folder, f"{_NAME}.json"): json.dumps(manifest, indent=2) + "\n",
        Path(folder, f"{_NAME}.log"): log,
    }
    write_files(files)
    return list(files)
