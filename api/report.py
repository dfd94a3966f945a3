"""Throughput and resources for several configurations."""

import logging
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from typing import Any

import numpy as np

from orbgrand.hw import verilog
from orbgrand.model import Config, decode, noisy_frames
from orbgrand.sim import RtlDecoder
from orbgrand.synth.fpga import implement

_log = logging.getLogger("orbgrand")


def report(
    configs: Sequence[Config], *, ebn0_db: float, frames: int, seed: int, route: bool
) -> list[dict[str, Any]]:
    """A row for each configuration: cycles from its Verilog, resources from Yosys and nextpnr."""

    def measure(config: Config, text: str) -> dict[str, Any]:
        _, llrs = noisy_frames(config.code, ebn0_db, frames, seed=seed, llr_bits=config.llr_bits)
        _log.info("p = %d: simulating %d frames", config.p, frames)
        departed = RtlDecoder(config, verilog=text, name="dut").decode(llrs).departed
        _log.info("p = %d: synthesizing", config.p)
        return {
            "constraints": config.p,
            "mean_queries": float(np.mean([decode(config, frame).queries for frame in llrs])),
            "mean_cycles": float(departed[-1] + 1) / frames,
            **asdict(implement(text, "dut", route=route)),
        }

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        jobs = [pool.submit(measure, config, verilog(config, name="dut")) for config in configs]
        return [job.result() for job in jobs]
