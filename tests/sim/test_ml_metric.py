"""The ml metric: every version of it against the definition, all codewords and the vectors."""

import json
from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.stats import binom, norm

from orbgrand.hw import register_writes
from orbgrand.model import Code, Config, InputError, decode, decode_plain, load_code, search_cycles
from orbgrand.model.channel import noise_sigma, noisy_frames
from orbgrand.model.config import rule_of
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import packet, planted
from orbgrand.sim import RtlDecoder, decode_frames, simulate
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.kernels import kernel_of
from orbgrand.sim.trials.frames import corner_packets
from orbgrand.sim.trials.verification import cosimulate
from support import (
    EBCH,
    ROOT,
    awkward_codes,
    frames,
    long,
    metrics_of_all_codewords,
    ml_configs,
    random_code,
    text,
    vectors,
)

LLRS, ROWS = vectors("ebch_128_106.ml")
ML = Config(EBCH, metric="ml")


def expected(row, llrs, gap):
    """A reference frame's word and status."""
    if row["found"] == "1" and int(row["lead"]) >= gap:
        return row["word"], 1 | int(row["logistic_weight"]) << 16
    return text(1 * (llrs < 0)), 0


def assert_vectors(results, gap):
    for row, llrs, word, user in zip(ROWS, LLRS, results.words, results.tuser, strict=True):
        assert (text(word), user) == expected(row, llrs, gap)


@pytest.mark.parametrize("gap", [0, 1, 12, 23, 24, 60])
def test_the_compiled_decoder_gives_every_reference_vector_and_its_lead(gap):
    assert_vectors(decode_frames(replace(ML, min_gap=gap), LLRS), gap)


@pytest.mark.parametrize(
    "options",
    [{}, long({"min_gap": 0}), long({"min_gap": 23, "checkers": 3, "llrs_per_beat": 64})],
    ids=str,
)
@pytest.mark.sampled(3)
def test_the_verilog_gives_every_reference_vector(options):
    assert_vectors(RtlDecoder(replace(ML, **options)).decode(LLRS), options.get("min_gap", 1))


@pytest.mark.parametrize(
    ("decoder", "step", "gap"), [(decode, 3, 0), (decode, 3, 1), (decode_plain, 125, 0)]
)
def test_the_models_give_the_reference_vectors(decoder, step, gap):
    for row, llrs in zip(ROWS[::step], LLRS[::step], strict=True):
        result = decoder(replace(ML, min_gap=gap), llrs)
        assert (text(result.word), result.found | result.weight << 16) == expected(row, llrs, gap)


@settings(max_examples=150)
@given(awkward_codes(10), st.integers(0, 3), st.data())
def test_with_every_guess_it_is_a_search_of_all_codewords(code, gap, data):
    llrs = np.array(data.draw(frames(code.n)))
    result = decode_plain(Config(code, metric="ml", guess_size=16, min_gap=gap, llr_bits=8), llrs)
    words, metrics = metrics_of_all_codewords(code, llrs)
    best, second = sorted(metrics)[:2]
    assert result.found == (second - best >= gap and llrs.any())
    allowed = words[metrics == best] if result.found else llrs[None] < 0
    assert result.word.tolist() in allowed.tolist()


def test_a_tie_goes_to_the_smaller_guess_and_then_to_the_earlier():
    # Ranks 1 and 2 are the pivots, and ranks 3 and 4 have the syndrome as their column.
    config = Config(Code.from_parity_check([[1, 0, 1, 1], [0, 1, 1, 1]]), metric="ml", min_gap=0)
    assert decode_plain(config, [1, 1, 2, -2]).ranks == (1, 2)
    assert decode_plain(config, [1, 2, 2, -2]).ranks == (3,)
    for llrs in ([1, 1, 2, -2], [1, 2, 2, -2]):  # By default it goes to neither.
        assert not decode_plain(replace(config, min_gap=None), llrs).found


