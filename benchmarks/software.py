"""The speed of the models, and long runs of the Verilog against them."""

import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit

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
    "crc:64,48,name=X-25 --metric ml --guess-size 2 --min-gap 8 --dma --tag-bits 64": 300_000,
    "ebch:64,57 --engine solve --max-weight 28 --llrs-per-beat 16": 1_000_000,
    "ebch:64,51 --budget 1000 --checkers 2 --llrs-per-beat 16": 600_000,
    "ebch:64,57 --soft-output --max-weight 16": 100_000,
    f"{EBCH} --metric ml --max-latency 300 --cores 2": 300_000,
    "crc:2080,2056,name=CRC-24/BLE --metric ml --variable-length --guess-size 2": 20_000,
    "crc:64,48,name=X-25 --metric ml --variable-length --min-gap 4 --frame-buffers 4": 200_000,
    "ehamming:128,120 --metric chase --suspects 4 --llrs-per-beat 128 --count-flips": 500_000,
    "ebch:64,57 --metric chase --soft-output --llrs-per-beat 16 --dma --tag-bits 12": 300_000,
    "ebch:32,26 --metric chase --product --llrs-per-beat 32": 5_000,
    "ebch:16,11 --metric chase --product --column-code spc:9,8 --dma --emit message": 20_000,
}
_FRAMES, _EBN0_DB, _ROUNDS = 400_000, 4.5, 5


@remembered
def _soaked(design: str, frames: int) -> str:
    """A difference ends the run with an error."""
    words = command(f"soak {design} --frames {frames}")
    return subprocess.run(words, stdout=subprocess.PIPE, check=True, text=True).stdout


def soak() -> Blocks:
    passed = [frames for design, frames in SOAKS.items() if _soaked(design, frames)]
    return {"soak": table(["designs", "frames"], [[len(passed), sum(passed)]])}


def _runs(metric: str, files: list[Path]) -> list[Callable[[], object]]:
    """The Monte Carlo, and ``decode`` on each file."""
    config, words = Config(load_code(EBCH), metric=metric), command(f"decode {EBCH}")
    decode = partial(subprocess.run, capture_output=True, check=True)
    return [
        partial(simulate, [config], [_EBN0_DB], frames=_FRAMES, workers=1),
        *(partial(decode, [*words, "--metric", metric, file]) for file in files),
    ]


@remembered
def _rates(metrics: tuple[str, ...]) -> list[list[int]]:
    """Each metric's frames a second. They take turns, so that a busy spell favours none."""
    llrs = noisy_frames(load_code(EBCH), _EBN0_DB, _FRAMES)[1]
    with tempfile.TemporaryDirectory() as folder:
        np.save(array := Path(folder, "frames.npy"), llrs)
        np.savetxt(text := Path(folder, "frames.csv"), llrs, "%d", ",")
        runs = [_runs(metric, [array, text]) for metric in metrics]
        rounds = [[[timeit(run, number=1) for run in row] for row in runs] for _ in range(_ROUNDS)]
    return (_FRAMES / np.min(rounds, axis=0)).round(-3).astype(int).tolist()


def speed() -> Blocks:
    metrics = "logistic", "llr", "ml"
    lines = ([f"`{name}`", *rates] for name, rates in zip(metrics, _rates(metrics), strict=True))
    return {
        "speed": table(["metric", "`simulate`", "`decode` of `.npy`", "`decode` of text"], lines)
    }


SECTIONS = (soak, speed)
