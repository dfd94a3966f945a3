"""The time and memory of ``generate``, and the area, at n = 128 and at eight times that."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from orbgrand.synth import implement
from tables import print_table

CODES = ("ebch:128,106", "ebch:1024,1003")


def generate(code: str, engine: str, folder: str) -> tuple[float, int]:
    """The seconds and the peak megabytes of one run, its helper process included."""
    command = [sys.executable, "-m", "orbgrand", "generate", code, "--engine", engine]
    start = time.perf_counter()
    process = subprocess.Popen([*command, "-o", folder, "--name", "dut"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("generate failed")
    return time.perf_counter() - start, usage.ru_maxrss // 1024


def main() -> None:
    lines = []
    with tempfile.TemporaryDirectory() as folder:
        generate(CODES[0], "filter", folder)  # Warms the tools' caches.
        for engine in ("filter", "solve"):
            for code in CODES:
                seconds, megabytes = generate(code, engine, folder)
                text = Path(folder, "dut.v").read_text()
                area = implement(text, "dut", target="ecp5-85f", route=False)
                cells = area.luts, area.flip_flops, area.ram_blocks
                lines.append([code, engine, f"{seconds:.1f}", megabytes, *cells])
    print_table("Growth with n", "code engine seconds MB LUTs FFs RAMs".split(), *lines)


if __name__ == "__main__":
    main()
