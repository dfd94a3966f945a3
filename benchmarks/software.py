"""The speed of the models, and long runs of the Verilog against them."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from measuring import EBCH, Blocks, command, remembered, table
from orbgrand.model import Config, load_code, noisy_frames
from orbgrand.sim import simulate

SOAKS = {
    f"{EBCH} --metric ml": 300_000,
    f"{EBCH} --metric ml --llrs-per-beat 128 --checkers 2 --cores 8": 200_000,
    f"{EBCH} --metric llr": 200_000,
    f"{EBCH} --engine solve": 200_000,
    "ebch:64,51 --metric ml --guess-size 2 --llrs-per-beat 64 --checkers 2 --cores 2": 2_000_000,
    "ebch:64,51 --metric ml --guess-size 2 --programmable": 200_000,
    "crc:64,48,name=X-25 --metric ml --guess-size 2 --min-gap 8 --dma": 300_000,
    "ebch:64,57 --engine solve --max-weight 28 --llrs-per-beat 16": 1_000_000,
    "ebch:64,51 --budget 1000 --checkers 2 --llrs-per-beat 16": 600_000,
    "ebch:64,57 --soft-output --max-weight 16": 100_000,
}
_FRAMES, _EBN0_DB = 400_000, 4.5


@remembered
def _soaked(design: str, frames: int) -> str:
    """A difference ends the run with an error."""
    words = command(f"soak {design} --frames {frames}")
    return subprocess.run(words, stdout=subprocess.PIPE, check=True, text=True).stdout


def soak() -> Blocks:
    lines = [[f"`{design}`", frames] for design, frames in SOAKS.items() if _soaked(design, frames)]
    return {"soak": table(["design", "frames"], [*lines, ["all", sum(SOAKS.values())]])}


@remembered
def _rates(metric: str) -> list[float]:
    """Frames a second of the Monte Carlo, and of ``decode`` on an array and on text."""
    config = Config(load_code(EBCH), metric=metric)
    simulate([config], [_EBN0_DB], frames=1)  # Compiles, if it has to.
    start = time.perf_counter()
    simulate([config], [_EBN0_DB], frames=_FRAMES, workers=1)
    seconds, llrs = [time.perf_counter() - start], noisy_frames(config.code, _EBN0_DB, _FRAMES)[1]
    with tempfile.TemporaryDirectory() as folder:
        np.save(array := Path(folder, "frames.npy"), llrs)
        np.savetxt(text := Path(folder, "frames.csv"), llrs, "%d", ",")
        for file in (array, text):
            start, words = time.perf_counter(), command(f"decode {EBCH} --metric {metric}")
            subprocess.run([*words, file], capture_output=True, check=True)
            seconds.append(time.perf_counter() - start)
    return [int(round(_FRAMES / each, -3)) for each in seconds]


def speed() -> Blocks:
    lines = ([f"`{metric}`", *_rates(metric)] for metric in ("logistic", "llr", "ml"))
    return {
        "speed": table(["metric", "`simulate`", "`decode` of `.npy`", "`decode` of text"], lines)
    }


SECTIONS = (soak, speed)
