"""A long run of the exported Verilog against the golden model."""

from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from ...model import gf2
from ...model.channel import noisy_frames
from ...model.config import Config
from ...model.errors import check_range
from ...model.packets import expected_output, packet
from ...system.processes import run_jobs
from .compare import Mismatch, output_mismatches
from .frames import corner_packets
from .native import RtlDecoder
from .traffic import Recording, Traffic
from .verification import BENCH_TOP

_RUN_FRAMES = 10_000
_EBN0_DB = (4, 7)
_PAUSE_CHANCES = (0, 0.05, 0.5, 0.9)
# One frame in this many is an edge case, and one has a random length.
_ODD_EVERY = 100


def _run(rtl: RtlDecoder, first: int, frames: int, seed: int) -> Mismatch | None:
    config, rng = rtl.config, np.random.default_rng([seed, first])
    seed, ebn0_db = int(rng.integers(2**31)), rng.uniform(*_EBN0_DB)
    _, llrs = noisy_frames(config.code, ebn0_db, frames, seed=seed, llr_bits=config.llr_bits)
    packets = [packet(config, frame) for frame in llrs]
    for corner in islice(corner_packets(config, seed), frames // _ODD_EVERY):
        length = config.llrs_per_beat * int(rng.integers(1, 2 * config.beats + 1))
        for data in (corner, rng.bytes(length)):
            packets[rng.integers(frames)] = data
    idle, stall = rng.choice(_PAUSE_CHANCES, 2).tolist()
    results = rtl.stream(packets, Traffic(idle, stall, seed))
    words = map(gf2.pack, results.words)
    outputs = list(zip(results.departed.tolist(), words, results.tuser.tolist(), strict=True))
    soft = zip(results.departed.tolist(), map(bytes, results.soft_packets), strict=True)
    recording = Recording(outputs, list(soft) * config.soft_output)
    expected = [expected_output(config, each) for each in packets]
    mismatch = next(output_mismatches(expected, recording), None)
    return mismatch and replace(mismatch, frame=first + mismatch.frame)


def soak(
    config: Config,
    *,
    frames: int = 1_000_000,
    seed: int = 0,
    verilog: str | None = None,
    name: str = BENCH_TOP,
) -> Mismatch | None:
    """Stream noisy, misframed and extreme frames under random stalls; return the first difference.

    The frames go in runs, each from a reset and with its own noise level and traffic.

    Args:
        verilog: Run this text, with top module ``name``, and not a fresh export.
    """
    starts = range(0, check_range("the number of frames", frames, 1), _RUN_FRAMES)
    check_range("the seed", seed, 0)
    rtl = RtlDecoder(config, verilog=verilog, name=name)
    jobs = (
        (
            first,
            partial("frames from {}".format, first),
            partial(_run, rtl, first, min(_RUN_FRAMES, frames - first), seed),
        )
        for first in starts
    )
    return next(filter(None, run_jobs(jobs, len(starts), None).values()), None)
