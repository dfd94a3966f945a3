"""Frames that arrive at a steady rate: how many are held up, and how many cut short."""

import numpy as np

from orbgrand.model import Config, load_code, noisy_frames
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import packet
from orbgrand.sim import RtlDecoder
from orbgrand.sim.benches.traffic import Traffic
from tables import print_table

CODE = load_code("ebch:128,106")
FRAMES = 30_000
WIDE = {"llrs_per_beat": 128, "cores": 4}
# Design options, then each Eb/N0 with the clocks from one frame to the next.
CASES = (
    ({}, [(5.5, 24), (4, 40), (4, 64)]),
    ({"max_cycles": 63}, [(4, 40), (4, 64), (-100, 64)]),
    (WIDE, [(5.5, 2), (5.5, 3), (4, 10)]),
)


def main() -> None:
    lines = []
    for options, points in CASES:
        config = Config(CODE, engine="solve", **options)
        rtl = RtlDecoder(config)
        design = [config.llrs_per_beat, config.cores, config.slots, config.max_cycles]
        for ebn0_db, period in points:
            sent, llrs = noisy_frames(CODE, ebn0_db, FRAMES)
            results = rtl.stream((packet(config, each) for each in llrs), Traffic(period=period))
            held_up = results.arrived >= np.arange(FRAMES) * period + config.beats
            wrong = (results.words != sent).any(axis=1)
            shares = (
                f"{each.mean():.1e}" if each.any() else 0 for each in (held_up, results.late, wrong)
            )
            latency = (
                (results.departed - results.arrived).max(),
                describe(config)["worst_case_latency"],
            )
            lines.append([*design, ebn0_db, period, *shares, *latency])
    headings = "L,cores,buffers,deadline,dB,period,held up,late,BLER,most latency,its bound"
    print_table(f"{FRAMES} frames a row", headings.split(","), *lines)


if __name__ == "__main__":
    main()