@settings(max_examples=400)
@given(ml_configs(max_cycles=None, max_flips=None), st.data())
def test_the_golden_cycle_and_compiled_models_are_the_definition(config, data):
    llrs = np.array(data.draw(frames(config.code.n)))
    plain, top = decode_plain(config, llrs), config.max_magnitude
    assert decode(config, llrs) == plain
    [word], [weight], [[queries]], _ = kernel_of([config]).decode([llrs.clip(-top, top)])
    assert (text(word), weight) == (text(plain.word), plain.weight if plain.found else -1)
    assert queries == plain.queries
    uncounted = decode_frames(config, llrs)  # Only then does it end its searches early.
    assert (text(uncounted.words[0]), uncounted.found[0]) == (text(plain.word), plain.found)
    if cycles := list(search_cycles(config, llrs)):
        best = cycles[-1].best  # The guard has its say behind the engine.
        passes = best is not None and rule_of(config).allows(len(best), sum(best))
        assert (best if passes else None) == (plain.ranks if plain.found else None)
    elif not llrs.any():
        assert (plain.found, plain.ranks, plain.queries) == (False, (), 0)
    else:  # Settled without a search, which only a certain result may be.
        assert plain.found and len(plain.ranks) == config.code.syndrome(llrs < 0).any()


@pytest.mark.long
@settings(max_examples=8, phases=[Phase.generate])
@given(ml_configs())
def test_random_designs_follow_the_model_on_every_clock(config):
    packets = list(islice(corner_packets(config, 0), 14))
    assert cosimulate(config, packets, Traffic(0.1, 0.4), simulator="amaranth").mismatch is None


@pytest.mark.parametrize(
    ("spec", "reach"), [("hamming:7,4", 1), ("golay:24,12", 3), long("bch:63,45", 3)]
)
@pytest.mark.sampled(3)
def test_every_error_pattern_within_reach_is_corrected_at_equal_magnitudes(spec, reach):
    config, rng = Config(load_code(spec), metric="ml"), np.random.default_rng(0)
    n, k = config.code.n, config.code.k
    errors = [each for size in range(reach + 1) for each in combinations(range(n), size)]
    sent = config.code.encode(rng.integers(0, 2, (len(errors), k)))
    llrs = (1 - 2 * sent.astype(np.int8)) * np.int8(9)
    for frame, positions in zip(llrs, errors, strict=True):
        frame[list(positions)] *= -1
    for each in (replace(config, min_gap=0), config):
        results = decode_frames(each, llrs)
        assert results.found.all() and (results.words == sent).all()
    sample = rng.permutation(len(errors))[:300]
    hardware = RtlDecoder(config).decode(llrs[sample])
    assert (hardware.words == sent[sample]).all() and (
        hardware.tuser == results.tuser[sample]
    ).all()


@pytest.mark.parametrize(
    ("code", "file", "words"),
    [
        ("hamming:7,4,order=high", "hamming_hard", ["0000000"] * 7),
        ("golay:24,12", "golay_hard", ["110101111000100000001111"]),
        ("crc:112,88,poly=0xfff409", "adsb_hard", [f"{0x8D4840D6202CC371C32CE0576098:0112b}"]),
    ],
)
def test_hard_decisions_from_real_receivers(orbgrand, code, file, words):
    result = orbgrand("decode", code, ROOT / "tests" / "inputs" / f"{file}.llr", "--metric", "ml")
    assert result.out.split() == words


def test_the_heaviest_possible_winner_fits_the_status_word():
    """A winner's columns are independent, so it has at most 64 ranks."""
    code = Code(n=1024, rows=tuple(1 << position for position in range(960, 1024)))
    config, llrs = Config(code, metric="ml", guess_size=1), [1] * 960 + [-2] * 64
    assert decode(config, llrs).weight == decode_frames(config, llrs).weights[0] == 63520


@pytest.mark.parametrize(
    ("gap", "design"),
    [
        (0, {}),
        (6, {"cores": 2}),
        long(0, {"frame_buffers": 2}),
        long(0, {"cores": 2, "llrs_per_beat": 32, "frame_buffers": 32}),
    ],
)
@pytest.mark.sampled(6)
def test_a_deadline_bounds_the_latency_and_a_cut_search_proves_no_gap(gap, design):
    code, rng = random_code(24, 10), np.random.default_rng(0)
    options = {"max_cycles": 70, "min_gap": gap, "llrs_per_beat": 4} | design
    config, llrs = Config(code, metric="ml", **options), rng.integers(-31, 32, (300, 24))
    rtl, expected, facts = RtlDecoder(config), decode_frames(config, llrs), describe(config)
    for alone, bound in ((False, "worst_case_latency"), (True, "idle_latency")):
        results = rtl.decode(llrs, one_at_a_time=alone)
        assert (results.words == expected.words).all() and (results.tuser == expected.tuser).all()
        assert 0.5 < (results.departed - results.arrived).max() / facts[bound] <= 1
    assert 0 < results.late.mean() < 1 and results.found[results.late].mean() == (gap == 0)


