# amaranth: UnusedElaboratable=no
"""Builds a board's bitstream with the tools from PyPI."""

import json
import logging
import os
import pkgutil
import re
import tempfile
from math import inf
from pathlib import Path
from typing import NamedTuple

from orbgrand import __version__

from ..model.config import Config, design_of, format_of
from ..model.errors import InputError
from ..model.ports.describe import describe
from ..synth.fpga import utilisation
from ..system.processes import require_package
from ..system.writing import write_files
from .catalogue import BOARDS, Board
from .clocks import Pll
from .flows import NAME, flow_of, pack, route
from .protocol import BAUD
from .top import BoardTop, SerialDecoder, SerialTester, Served

MANIFEST_VERSION = 1
# A UART tolerates about 5% between its two ends.
_BAUD_ERROR = 0.02
_FASTEST_MHZ = 200
"""No design reaches this, so a try at it shows how fast one is."""
_NEXT_TRY = 0.98
"""Another clock makes another placement, which may be a little slower."""

_log = logging.getLogger("orbgrand")


class _Built(NamedTuple):
    """A design at a clock. It has a ``bitstream`` if it meets that."""

    identity: int
    clock_mhz: float
    fmax_mhz: float
    log: str
    bitstream: dict[str, bytes]


def _divisor(mhz: float) -> int | None:
    """The UART's clocks for a bit, if this clock suits it."""
    divisor = round(exact := mhz * 1e6 / BAUD)
    return divisor if divisor >= 4 and abs(exact / divisor - 1) <= _BAUD_ERROR else None


def _pll_clock(kind: type[Pll], reference: float, most: float) -> tuple[float, Pll]:
    """The fastest up to ``most`` that suits the UART."""
    usable = [each for each in kind.choices(reference) if _divisor(each[0])]
    if not (slower := [each for each in usable if each[0] <= most]):
        raise InputError(f"this board's PLL makes {min(usable)[0]:.4g} MHz or more, not {most:g}")
    mhz, dividers = max(slower, key=lambda each: each[0])
    return mhz, kind(reference, dividers)


def _build(kind: type[Served], config: Config, board: Board, most_mhz: float | None) -> _Built:
    """On the board's own clock, or else on a PLL."""
    platform = pkgutil.resolve_name(board.platform)()
    flow, mhz, pll = flow_of(platform), platform.default_clk_frequency / 1e6, None
    if most_mhz is not None:
        mhz, pll = _pll_clock(flow.pll, mhz, most_mhz)
    if not (divisor := _divisor(mhz)):
        raise InputError(f"a clock of {mhz:g} MHz cannot make {BAUD} baud")
    top = BoardTop(core := kind(config, divisor), board, pll)
    _log.info("synthesizing, placing and routing for %.2f MHz; this takes minutes", mhz)
    with tempfile.TemporaryDirectory(prefix="orbgrand-") as scratch:
        plan = platform.build(top, name=NAME, do_build=False, **flow.options(config, platform))
        log = route(folder := plan.extract(scratch), flow, mhz)
        fmax = float(re.findall(r"Max frequency for clock.*: (\S+) MHz", log)[-1])
        bitstream = {f"{NAME}.{flow.suffix}": pack(Path(folder), flow)} if fmax >= mhz else {}
    return _Built(core.identity, mhz, fmax, log, bitstream)


def _fastest(config: Config, board: Board) -> _Built:
    """A tester on the first of ever slower clocks that it meets."""
    most: float = _FASTEST_MHZ
    while not (built := _build(SerialTester, config, board, most)).bitstream:
        _log.info("that placement reaches %.2f MHz", built.fmax_mhz)
        most = _NEXT_TRY * built.fmax_mhz
    return built


def _check_link(config: Config) -> None:
    """Refuse a decoder whose frames the serial link cannot carry."""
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


def build_bitstream(
    config: Config,
    board: str | Board,
    folder: str | os.PathLike[str],
    *,
    tester: bool = False,
    clock_mhz: float | None = None,
) -> list[Path]:
    """Write a bitstream, its manifest and nextpnr's log into a folder, and return their paths.

    Nothing is written if the design does not fit or does not meet its clock.

    Args:
        tester: Put the decoder into an error-rate tester, on a PLL.
        clock_mhz: The most for that PLL; left out, the fastest that meets timing.
    """
    if isinstance(board, str) and board not in BOARDS:
        raise InputError(f"the board must be one of {', '.join(BOARDS)}, not {board!r}")
    if clock_mhz is not None and not tester:
        raise InputError("only a --tester takes a --clock: a decoder runs on the board's own")
    if clock_mhz is not None and not 0 < clock_mhz < inf:
        raise InputError(f"the clock must be a positive number of MHz, not {clock_mhz:g}")
    if not tester:
        _check_link(config)
    require_package("amaranth-boards", "boards")
    chosen = BOARDS[board] if isinstance(board, str) else board
    if tester and clock_mhz is None:
        built = _fastest(config, chosen)
    else:
        built = _build(SerialTester if tester else SerialDecoder, config, chosen, clock_mhz)
    if not built.bitstream:
        remedy = "a lower --clock, or none" if tester else "fewer --checkers or a lower limit"
        raise InputError(
            f"timing is not met: the design reaches {built.fmax_mhz:.2f} MHz, and the clock is "
            f"{built.clock_mhz:.2f} MHz; choose {remedy}"
        )
    manifest = {
        "format_version": MANIFEST_VERSION,
        "generator": f"orbgrand {__version__}",
        "platform": chosen.platform,
        "tester": tester,
        "identity": built.identity,
        "baud": BAUD,
        "clock_mhz": built.clock_mhz,
        "fmax_mhz": built.fmax_mhz,
        "cells": {cell: counts for cell, counts in utilisation(built.log).items() if counts[0]},
        **describe(config),
    }
    files: dict[Path, str | bytes] = {
        **{Path(folder, name): bits for name, bits in built.bitstream.items()},
        Path(folder, f"{NAME}.json"): json.dumps(manifest, indent=2) + "\n",
        Path(folder, f"{NAME}.log"): built.log,
    }
    write_files(files)
    return list(files)
