"""The speed of the models, and long runs of the Verilog against them."""

import os
import subprocess
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from timeit import timeit
from typing import Any

import numpy as np

from measuring import EBCH, Blocks, command, remembered, table
from orbgrand.model import Config, load_code, noisy_frames
from orbgrand.sim import decode_frames, simulate
from orbgrand.system.cache import source_digest
from products import IEEE

SOAKS = {
    f"{EBCH} --metric ml": 300_000,
    f"{EBCH} --metric ml --llrs-per-beat 128 --cores 8": 200_000,
    f"{EBCH} --metric ml --checkers 5": 200_000,
    "bch:63,45 --metric ml --min-gap 3 --checkers 3 --llrs-per-beat 2": 300_000,
    "golay:24,12 --metric ml --llrs-per-beat 1": 500_000,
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
    "ebch:32,26 --metric chase --soft-output --llrs-per-beat 32": 500_000,
    "ebch:64,57 --metric chase --soft-output --llrs-per-beat 16 --dma --tag-bits 12": 300_000,
    "ebch:32,26 --metric chase --product --llrs-per-beat 32": 5_000,
    "ebch:16,11 --metric chase --product --column-code spc:9,8 --dma --emit message": 20_000,
    "ebch:64,57 --product --count-flips": 2_000,
    f"{IEEE} --emit message --tag-bits 8": 20_000,
}
_FRAMES, _EBN0_DB, _ROUNDS = 1_000_000, 4.5, 3


@remembered
def _soaked(design: str, frames: int) -> str:
    """A difference ends the run with an error."""
    words = command(f"soak {design} --frames {frames}")
    return subprocess.run(words, stdout=subprocess.PIPE, check=True, text=True).stdout


def soak() -> Blocks:
    passed = [frames for design, frames in SOAKS.items() if _soaked(design, frames)]
    return {"soak": table(["designs", "frames"], [[len(passed), sum(passed)]])}


def _on_one_core() -> None:
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])


def _runs(metric: str, llrs: Any, array: Path, text: Path) -> list[Callable[[], object]]:
    """The Monte Carlo, ``decode_frames``, and ``decode`` on each file."""
    config = Config(load_code(EBCH), metric=metric)
    words = command(f"decode {EBCH} --metric {metric}")
    run = partial(subprocess.run, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
    return [
        partial(simulate, [config], [_EBN0_DB], frames=_FRAMES, workers=1),
        partial(decode_frames, config, llrs),
        partial(run, [*words, array]),
        partial(run, [*words, array], preexec_fn=_on_one_core),
        partial(run, [*words, text]),
    ]


@remembered
def _seconds(metrics: tuple[str, ...], _sources: str) -> list[list[float]]:
    """Each metric's runs. They take turns, so that a busy spell favours none."""
    llrs = noisy_frames(load_code(EBCH), _EBN0_DB, _FRAMES)[1]
    with tempfile.TemporaryDirectory() as folder:
        np.save(array := Path(folder, "frames.npy"), llrs)
        np.savetxt(text := Path(folder, "frames.csv"), llrs, "%d", ",")
        runs = [_runs(metric, llrs, array, text) for metric in metrics]
        rounds = [[[timeit(run, number=1) for run in row] for row in runs] for _ in range(_ROUNDS)]
    return np.min(rounds, axis=0).tolist()


def speed() -> Blocks:
    metrics = "logistic", "llr", "ml"
    measured = zip(metrics, _seconds(metrics, source_digest("inputs", "cli")), strict=True)
    lines = ([f"`{name}`", *(f"{each:.2f}" for each in seconds)] for name, seconds in measured)
    decodes = "`decode` of `.npy`", "the same on one core", "`decode` of text"
    return {"speed": table(["metric", "`simulate`", "`decode_frames`", *decodes], lines)}


SECTIONS = (soak, speed)
