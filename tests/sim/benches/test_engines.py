"""Both engines' gateware against the plain decoder, and their deadline."""

from dataclasses import replace
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import Phase, given, settings

from orbgrand.model import Code, Config, decode, decode_plain, gf2, load_code, search_cycles
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import planted
from orbgrand.model.rules.constrained import ENGINES
from orbgrand.sim import RtlDecoder
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.frames import corner_packets
from orbgrand.sim.trials.verification import cosimulate
from support import configs, long

# Position 2 is in no check, and positions 0 and 1 have the same column.
TINY = Code.from_parity_check(
    [[1, 1, 0, 0, 1, 0, 1, 0, 1], [1, 1, 0, 1, 0, 0, 0, 1, 1], [0, 0, 0, 1, 1, 1, 0, 0, 1]]
)


@pytest.mark.long
@settings(max_examples=8, phases=[Phase.generate])
@given(configs())
def test_random_designs_follow_the_model(config):
    packets = list(islice(corner_packets(config, 0), 10))
    assert cosimulate(config, packets, Traffic(), simulator="amaranth").mismatch is None


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.sampled(2)
def test_every_sign_pattern_of_a_tiny_code(engine):
    config = Config(TINY, engine=engine, budget=9, llrs_per_beat=2)
    orders = [np.arange(1, 10), np.arange(9, 0, -1), np.array([2, 1, 1, 2, 2, 1, 3, 3, 1])]
    frames = [(1 - 2 * gf2.unpack(s, 9).astype(int)) * m for s, m in product(range(512), orders)]
    results, expected = RtlDecoder(config).decode(frames), [decode_plain(config, f) for f in frames]
    assert results.words.tolist() == [each.word.tolist() for each in expected]
    assert list(results.found) == [each.found for each in expected]
    assert list(results.weights) == [each.weight for each in expected]
    assert 0 < results.found.sum() < len(frames)


@pytest.mark.parametrize(("engine", "deadline"), [long("filter", 60), ("solve", 36)])
@pytest.mark.sampled(2)
@pytest.mark.long
def test_a_deadline_bounds_the_latency_and_the_model_predicts_the_word(engine, deadline):
    code, rng = load_code("ebch:32,16"), np.random.default_rng(0)
    config = Config(code, engine=engine, max_weight=45, max_cycles=deadline, llrs_per_beat=4)
    frames = [planted(config, (1, 2, 3), rng), *rng.integers(-31, 32, (300, 32))]
    rtl, expected = RtlDecoder(config), [decode(config, frame) for frame in frames]
    results = rtl.decode(frames)
    assert results.words.tolist() == [each.word.tolist() for each in expected]
    assert list(zip(results.found, results.late, strict=True)) == [
        (each.found, each.late) for each in expected
    ]
    assert 0 < results.late.sum() < len(frames)
    if engine == "solve":
        unhurried = replace(config, max_cycles=None)
        assert any(
            each.found and each.ranks != decode(unhurried, frame).ranks
            for each, frame in zip(expected, frames, strict=True)
        )

    facts, alone = describe(config), rtl.decode(frames, one_at_a_time=True)
    slowest = (results.departed - results.arrived).max()
    assert 0.8 * facts["worst_case_latency"] < slowest <= facts["worst_case_latency"]
    assert (alone.departed - alone.arrived).max() <= facts["idle_latency"]
    # The bound is for a search of the full length that flips nine ranks; this frame flips three.
    saved = deadline - len(list(search_cycles(config, frames[0]))) + 9 - 3
    assert alone.departed[0] - alone.arrived[0] == facts["idle_latency"] - saved
