"""The wide decoder: triage where it could go wrong, its rate, and its bounds."""

from itertools import product

import numpy as np
import pytest

from orbgrand.hw import Decoder
from orbgrand.model import Code, Config, InputError, decode_plain, gf2, load_code, search_cycles
from orbgrand.model.config import design_of
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import packet, planted
from orbgrand.sim import RtlDecoder
from orbgrand.sim.benches.amaranth_bench import record_amaranth
from orbgrand.sim.benches.traffic import Traffic

WIDE = {"llrs_per_beat": 32, "frame_buffers": 8, "engine": "solve"}
ZERO_COLUMN = Code.from_parity_check([[1, 0, 1, 0, 1, 1], [0, 0, 1, 1, 0, 1], [0, 0, 0, 1, 1, 1]])
TWIN_COLUMNS = Code.from_parity_check([[1, 1, 1, 0, 0, 1], [0, 0, 1, 1, 0, 1], [0, 0, 0, 1, 1, 1]])
TRIAGE = {
    "distance 1": (Config(ZERO_COLUMN, **WIDE), 0),
    "distance 2": (Config(TWIN_COLUMNS, **WIDE), 0),
    "distance 3": (Config(load_code("hamming:7,4"), **WIDE), 3),
    "distance 4": (Config(load_code("ebch:8,4"), **WIDE), 6),
    "a limit below the rank": (Config(load_code("ebch:8,4"), max_weight=2, **WIDE), 2),
    # Pattern 5 is (4), and (1,3) of the same weight is past the limit.
    "a budget inside a weight": (Config(load_code("ebch:8,4"), budget=5, **WIDE), 4),
}


@pytest.mark.parametrize("case", TRIAGE)
@pytest.mark.long
@pytest.mark.sampled(3)
def test_triage_gives_the_plain_decoder_s_result_for_a_lone_error_at_every_rank(case):
    (config, reach), rng = TRIAGE[case], np.random.default_rng(0)
    n, frames = config.code.n, []
    assert design_of(config).triage.ranks == reach
    for levels, position in product([1, 2, 31], range(n)):  # Few levels make many ties.
        frames.append(rng.integers(1, levels + 1, n) * np.where(np.arange(n) == position, -1, 1))
    recording = record_amaranth(
        Decoder(config), [packet(config, f) for f in frames], Traffic(), 3000
    )
    expected = [decode_plain(config, frame) for frame in frames]
    assert [output[1:3] for output in recording.outputs] == [
        (gf2.pack(each.word), each.found | each.weight << 16) for each in expected
    ]
    for frame, result in zip(frames, expected, strict=True):
        settled = result.found and len(result.ranks) <= 1 and result.weight <= reach
        assert settled != bool(list(search_cycles(config, frame)))


@pytest.mark.long
@pytest.mark.parametrize("lanes", [32, 8])
@pytest.mark.sampled(2)
def test_a_pool_keeps_its_latency_bounds_and_a_wide_one_takes_a_frame_a_clock(lanes):
    options = {"max_weight": 14, "max_cycles": 20, "cores": 2, "llrs_per_beat": lanes}
    config = Config(load_code("ebch:16,7"), engine="solve", frame_buffers=2 * lanes, **options)
    rtl, rng, facts = RtlDecoder(config), np.random.default_rng(0), describe(config)
    hard = [planted(config, (2, 3, 4, 5), rng), *rng.integers(-31, 32, (400, 16))]
    full, alone = rtl.decode(hard), rtl.decode(hard, one_at_a_time=True)
    assert 0.6 < (full.departed - full.arrived).max() / facts["worst_case_latency"] <= 1
    assert 0.8 < (alone.departed - alone.arrived).max() / facts["idle_latency"] <= 1
    if design_of(config).wide:
        easy = rtl.decode([planted(config, (i % 15,)[: i % 15], rng) for i in range(300)])
        assert set(np.diff(easy.departed)) == {1} and easy.weights.max() == 14


@pytest.mark.long
def test_the_latency_bounds_hold_with_soft_output_and_messages():
    options = {"max_weight": 12, "max_cycles": 22, "cores": 2, "llrs_per_beat": 1}
    config = Config(load_code("polar:16,11"), soft_output=True, emit="message", **options)
    rtl, facts = RtlDecoder(config), describe(config)
    frames = np.random.default_rng(0).integers(-31, 32, (300, 16))
    for alone, bound in ((False, "worst_case_latency"), (True, "idle_latency")):
        results = rtl.decode(frames, one_at_a_time=alone)
        assert (results.departed - results.arrived).max() <= facts[bound] and results.late.any()


@pytest.mark.parametrize("metric", ["logistic", "ml"])
def test_deep_buffers_need_a_wide_bus(metric):
    with pytest.raises(InputError, match="lower --frame-buffers, or raise --llrs-per-beat"):
        Config(ZERO_COLUMN, metric=metric, frame_buffers=128)
