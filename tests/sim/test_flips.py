"""The cap on flips, their count, and what a design is sure to correct."""

import json
from dataclasses import replace
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.model import Config, decode, decode_plain, load_code, noisy_frames, search_cycles
from orbgrand.model.codes.distance import reach
from orbgrand.model.config import design_of, rule_of
from orbgrand.model.engines.ml.certainty import clocks_for
from orbgrand.model.ports.status import answers
from orbgrand.sim import decode_frames, simulate
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.kernels import kernel_of
from orbgrand.sim.trials.frames import corner_packets
from orbgrand.sim.trials.verification import cosimulate
from support import configs, frames, llr_configs, long, ml_configs

CODE = load_code("ebch:16,7")
ANY = st.one_of(*(each(max_cycles=None) for each in (configs, llr_configs, ml_configs)))


@settings(max_examples=150)
@given(ANY, st.integers(0, 3), st.data())
def test_the_cap_abandons_just_the_winners_that_flip_more(config, most, data):
    free = replace(config, max_flips=None, count_flips=True, soft_output=False, list_size=None)
    llrs, capped = np.array(data.draw(frames(config.code.n))), replace(free, max_flips=most)
    whole, result = decode_plain(free, llrs), decode_plain(capped, llrs)
    flips = (whole.word != (llrs < 0)).sum()
    if flips > most:
        assert not result.found and (result.word == (llrs < 0)).all() and result.ranks == ()
    else:
        assert result == whole
    assert decode(capped, llrs) == result
    user = (1 | flips << 8 | whole.weight << 16) * result.found
    for results in (decode_frames(capped, llrs), answers(capped, [llrs])):
        assert results.tuser.tolist() == [user] and (results.words == result.word).all()


@pytest.mark.parametrize(
    "options",
    [
        {"metric": "ml", "max_flips": 2, "llrs_per_beat": 32},
        {"metric": "ml", "max_flips": 0, "llrs_per_beat": 32},
        long({"metric": "ml", "max_flips": 2, "llrs_per_beat": 32, "min_gap": 0}),
        long({"metric": "ml", "max_flips": 0, "llrs_per_beat": 32, "min_gap": 0}),
        {"soft_output": True, "max_weight": 12},
        long({"engine": "solve", "max_flips": 1, "cores": 2, "max_cycles": 22}),
        long({"metric": "llr", "max_flips": 0, "llrs_per_beat": 32}),
        long({"budget": 90, "max_flips": 2, "inline_status": True}),
    ],
    ids=str,
)
@pytest.mark.sampled(3)
def test_the_gateware_caps_and_counts(options):
    config = Config(CODE, count_flips=True, **options)
    packets = list(islice(corner_packets(config, 1), 20))
    assert cosimulate(config, packets, Traffic(0.1, 0.5), simulator="amaranth").mismatch is None


def test_simulate_counts_capped_frames_as_abandoned():
    code = load_code("hamming:15,11")
    [row] = simulate([Config(code, metric="ml", max_flips=0)], [4], channel="hard", frames=20_000)
    sent, llrs = noisy_frames(code, 4, 20_000, channel="hard")
    in_error = code.syndrome(llrs < 0).any(axis=1).mean()
    assert row["abandoned_rate"] == pytest.approx(in_error, rel=0.05) and sent.any()


def errors_of(code, count):
    for positions in combinations(range(code.n), count):
        yield np.array([-1 if i in positions else 1 for i in range(code.n)])


@pytest.mark.parametrize(
    ("options", "corrects"),
    [
        ({}, 3),
        ({"guess_size": 2}, 2),
        ({"min_gap": 0}, 3),
        ({"min_gap": 0, "guess_size": 2}, 2),
        ({"min_gap": 2}, 2),
        ({"min_gap": 5}, 1),
        ({"max_flips": 1}, 1),
        ({"guess_size": 0}, 0),
        ({"min_gap": 0, "guess_size": 0}, 0),
        ({"false_accept": 2**-3, "hard": True}, 2),
    ],
    ids=str,
)
def test_corrects_is_exact_without_a_deadline(options, corrects):
    config = Config(load_code("bch:15,5"), metric="ml", **options)
    assert design_of(config).corrects == corrects
    for count in range(1, corrects + 2):
        sent = config.code.encode(np.ones(5))
        results = decode_frames(
            config, [*errors_of(config.code, count)] * (1 - 2 * sent.astype(int))
        )
        assert (results.found & (results.words == sent).all(axis=1)).all() == (count <= corrects)


