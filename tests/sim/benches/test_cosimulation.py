"""The whole decoder against the cycle model, on every clock."""

import re
from dataclasses import replace

import numpy as np
import pytest

from orbgrand.hw import verilog
from orbgrand.model import Config, load_code, search_cycles
from orbgrand.model.ports.packets import packet
from orbgrand.sim import RtlDecoder, verify
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.verification import cosimulate
from support import EBCH, EXPECTED, LLRS, long, random_code, text

SWEEP = {
    "n4": Config(random_code(4, 3), constraints=0, llrs_per_beat=16),
    "budget1": Config(random_code(5, 1), budget=1, llrs_per_beat=1, llr_bits=2, frame_buffers=2),
    "p0": Config(random_code(21, 12), constraints=0, budget=700, llrs_per_beat=2, checkers=3),
    "all-ones": Config(load_code("ebch:32,21"), constraints=3, budget=3000, llr_bits=8),
    "solve": Config(load_code("ebch:32,16"), engine="solve", max_weight=50),
    "solve-p0": Config(random_code(9, 3), engine="solve", constraints=0, max_cycles=24),
    "solve-p5": Config(
        random_code(21, 12), engine="solve", constraints=5, budget=700, checkers=3, llrs_per_beat=2
    ),
    "programmable": Config(load_code("ebch:16,7"), budget=300, llrs_per_beat=16, programmable=True),
    "wide": Config(
        load_code("bch:63,51,shorten=26"),
        engine="solve",
        max_weight=24,
        llrs_per_beat=32,
        cores=2,
        frame_buffers=4,
    ),
    "llr": Config(load_code("ebch:16,7"), metric="llr", max_weight=30, margin=3, checkers=2),
    "soft": Config(
        load_code("bch:15,7,shorten=1"), soft_output=True, max_weight=20, cores=2, llrs_per_beat=4
    ),
    "ml": Config(load_code("ebch:32,16"), metric="ml", checkers=2, guess_size=4),
    "ml-ties": Config(load_code("ebch:32,16"), metric="ml", checkers=2, guess_size=4, min_gap=0),
    "ml-wide": Config(
        load_code("golay:23,12"), metric="ml", min_gap=4, llrs_per_beat=32, cores=2, frame_buffers=4
    ),
    "cores": Config(random_code(11, 6), budget=60, llrs_per_beat=4, cores=3, max_cycles=28),
    "p-max": Config(load_code("bch:31,21"), constraints=10, max_weight=26, llrs_per_beat=4),
    "shallow": Config(
        random_code(70, 64), constraints=2, max_weight=12, llrs_per_beat=1, checkers=4
    ),
}


@pytest.mark.parametrize(
    ("name", "simulator"),
    [
        *((name, "amaranth") for name in SWEEP),
        ("ml", "verilator"),
        *(long(name, "verilator") for name in ("n4", "p0", "all-ones", "solve", "solve-p5", "llr")),
        *(long(name, "verilator") for name in ("programmable", "wide", "soft", "ml-wide")),
    ],
)
@pytest.mark.sampled(15)
def test_every_clock_matches(name, simulator):
    frames = 14 if simulator == "amaranth" else 60
    verdict = verify(SWEEP[name], simulator=simulator, frames=frames, seed=len(name))
    assert verdict.mismatch is None
    assert verdict.search_cycles > 100 and not verdict.skipped


def test_a_broken_design_fails_on_the_clock_where_it_first_shows():
    config = replace(SWEEP["p0"], budget=20, llrs_per_beat=1, checkers=1)
    good = verilog(config, name="dut")
    # Flip one bit of H in the table that the checkers read, at position 5.
    entry = re.search(r"by_position0\[5\] = 16'h(\w+);", good)
    broken = good.replace(entry[0], f"by_position0[5] = 16'h{int(entry[1], 16) ^ 1:x};")
    clean = np.arange(1, 22)
    noisy = clean * np.where(clean == 20, -1, 1)
    packets = [packet(config, llrs) for llrs in (clean, noisy)]
    shows = next(
        clock
        for clock, cycle in enumerate(search_cycles(config, noisy))
        if any(6 in pattern for pattern, _ in cycle.checks)
    )
    mismatch = cosimulate(
        config, packets, Traffic(), simulator="verilator", verilog=broken
    ).mismatch
    assert (mismatch.frame, mismatch.search_cycle) == (1, shows)
    assert f"cycle {mismatch.cycle}: frame 1, clock {shows}" in str(mismatch)


@pytest.mark.parametrize("options", [{"constraints": 3}, long({"engine": "solve"})], ids=str)
@pytest.mark.sampled(2)
def test_the_verilog_gives_every_reference_vector(options):
    results = RtlDecoder(Config(EBCH, **options)).decode(LLRS)
    assert [text(word) for word in results.words] == [row["word"] for row in EXPECTED]
    assert list(results.found) == [row["found"] == "1" for row in EXPECTED]
    assert list(results.weights) == [sum(map(int, row["ranks"].split())) for row in EXPECTED]


@pytest.mark.long
def test_the_longest_code():
    config = Config(random_code(1024, 64), constraints=2, max_weight=9, llrs_per_beat=4)
    verdict = verify(config, frames=8)
    assert verdict.mismatch is None and verdict.search_cycles > 100
