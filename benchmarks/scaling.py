"""The time and memory of ``generate``, and the area, at n = 128 and at eight times that."""

import tempfile
from pathlib import Path

from commands import timed
from orbgrand.synth import implement
from tables import print_table

CODES = ("ebch:128,106", "ebch:1024,1003")


def generate(code: str, engine: str, folder: str) -> tuple[float, int]:
    return timed("generate", code, "--engine", engine, "-o", folder, "--name", "dut")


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