@pytest.mark.parametrize(
    ("spec", "options", "errors"),
    [
        ("bch:15,7", {"min_gap": 0}, 1),
        ("bch:15,7", {"min_gap": 1}, 2),
        ("bch:15,5", {"checkers": 2, "min_gap": 0}, 3),
        ("bch:15,5", {"checkers": 2}, 3),
        ("bch:15,5", {"min_gap": 3, "guess_size": 5}, 1),
        ("rm:16,5", {"min_gap": 2, "guess_size": 4}, 2),
        long("rm:32,16", {"min_gap": 1, "checkers": 3}, 2),
        long("golay:23,12", {"min_gap": 1, "guess_size": 4}, 3),
        long("bch:31,21", {"llrs_per_beat": 32, "min_gap": 0}, 2),
    ],
    ids=str,
)
@pytest.mark.sampled(3)
def test_the_clocks_that_corrects_allows_for_are_enough_and_not_far_more(spec, options, errors):
    config = Config(load_code(spec), metric="ml", **options)
    needed = 0
    for llrs in errors_of(config.code, errors):
        bests, right = [each.best for each in search_cycles(config, llrs)], decode(config, llrs)
        assert not right.word.any()
        if bests:
            needed = max(needed, len(bests) if rule_of(config).gap else bests.index(right.ranks))
    design = design_of(config)
    allowed = clocks_for(design.engine, design.arrivals([1] * config.code.n), errors)
    assert needed <= allowed <= 2 * needed + 100
    sure = [design_of(replace(config, max_cycles=allowed - i)).corrects for i in (0, 1)]
    assert sure[0] >= errors > sure[1]


def test_info_states_what_a_design_corrects(orbgrand):
    def corrects(line):
        return json.loads(orbgrand("info", *line.split(), "--json").out)["corrects"]

    assert corrects("bch:63,16") == 11
    assert corrects("bch:63,16 --metric ml --guess-size 3") == 3
    assert corrects("bch:63,16 --metric ml --guess-size 16") == 11
    assert corrects("ebch:128,106 --metric ml --max-cycles 1000") == 1
    assert corrects("ebch:128,106 --metric logistic") is None
    assert (
        "any 3 hard errors; the code's reach is 11"
        in orbgrand("info", "bch:63,16", "--guess-size=3").out
    )
    for metric in ("--metric=logistic", "--metric=ml"):
        told = orbgrand("info", "ebch:128,106", "--max-flips=2", metric).out
        assert "at most 0.197% of pure" in told


@pytest.mark.parametrize(
    ("spec", "size"),
    [("hamming:7,4", 3), ("bch:63,16", 11), ("bch:127,92,shorten=36", 5), ("bch:255,207", 4)],
)
def test_hard_input_raises_the_guess_size_towards_the_reach(spec, size):
    config = Config(code := load_code(spec), hard=True)
    assert design_of(config).rule.settings == {"metric": "ml", "guess_size": size, "min_gap": 1}
    assert size <= max(3, reach(code))


def test_a_deadline_bounds_the_work_of_every_model():
    code = load_code("bch:255,191,shorten=127")
    config = Config(code, metric="ml", guess_size=8, max_cycles=1000)
    llrs = np.random.default_rng(0).choice([-1, 1], code.n)
    assert decode(config, llrs).late and decode_frames(config, llrs).late.all()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("info ebch:8,4 --soft-output --max-weight 8 --max-flips 2", "leave out --max-flips"),
        ("simulate ebch:8,4 --product --max-weight 8 --max-flips 2", "leave out --max-flips"),
        ("generate ebch:8,4 --top generator --max-flips 0 -o .", "--max-flips"),
        ("info ebch:8,4 --max-flips -1", "at least 0"),
    ],
)
def test_options_that_do_not_combine_are_refused_by_name(orbgrand, line, message):
    result = orbgrand(*line.split())
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize("spec", ["bch:15,5", "ebch:16,7", "rm:16,5", "bch:31,16,shorten=9"])
@pytest.mark.parametrize("gap", [0, 1, 5])
def test_ending_early_by_the_family_s_distance_changes_no_word(spec, gap):
    code, rng = load_code(spec), np.random.default_rng(gap)
    sizes = rng.choice([0, 1, 1, 1, 1, 1, 2, 9], (2000, code.n)) ** rng.integers(2, size=(2000, 1))
    llrs = np.where(rng.random(sizes.shape) < 0.15, -sizes, sizes)
    config = Config(code, metric="ml", min_gap=gap, guess_size=4)
    results = decode_frames(config, llrs)
    assert code.designed_distance > 5
    reference = kernel_of([config]).decode(llrs)  # Counting queries, it never ends early.
    assert (results.words == reference.words).all()
    assert (results.found == (reference.weights >= 0)).all()