@pytest.mark.parametrize("gap", [0, 1])
def test_a_deadline_on_the_clock_of_a_lone_error_s_column_keeps_that_error(gap):
    config, rng = Config(load_code("ebch:8,4"), metric="ml", min_gap=gap), np.random.default_rng(0)
    llrs = planted(config, (2,), rng)
    config = replace(config, max_cycles=len(list(search_cycles(config, llrs))) - 1)
    result = decode(config, llrs)
    assert (result.ranks, result.late) == ((2,), True)
    assert cosimulate(config, [packet(config, llrs)], Traffic(), simulator="amaranth").passed


def test_hard_decisions_cost_a_perfect_code_its_textbook_error_rate():
    code = load_code("golay:23,12")
    [row] = simulate([Config(code, metric="ml")], [4], channel="hard", frames=100_000)
    textbook = binom.sf(3, 23, norm.sf(1 / noise_sigma(code, 4)))
    assert row["bler_low"] < textbook < row["bler_high"] and row["channel"] == "hard"


def test_fading_costs_a_repetition_code_the_textbook_rate_of_four_branches():
    config, snr = Config(load_code("ebch:4,1"), metric="ml", min_gap=0), 10**0.6 / 4
    [row] = simulate([config], [6], channel="rayleigh", frames=400_000, ideal=True)
    assert row["bler_low"] < binom.sf(3, 7, (1 - (snr / (1 + snr)) ** 0.5) / 2) < row["bler_high"]
    sent, llrs = noisy_frames(config.code, 6, 50_000, channel="rayleigh")
    wrong = (decode_frames(config, llrs).words != sent).any(axis=1).mean()
    assert wrong == pytest.approx(row["bler"], rel=0.15)


def test_three_metrics_run_on_the_same_fading_frames_and_resume(orbgrand):
    def run(*options, frames=12_000, channel="rayleigh"):
        command = ["simulate", "ebch:32,21", "--ebn0", "7", "--json", "--frames", frames]
        return orbgrand(*command, "--channel", channel, *options)

    every = ["--metric", "logistic,llr,ml", "--max-weight", "20", "--guess-size", "2"]
    run(*every, "--save", "run.json", frames=500)
    logistic, llr, ml = json.loads(run(*every, "--save", "run.json", "--plot", "plot.png").out)
    assert [ml] == json.loads(run("--metric", "ml", "--guess-size", "2").out)
    assert max(ml["bler"], llr["bler"]) < logistic["bler"] / 1.5
    assert "with channel rayleigh, not hard" in run(*every, "--save=run.json", channel="hard").err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--metric ml --engine filter", "needs --engine solve"),
        ("--metric ml -p 2", "leave out -p"),
        ("--metric ml --budget 9", "has no --budget"),
        ("--metric ml --max-weight 9", "has no --max-weight"),
        ("--metric ml --margin 0", "--margin needs --metric llr"),
        ("--metric ml --soft-output", "--soft-output needs --metric chase"),
        ("--metric ml --guess-size 17", "from 0 to 16"),
        ("--metric ml --min-gap -1", "at least 0"),
        ("--metric ml --min-gap 3 --ideal", "leave out --ideal"),
        ("--metric logistic --guess-size 0", "--guess-size needs --metric ml"),
        ("--metric llr --min-gap 0", "--min-gap needs --metric ml"),
    ],
)
def test_options_that_do_not_combine_are_refused_by_name(orbgrand, options, message):
    result = orbgrand("simulate", "ebch:8,4", *options.split())
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize(("name", "value"), [("min_gap", 2), ("min_gap", 0), ("guess_size", 2)])
def test_a_core_keeps_its_guess_size_and_its_gap(name, value):
    with pytest.raises(InputError, match=f"cannot take {name}={value}"):
        register_writes(replace(ML, programmable=True), replace(ML, **{name: value}))


def test_info_and_the_manifest_say_what_noise_can_cost(orbgrand):
    assert "3 ranks, 198592 at most" in orbgrand("info", "ebch:128,106", "--metric", "ml").out
    assert "hopeless" in orbgrand("info", "ebch:128,106", "--metric=ml", "--guess-size=7").err
