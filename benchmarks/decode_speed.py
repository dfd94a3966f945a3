"""``decode`` of a capture beside ``simulate`` of as many frames, as whole commands."""

import tempfile
from pathlib import Path

import numpy as np

from commands import timed
from orbgrand.model import load_code, noisy_frames
from tables import print_table

CODE, EBN0_DB, FRAMES = "ebch:128,106", 4.5, 200_000


def main() -> None:
    _, llrs = noisy_frames(load_code(CODE), EBN0_DB, FRAMES)
    with tempfile.TemporaryDirectory() as name:
        folder, lines = Path(name), []
        np.save(folder / "frames.npy", llrs)
        np.save(folder / "ten times.npy", np.tile(llrs, (10, 1)))
        np.savetxt(folder / "frames.csv", llrs, "%d", ",")
        for metric in ("logistic", "llr"):
            simulate = "simulate", CODE, f"--metric={metric}", f"--ebn0={EBN0_DB}"
            timed(*simulate, "--frames=1")  # Compiles, if it has to.
            runs = {"simulate": timed(*simulate, f"--frames={FRAMES}")}
            for file in sorted(folder.iterdir()):
                runs[f"decode {file.name}"] = timed("decode", CODE, f"--metric={metric}", str(file))
            for command, (seconds, megabytes) in runs.items():
                ratio = seconds / runs["simulate"][0]
                lines.append([metric, command, f"{seconds:.1f}", f"{ratio:.2f}", megabytes])
    print_table(f"{FRAMES} frames", ["metric", "command", "seconds", "ratio", "MB"], *lines)


if __name__ == "__main__":
    main()
