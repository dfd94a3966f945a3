"""``fit``: its units, its refusals, and the designs that it chooses."""

import json
import logging
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from orbgrand.model import Config, InputError, load_code, load_config
from orbgrand.model.codes.product import ProductCode
from orbgrand.report import fit
from orbgrand.sizing.fit.units import bits_a_second, clocks_in

SMALL = "hamming:7,4 --ebn0 4 --frames 20000"


@pytest.mark.parametrize(
    ("text", "bits"),
    [
        ("200M", 2 * 10**8),
        ("1.2G", 12 * 10**8),
        ("9600", 9600),
        ("0.1 kb/s", 100),
        ("10Gbps", 10**10),
        ("2e8", 2 * 10**8),
        (0.1, Fraction(1, 10)),
    ],
)
def test_a_rate_is_read_exactly(text, bits):
    assert bits_a_second(text) == bits


@pytest.mark.parametrize(
    ("text", "clocks"),
    [("10us", 1250), ("0.29 µs", 36), ("500ns", 62), ("1ms", 125_000), ("900", 900), (900, 900)],
)
def test_a_latency_becomes_whole_clocks(text, clocks):
    assert clocks_in(text, 125) == clocks


@pytest.mark.parametrize(
    ("options", "problem"),
    [
        ("--rate 0", "the rate must be above 0"),
        ("--rate 0.0G", "the rate must be above 0"),
        ("--rate=-1M", "as 200M, 1.2G or 9600, not '-1M'"),
        ("--rate 200m", "not '200m'"),
        ("--rate 25MB/s", "not '25MB/s'"),
        ("--rate 1,5G", "not '1,5G'"),
        ("--rate nan", "not 'nan'"),
        ("--rate 1M --latency 10su", "as 10us or 500ns, or whole clocks, not '10su'"),
        ("--rate 1M --latency 1e-5", "or whole clocks"),
        ("--rate 1M --latency 0us", "the latency must be above 0"),
        ("--rate 1M --clock 100e6", "the clock is in MHz"),
        ("--rate 1M --bler 0", "above 0 and below 1"),
        ("--rate 1M --bler 1e-9", "give --frames"),
        ("--rate 1M --target xc7", "has no size"),
        ("--rate 1M --target ecp6", "the target must be one of"),
        ("--rate 1M --metric burst", "has no gateware"),
        ("--rate 1M --name 9", "9"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(orbgrand, options, problem):
    result = orbgrand("fit", *f"{SMALL} {options} -o out".split())
    assert (result.status, result.out) == (2, "") and problem in result.err
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("options", "answer"),
    [
        ("--rate 1G", "the highest rate is 400 Mb/s"),
        ("--rate 400M --llrs-per-beat 2", "the highest rate is 100 Mb/s"),
        ("--rate 1M --latency 20ns --metric chase", "the least latency is 14 clocks (0.14 us)"),
        ("--rate 1M --bler 0.002", "the least error rate is 0.01"),
        ("--rate 400M --metric ml --cores 1 --ebn0=-3", "the least error rate is about"),
        ("--rate 400M --mean --metric llr --cores 1 --checkers 1", "the highest rate is about"),
        (
            "--rate 1M --cores 16 --checkers 16 --target ice40-up5k",
            "the smallest design takes about",
        ),
    ],
)
@pytest.mark.sampled(3)
def test_what_cannot_be_met_gets_what_can_be_had(orbgrand, options, answer):
    line = f"hamming:7,4 --frames 20000 {options}" + " --ebn0 4" * ("ebn0" not in options)
    result = orbgrand("fit", *line.split(), "-o", "out", "--json")
    assert result.status == 1 and answer in result.err and not Path("out").exists()
    assert json.loads(result.out)["chosen"] is None


def test_no_losses_are_counted_for_blocks_whose_passes_are_too_slow_for_a_mean_rate(monkeypatch):
    monkeypatch.setattr("orbgrand.sizing.fit.plan.losses", None)
    config = Config(load_code("ebch:8,4"), product=True, llrs_per_beat=1, iterations=8, suspects=3)
    found = fit(config, rate="20M", mean=True, ebn0_db=-3, bler=0.5, frames=1000)
    assert found["shortfall"].startswith("the highest rate is about")


def test_the_api_names_an_option_that_there_is_not():
    with pytest.raises(InputError, match="no option llr_bit"):
        fit(load_code("hamming:7,4"), rate="1M", llr_bit=3)


@pytest.mark.long
def test_the_chosen_design_is_written_and_meets_the_requirement_with_another_seed(orbgrand):
    line = "fit ebch:16,7 --rate 40M --latency 2us --ebn0 3 --frames 30000 --json -o out"
    found = json.loads(orbgrand(*line.split()).out)
    chosen, need = found["chosen"], found["requirement"]
    assert (need["period"], need["latency"]) == (17, 200)
    assert found["candidates"][0] == chosen and 1 < len(found["candidates"]) <= 5
    assert all(row.keys() == chosen.keys() and row["verdict"] for row in found["candidates"])
    assert chosen["share"] == max(
        chosen["luts"] / 24288, chosen["flip_flops"] / 24288, chosen["ram_blocks"] / 56
    )

    orbgrand("generate", "ebch:16,7", *chosen["flags"], "-o", "again")
    assert Path("again/orbgrand_16_7.v").read_text() == Path("out/orbgrand_16_7.v").read_text()
    check = "report out/orbgrand_16_7.json --period 17 --target none --seed 1 --json".split()
    [line] = json.loads(orbgrand(*check, "--ebn0=3", "--errors", 1000).out)
    [noise] = json.loads(orbgrand(*check, "--ebn0=-100", "--frames", 500).out)
    assert line["bler"] <= need["bler"] and line["held_rate"] == noise["held_rate"] == 0
    assert noise["line_latency"] <= 200 and line.keys() <= chosen.keys()
    assert load_config("out/orbgrand_16_7.json").llr_bits < 6


@pytest.mark.long
def test_given_options_stay_even_at_their_defaults_and_a_second_run_builds_nothing(
    caplog, monkeypatch
):
    caplog.set_level(logging.INFO)
    fixed = {"llr_bits": 6, "llrs_per_beat": 8, "guess_size": 1}
    asked = {"rate": "30M", "mean": True, "frames": 20_000} | fixed
    found = fit(Config(load_code("hamming:7,4"), count_flips=True), **asked)
    config = found["config"]
    assert {name: getattr(config, name) for name in fixed} == fixed and config.count_flips
    assert found["chosen"]["line_cycles_high"] <= 4 * 100 / 30
    assert 5.5 < found["requirement"]["ebn0_db"] < 6.7  # Where 1e-3 of this code's frames are lost.
    monkeypatch.setattr("orbgrand.system.cache._build", None)
    assert fit(Config(load_code("hamming:7,4"), count_flips=True), **asked) == found


@pytest.mark.long
def test_with_modes_it_meets_mode_0_s_line_at_the_pace_of_the_longest_code_and_trades_nothing():
    """Alone, mode 0 would do with one LLR a beat: 16 passes of 4 lines take 256 clocks."""
    longer = ProductCode(*[load_code("ebch:8,4")] * 2)
    config = Config(load_code("spc:4,3"), product=True, suspects=2, mode=(longer,))
    found = fit(config, rate="2M", ebn0_db=4, frames=3000)
    assert found["requirement"]["text"].startswith("in mode 0, a frame every 450 clocks")
    assert found["config"] == replace(config, metric="chase", llrs_per_beat=2)
    assert (found["chosen"]["mode"], found["chosen"]["held_rate"]) == (0, 0)
