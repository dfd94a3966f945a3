"""The chase metric's gateware, through its ports: its words, their clocks, and ``tready``."""

from dataclasses import replace
from functools import cache
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import Phase, given, settings

from orbgrand.hw import Decoder, verilog
from orbgrand.hw.emit.design import manifest
from orbgrand.model import Code, Config, load_code
from orbgrand.model.config import design_of
from orbgrand.model.designs.chase.design import Chaser
from orbgrand.model.ports.packets import expected_outputs, packet
from orbgrand.model.timing import DISTRIBUTED_DEPTH
from orbgrand.sim import soak, verify
from orbgrand.sim.benches.amaranth_bench import record_amaranth
from orbgrand.sim.benches.compare import output_mismatches
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.frames import corner_packets, in_packets
from orbgrand.sim.trials.verification import cosimulate
from support import chase_configs, long


def chase(code, suspects, lanes, list_size=None, **options):
    code = load_code(code) if isinstance(code, str) else code
    options |= {"soft_output": True, "list_size": list_size} if list_size else {}
    return Config(code, metric="chase", suspects=suspects, llrs_per_beat=lanes, **options)


def with_columns(*columns):
    return Code.from_parity_check([[each >> bit & 1 for each in columns] for bit in range(4)])


AWKWARD = with_columns(1, 0, 2, 7, 4, 7, 8, 0, 13, 3, 7)
# The lowest bit is the all-ones check.
EVEN = with_columns(1, 3, 5, 9, 3, 15, 7, 7, 11, 13)
COSET = "crc:22,14,poly=0x07,init=0xff"
DESIGNS = {
    "zero and repeated columns": chase(AWKWARD, 3, 16, 3, llr_bits=2),
    "the same in three beats": chase(AWKWARD, 2, 4, max_flips=1, count_flips=True),
    "repeated columns under the constraint": chase(EVEN, 3, 2, 4, llr_bits=3),
    "no distinct column": chase("spc:6,5", 2, 8, 2, count_flips=True),
    "a coset behind a DMA": chase(COSET, 2, 4, 2, dma=True, llr_bits=8),
    "a list longer than the checkers": chase("ebch:8,4", 2, 8, 8, dma=True),
    "one suspect, one lane": chase("ebch:8,4", 1, 1, 2),
    "fewer positions than suspects": chase("spc:4,3", 8, 1, llr_bits=3, max_flips=0),
    "256 lanes": chase("hamming:7,4", 1, 256, 2, inline_status=True),
    "a message that is not in the word": chase("polar:16,11", 3, 8, emit="message", constraints=0),
}
LONG_DESIGNS = {
    "six suspects": chase("ebch:16,11,shorten=3", 6, 2, 8, llr_bits=4),
    "seven suspects": chase(EVEN, 7, 1, constraints=0, llr_bits=3, count_flips=True),
    "eight suspects": chase("ebch:32,26,shorten=11", 8, 1, 3, llr_bits=8),
    "256 positions": chase("ebch:256,247", 2, 256, llr_bits=3, emit="message"),
    "three wide beats": chase("ebch:128,120,shorten=50", 3, 32, llr_bits=4),
    "wide columns": chase("random:70,6", 2, 16, llr_bits=4),
}


def assert_follows_the_model(config, traffic):
    frames = list(islice(corner_packets(config, 0), 30))
    rng = np.random.default_rng(0)
    frames += [packet(config, rng.integers(-2, 3, config.code.n)) for _ in range(10)]
    verdict = cosimulate(config, in_packets(config, frames, rng), traffic, simulator="amaranth")
    assert verdict.mismatch is None


@pytest.mark.parametrize("name", [*DESIGNS, *map(long, LONG_DESIGNS)])
@pytest.mark.sampled(9)
def test_corners_follow_the_model_under_stalls(name):
    assert_follows_the_model((DESIGNS | LONG_DESIGNS)[name], Traffic(0.1, 0.7))


def test_that_message_is_indeed_not_in_the_word():
    assert DESIGNS["a message that is not in the word"].code.recovery.sum(axis=0).max() > 1


