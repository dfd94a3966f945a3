"""The LLR metric and soft output: every version of them against the definition and the vectors."""

import json
from itertools import islice

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from scipy.stats import binomtest

from orbgrand.hw import register_writes
from orbgrand.model import Code, Config, InputError, decode, decode_plain, load_code, search_cycles
from orbgrand.model.config import design_of
from orbgrand.model.engines.engine import lone_rank
from orbgrand.model.rules.frame import Frame
from orbgrand.sim import RtlDecoder, decode_frames, simulate
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.kernels import kernel_of
from orbgrand.sim.trials.frames import corner_packets
from orbgrand.sim.trials.verification import cosimulate
from support import (
    EBCH,
    awkward_codes,
    frames,
    llr_configs,
    long,
    metrics_of_all_codewords,
    text,
    vectors,
)

REFERENCES = {
    "ebch_128_106.llr_metric": Config(EBCH, metric="llr"),
    "ebch_32_26.soft": Config(load_code("ebch:32,26"), soft_output=True, max_weight=20),
}


def one_by_one(decoder):
    def run(config, llrs):
        results = [decoder(config, frame) for frame in llrs]
        return [
            (r.found, r.weight, r.word, [] if r.extrinsic is None else r.extrinsic) for r in results
        ]

    return run


def together(decoder):
    def run(config, llrs):
        results = decoder(config, llrs)
        return zip(results.found, results.weights, results.words, results.extrinsic, strict=True)

    return run


DECODERS = {
    "plain": one_by_one(decode_plain),
    "golden": one_by_one(decode),
    "compiled": together(decode_frames),
    "verilog": together(lambda config, llrs: RtlDecoder(config).decode(llrs)),
}


@pytest.mark.parametrize(
    "decoder", [long(each) if each == "verilog" else each for each in DECODERS]
)
@pytest.mark.parametrize("name", REFERENCES)
@pytest.mark.sampled(5)
def test_every_reference_vector(name, decoder):
    llrs, rows = vectors(name)
    for row, result in zip(rows, DECODERS[decoder](REFERENCES[name], llrs), strict=True):
        found, weight, word, soft = result
        assert (found, weight, text(word)) == (int(row["found"]), int(row["weight"]), row["word"])
        assert list(soft) == list(map(int, row.get("extrinsic", "").split()))


@settings(max_examples=150)
@given(awkward_codes(10), st.data())
def test_an_open_search_finds_the_least_metric_of_all_codewords(code, data):
    llrs = np.array(data.draw(frames(code.n)))
    result = decode_plain(Config(code, metric="llr", max_weight=99, margin=99, llr_bits=8), llrs)
    words, metrics = metrics_of_all_codewords(code, llrs)
    assert result.found == llrs.any()
    assert result.word.tolist() in words[metrics == metrics.min()].tolist()


@settings(max_examples=100)
@given(frames(7))
def test_a_list_of_every_codeword_gives_max_log(frame):
    code = Code.from_generator(load_code("hamming:7,4").parity_check)
    config, llrs = (
        Config(code, soft_output=True, list_size=8, max_weight=28, llr_bits=8),
        np.array(frame),
    )
    words, metrics = metrics_of_all_codewords(code, llrs)
    posterior = [metrics[bit == 1].min() - metrics[bit == 0].min() for bit in words.T]
    expected = np.clip(posterior - llrs.clip(-127, 127), -127, 127)
    assert decode_plain(config, llrs).extrinsic.tolist() == expected.tolist()


@settings(max_examples=400)
@given(llr_configs(max_cycles=None, max_flips=None), st.data())
def test_the_golden_cycle_and_compiled_models_are_the_definition(config, data):
    llrs = np.array(data.draw(frames(config.code.n)))
    plain, top = decode_plain(config, llrs), config.max_magnitude
    assert decode(config, llrs) == plain
    [word], [weight], [[guesses]], [soft] = kernel_of([config]).decode([llrs.clip(-top, top)])
    assert (text(word), weight) == (text(plain.word), plain.weight if plain.found else -1)
    assert guesses == plain.queries and list(soft) == list(plain.extrinsic if len(soft) else [])
    cycles = list(search_cycles(config, llrs))
    assert not cycles or cycles[-1].best == (plain.ranks if plain.found else None)


