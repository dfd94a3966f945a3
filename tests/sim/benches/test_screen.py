"""The ``ml`` engine's screen: beside each option, on every clock, and what it buys."""

from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from orbgrand.model import Config, decode, load_code, noisy_frames, search_cycles
from orbgrand.model.config import design_of
from orbgrand.model.designs.search.design import Searching
from orbgrand.model.engines.ml.engine import Likeliest
from orbgrand.model.ports.packets import packet
from orbgrand.sim import soak
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.frames import corner_packets
from orbgrand.sim.trials.verification import cosimulate
from support import long, random_code

CODE = random_code(57, 16)


def hard_frames(config, count):
    """Frames whose searches reach pairs and triples; the last have equal magnitudes, or zeros."""
    llrs = noisy_frames(config.code, 0.5, count, seed=1, llr_bits=config.llr_bits)[1]
    llrs[-1], llrs[-2, ::3] = np.sign(llrs[-1]), 0
    return llrs


@pytest.mark.parametrize(
    "options",
    [
        long({}),
        long({"min_gap": 0, "checkers": 2, "llr_bits": 3}),
        long({"min_gap": 3, "checkers": 5, "guess_size": 4, "max_cycles": 400}),
        long({"checkers": 16, "llr_bits": 8, "llrs_per_beat": 4}),
        long({"false_accept": 2**-3, "checkers": 3, "frame_buffers": 8}),
        long({"programmable": True, "cores": 2}),
        long({"llrs_per_beat": 64, "cores": 9, "frame_buffers": 16}),
        long({"max_latency": 300, "dma": True}),
    ],
    ids=str,
)
@pytest.mark.sampled(8)
def test_a_screened_search_follows_the_model(options):
    config = Config(CODE, metric="ml", **options)
    assert design_of(config).engine.screened_steps
    packets = [packet(config, each) for each in hard_frames(config, 12)]
    packets += islice(corner_packets(config, 0), 6)
    assert cosimulate(config, packets, Traffic(), simulator="icarus").mismatch is None


@pytest.mark.long
def test_a_screened_core_decodes_every_code_that_is_loaded():
    """Those with fewer checks leave the screen's rows empty."""
    assert soak(Config(CODE, programmable=True), frames=3000) is None


def test_few_frame_buffers_leave_the_screen_and_its_table_out():
    steps = (design_of(Config(CODE, frame_buffers=each)).engine.screened_steps for each in (4, 8))
    assert [*steps] == [0, 8]


class Unscreened(Likeliest):
    screened_steps = 0


@pytest.mark.parametrize("gap", [0, 1, 4])
def test_the_screen_keeps_the_winner_and_saves_most_clocks_of_long_searches(monkeypatch, gap):
    config = Config(load_code("ebch:128,106"), min_gap=gap)
    frames = noisy_frames(config.code, 3, 12, seed=2)[1]
    screened = [list(search_cycles(config, frame)) for frame in frames]
    for frame, cycles in zip(frames, screened, strict=True):
        result = decode(config, frame)
        assert not cycles or cycles[-1].best == (result.ranks if result.found else None)
    plain = replace(config, checkers=1)
    monkeypatch.setattr(Searching, "engine", Unscreened(rule=design_of(config).rule))
    clocks = [len(list(search_cycles(plain, frame))) for frame in frames]
    assert max(map(len, screened)) < max(clocks) / 2


def test_four_checkers_shorten_long_searches_and_cost_others_only_their_tree_of_comparisons():
    code = load_code("ebch:128,106")
    frames = noisy_frames(code, 3.5, 40, seed=3)[1]
    one, four = (
        np.array([len(list(search_cycles(Config(code, checkers=each), x))) for x in frames])
        for each in (1, 4)
    )
    assert (four - one).max() == 2 and four.max() < 0.85 * one.max()
