"""The error-rate tester: what it adds to a decoder, and how fast it would run on a board."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from measuring import EBCH, Blocks, command, remembered, rows, table
from orbgrand.hw import verilog
from orbgrand.model import Config, load_code
from orbgrand.synth import implement
from orbgrand.system.cache import source_digest

# A board, a design and its clock.
BUILDS = (
    ("tang-nano-9k", "golay:24,12 --llrs-per-beat 1", ""),
    ("ulx3s-45f", EBCH, ""),
    ("ulx3s-85f", f"{EBCH} --llrs-per-beat 32 --cores 2", "--clock 90"),
)


@remembered
def _synthesized(top: str) -> list[Any]:
    text = verilog(Config(load_code(EBCH)), name="dut", top=top)
    used = implement(text, "dut", route=False)
    return [used.luts, used.flip_flops, used.ram_blocks]


@remembered
def _clock(options: str, _sources: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        words = [*command(f"board {options} --tester"), "-o", folder]
        subprocess.run(words, stdout=subprocess.DEVNULL, check=True)
        return json.loads(Path(folder, "orbgrand.json").read_text())["clock_mhz"]


def tester() -> Blocks:
    def line(board: str, design: str, clock: str) -> list[str]:
        [row] = rows(f"simulate {design} --backend tester --ebn0 5.5 --frames 500000")
        mhz, cycles = (
            _clock(f"{board} {design} {clock}", source_digest("boards")),
            row["mean_cycles"],
        )
        named = f"`{board} {design} {clock}".strip() + "`"
        return [named, f"{mhz:.1f}", f"{cycles:.2f}", f"{mhz / cycles:.1f}"]

    added = (a - b for a, b in zip(_synthesized("tester"), _synthesized("decoder"), strict=True))
    headings = "`board`", "MHz", "cycles", "million frames a second"
    return {
        "tester-area": table(["LUTs", "FFs", "RAMs"], [[*added]]),
        "tester": table(headings, (line(*each) for each in BUILDS)),
    }


SECTIONS = (tester,)