def test_pivots_that_cannot_cancel_the_syndrome_abandon_the_frame():
    config = Config(load_code("ebch:16,7"), soft_output=True, max_weight=3)
    result = decode_plain(config, [*range(1, 16), -30])
    assert not result.found and text(result.word) == "0" * 15 + "1" and not result.extrinsic.any()


def test_a_lone_error_past_rank_d_less_one_can_lose_to_lighter_magnitudes():
    code = Code.from_parity_check([[1, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 1]])
    config, llrs = Config(code, metric="llr", llrs_per_beat=32), [1, 1, 1, -9]
    assert decode(config, llrs).ranks == (1, 2, 3)
    assert not lone_rank(Frame.receive(config, llrs), design_of(config).triage.ranks)


@pytest.mark.long
@settings(max_examples=6, phases=[Phase.generate])
@given(llr_configs())
def test_random_designs_follow_the_model_on_every_clock(config):
    packets = list(islice(corner_packets(config, 0), 12))
    assert cosimulate(config, packets, Traffic(0.1, 0.4), simulator="amaranth").mismatch is None


@pytest.mark.parametrize(
    ("spec", "ebn0_db", "published"),
    [("golay:24,12", 3, 1.11e-2), ("bch:63,45", 4, 2.13e-3), ("bch:127,106", 4, 6.78e-3)],
)
def test_the_published_maximum_likelihood_rates_are_met(spec, ebn0_db, published):
    """RPTU Kaiserslautern's channel-codes database, which has at least 50 errors a point."""
    [row] = simulate([Config(load_code(spec), metric="llr")], [ebn0_db], errors=400, frames=10**6)
    theirs = binomtest(50, round(50 / published)).proportion_ci()
    assert (
        theirs.low < row["bler"] < theirs.high
        and 0.75 * row["bler"] < row["ml_bound"] <= row["bler"]
    )


def test_both_metrics_run_on_the_same_frames_and_resume(orbgrand):
    def rows(*options, frames=9000):
        command = ["simulate", "ebch:32,21", "--ebn0", "3", "--json", "--frames", frames]
        return json.loads(orbgrand(*command, *options).out)

    both = ["--metric", "logistic,llr", "--budget", "200", "-p", "1", "--margin", "4"]
    rows(*both, "--save", "run.json", frames=500)
    logistic, llr = rows(*both, "--save", "run.json", "--plot", "plot.png")
    assert [logistic, llr] == rows("--budget", "200", "-p", "1") + rows(
        "--metric=llr", "--margin=4"
    )
    assert logistic["ml_bound"] < llr["ml_bound"] < llr["bler"] < logistic["bler"] / 2
    other_margin = orbgrand("simulate", "ebch:32,21", "--save", "run.json", *both[:6])
    assert "was run with metrics" in other_margin.err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--metric llr --engine filter", "needs --engine solve"),
        ("--metric llr -p 2", "leave out -p"),
        ("--metric llr --budget 9", "has no --budget"),
        ("--metric euclid", "one of logistic, llr"),
        ("--margin 3 --metric logistic", "needs --metric llr"),
        ("--list-size 3", "needs --soft-output"),
        ("--soft-output --metric llr", "up to --max-weight"),
        ("--soft-output --max-weight 9 --metric logistic", "needs --metric llr"),
        ("--soft-output --max-weight 9 --margin 0", "leave out --margin"),
        ("--soft-output --max-weight 9 --list-size 9", "from 2 to 8"),
        ("--soft-output --max-weight 9 --llrs-per-beat 32", "at most 16 --llrs-per-beat"),
    ],
)
def test_options_that_do_not_combine_are_refused_by_name(orbgrand, options, message):
    result = orbgrand("info", "ebch:8,4", *options.split())
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize("metric", ["logistic", "ml"])
def test_a_core_cannot_be_loaded_with_another_metric(metric):
    with pytest.raises(InputError, match=f"for metric='llr', so it cannot take metric='{metric}'"):
        register_writes(Config(EBCH, metric="llr", programmable=True), Config(EBCH, metric=metric))
