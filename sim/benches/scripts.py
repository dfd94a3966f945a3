"""Benches for a design with nothing but an AXI4-Lite port: a script of accesses."""

import struct
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

from ...system.processes import run_tool
from .standalone import filled_template, table_lines
from .verilator import build_simulator

WRITE, READ, AWAIT = range(3)


class Access(NamedTuple):
    """A ``WRITE`` of the data; a ``READ``; or reads that ``AWAIT`` zeros in the data's bits."""

    kind: int
    address: int
    data: int = 0


class ScriptBench:
    """Verilog with top module ``name``, compiled by Verilator."""

    def __init__(self, verilog: str, name: str) -> None:
        main = files(__package__).joinpath("script_bench.cpp").read_text()
        self._program = build_simulator(verilog, name, main=main)

    def run(self, script: Sequence[Access], clocks: int) -> dict[int, int]:
        """What each address answered last. A design that takes more ``clocks`` has hung."""
        data = b"".join(struct.pack("<3I", *each) for each in script)
        command = [str(self._program), str(min(clocks, 2**63))]
        return dict(struct.iter_unpack("<2I", run_tool("the Verilator bench", command, stdin=data)))


def script_bench(name: str, script: Sequence[Access], clocks: int, frames: int) -> str:
    """A self-checking bench in plain Verilog, in which a read must answer with its data."""
    lines = [kind << 46 | address << 32 | data for kind, address, data in script]
    vectors = "\n".join(table_lines("script", 48, lines))
    facts = {"lines": len(lines), "timeout": min(clocks, 2**31 - 1), "frames": frames}
    return filled_template("script_bench.v", name=name, vectors=vectors, **facts)
