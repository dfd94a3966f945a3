"""The native Verilator bench: thousands of frames through exported Verilog."""

import struct
from collections.abc import Iterable
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from amaranth.lib import wiring
from numpy.typing import NDArray

from ...hw.emit.netlist import ports_of
from ...system.processes import run_tool
from .traffic import Traffic
from .verilator import build_simulator

RegisterWrite = tuple[int, int]

# However slow the random stalls, a working design is heard from within this many more clocks.
_STALLED_CLOCKS = 1_000_000


class Sent(NamedTuple):
    """A frame: its bytes, whether it has ``tlast``, and the beats that answer it on
    ``m_axis`` and on the soft stream; and its first beat's ``tuser`` and ``tid``."""

    data: bytes
    last: bool
    words: int
    soft: int
    tag: int = 0
    mode: int = 0


class Run(NamedTuple):
    """What the bench saw, as records.

    Attributes:
        frames: The ``clock`` of each frame's last beat, and the clocks that its beats ``waited``.
        words, soft: Each beat of an output: when it was first ``offered``, the ``clock`` on which
            it was taken, and its ``user``, ``tag``, ``mode``, ``last`` and ``data``.
    """

    frames: NDArray[Any]
    words: NDArray[Any]
    soft: NDArray[Any]


class NativeBench:
    """Verilog with top module ``name`` and a component's ports, compiled. With ``empty_ends``,
    a packet may end in a beat that keeps no byte."""

    def __init__(
        self, component: wiring.Component, verilog: str, name: str, *, empty_ends: bool = False
    ) -> None:
        bits = {port: len(signal) for port, (_, signal) in ports_of(component).items()}
        sizes = {
            "BEAT_BYTES": bits["s_axis_tdata"] // 8,
            "WORD_BYTES": bits["m_axis_tdata"] // 8,
            "SOFT_BYTES": bits.get("m_axis_soft_tdata", 0) // 8,
            "USER_BITS": bits.get("m_axis_tuser", 0),
            "ID_BITS": bits.get("m_axis_tid", 0),
            "KEEP": int("s_axis_tkeep" in bits),
            "EMPTY_ENDS": int(empty_ends and "s_axis_tkeep" in bits),
            "REGISTERS": int("s_axil_awaddr" in bits),
        }
        main = "".join(f"#define {key} {value}\n" for key, value in sizes.items())
        main += files(__package__).joinpath("native_bench.cpp").read_text()
        self._program = build_simulator(verilog, name, main=main)
        beat = [
            ("offered", "<i8"),
            ("clock", "<i8"),
            ("user", "<u4"),
            ("tag", "<u8"),
            ("mode", "u1"),
            ("last", "?"),
        ]
        self._records = [
            np.dtype([("clock", "<i8"), ("waited", "<i8")]),
            np.dtype([*beat, ("data", "u1", (sizes["WORD_BYTES"],))]),
            np.dtype([*beat, ("data", "u1", (sizes["SOFT_BYTES"],))]),
        ]

    def run(
        self, items: Iterable[Sent | RegisterWrite], traffic: Traffic, in_flight: int, patience: int
    ) -> Run:
        """Send frames and register writes, with at most ``in_flight`` frames unanswered unless that
        is 0. A design that is silent for more than ``patience`` clocks has hung."""
        timeout = min(patience + _STALLED_CLOCKS, 2**63)
        settings = [traffic.idle, traffic.stall, traffic.seed, in_flight, timeout, traffic.period]
        data = b"".join(
            struct.pack("<4I2Q", len(each.data), *each[1:]) + each.data
            if isinstance(each, Sent)
            else struct.pack("<4I2Q", 0, *each, 0, 0, 0)
            for each in items
        )
        output = run_tool("the Verilator bench", [self._program, *map(str, settings)], stdin=data)
        parts, start = [], 0
        for record in self._records:
            [size] = struct.unpack_from("<Q", output, start)
            parts.append(np.frombuffer(output, record, size // record.itemsize, start + 8))
            start += 8 + size
        return Run(*parts)