@pytest.mark.long
@settings(max_examples=14, phases=[Phase.generate])
@given(chase_configs(most_suspects=5))
def test_random_designs_follow_the_model_under_stalls(config):
    assert_follows_the_model(config, Traffic(0.1, 0.6))


def assert_keeps_time(config):
    """On pure noise, back to back and for far longer than the decoder is deep."""
    latency, beats = manifest(config, "dut", "decoder", False)["idle_latency"], config.beats
    noise = np.random.default_rng(0).integers(-32, 32, (3 * latency // beats + 8, config.code.n))
    packets = [packet(config, each) for each in noise]
    seen = record_amaranth(Decoder(config), packets, Traffic(), len(noise) * beats + 3 * latency)
    assert not list(output_mismatches(expected_outputs(config, packets), seen))
    clocks = [clock for clock, _ in seen.inputs]
    assert clocks == list(range(clocks[0], clocks[0] + len(noise) * beats))
    assert [clock for clock, *_ in seen.outputs] == [
        clock + latency for clock in clocks[beats - 1 :: beats]
    ]


@pytest.mark.parametrize("list_size", [None, 2])
@pytest.mark.parametrize("lanes", [1, long(2), 4, long(8), 16])
def test_no_beat_waits_and_each_word_takes_the_manifest_s_latency(lanes, list_size):
    assert_keeps_time(chase("ebch:16,11,shorten=5", 2, lanes, list_size, llr_bits=3))


def test_so_does_a_message_that_takes_clocks_to_recover():
    assert_keeps_time(chase("polar:8,4", 1, 8, emit="message"))


@cache
def family():
    """Designs of many depths, the smaller first."""
    codes = [load_code(f"spc:{n},{n - 1}") for n in (5, 6, 7, 9, 12, 17, 33, 65, 129)]
    return [
        chase(code, suspects, lanes, list_size, llr_bits=2)
        for suspects, code in product(range(1, 9), codes)
        for lanes, list_size in product((1, 2, 4, 1 << code.n.bit_length()), (None, 2, 8))
    ]


QUEUES = {
    "soft beats": lambda c: c.soft_output and c.beats > 1 and design_of(c).capacity * c.beats,
    "words and soft beats": lambda c: c.soft_output and c.beats == 1 and design_of(c).capacity,
    "words": lambda c: not c.soft_output and design_of(c).queued_words,
}


@pytest.mark.parametrize("deep", [False, True], ids=["shallow", "deep"])
@pytest.mark.parametrize("queue", ["soft beats", long("words and soft beats"), long("words")])
@pytest.mark.sampled(6)
def test_and_on_both_sides_of_the_depth_at_which_a_queue_takes_a_clock_more(queue, deep):
    depth = QUEUES[queue]
    side = [each for each in family() if depth(each) and (depth(each) > DISTRIBUTED_DEPTH) == deep]
    assert_keeps_time(min(side, key=lambda each: abs(depth(each) - DISTRIBUTED_DEPTH)))


def plant(monkeypatch, config, name, change):
    """The same configuration, whose design has one figure wrong."""
    monkeypatch.setattr(Chaser, name, getattr(design_of(config), name) + change)
    return replace(config)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [("latency", 1, "word on clock"), ("latency", -1, "word on clock"), ("capacity", -1, "tready")],
)
@pytest.mark.parametrize("config", [chase("spc:4,3", 1, 4), long(chase("spc:4,3", 1, 2, 2))])
def test_verify_fails_a_design_that_is_one_out(monkeypatch, config, name, change, message):
    faulty = plant(monkeypatch, config, name, change)
    assert message in verify(faulty, simulator="amaranth").mismatch.expected


@pytest.mark.parametrize("simulator", ["amaranth", long("verilator")])
def test_verify_passes_it_as_it_is(simulator):
    assert verify(chase("spc:4,3", 1, 4), simulator=simulator).mismatch is None


@pytest.mark.long
def test_soak_holds_each_word_to_its_clock_too(monkeypatch):
    config = chase("ebch:8,4", 2, 8, 2)
    text = verilog(config, name="dut")
    assert soak(config, frames=60_000, verilog=text) is None
    faulty = plant(monkeypatch, config, "latency", -1)
    assert "word on clock" in soak(faulty, frames=500, verilog=text).expected
