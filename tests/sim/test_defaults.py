"""What the plain configuration does: its reach, its ties, its guard, and what users stored."""

import json
from dataclasses import replace
from itertools import combinations
from math import comb
from pathlib import Path

import numpy as np
import pytest

from orbgrand.model import Config, InputError, decode, decode_plain, load_code, patterns, quantise
from orbgrand.model.config import rule_of
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import packet
from orbgrand.sim import RtlDecoder, decode_frames, simulate
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.verification import cosimulate
from support import long

BLE = "crc:2080,2056,name=CRC-24/BLE"


def plain(spec, **options):
    return Config(load_code(spec), **options)


def with_errors(code, places, level=1):
    """Hard LLRs of random codewords, with a row of wrong positions each."""
    rng = np.random.default_rng(0)
    sent = code.encode(rng.integers(0, 2, (len(places), code.k)))
    heard = sent.copy()
    for word, wrong in zip(heard, places, strict=True):
        word[list(wrong)] ^= 1
    return sent, (level - 2 * level * heard.astype(int))


@pytest.mark.parametrize(
    ("spec", "soft", "hard"),
    [
        ("ehamming:16,11", 3, 3),
        ("golay:24,12", 3, 4),
        ("bch:63,36", 5, 5),
        ("rm:32,6", 6, 6),
        ("bch:255,215", 4, 4),
        (BLE, 2, 2),
    ],
)
def test_the_guess_size_follows_the_code_as_far_as_a_frame_can_afford(spec, soft, hard):
    assert [describe(plain(spec, hard=x))["guess_size"] for x in (False, True)] == [soft, hard]


def test_a_short_packet_keeps_the_longest_s_guess_size_and_has_its_own_flips():
    config = plain(BLE, variable_length=True)
    facts = [describe(config.at_length(n)) for n in (63, 64, 2047, 2048)]
    assert [(each["guess_size"], each["guard_flips"]) for each in facts] == [
        (2, flips) for flips in (2, 1, 1, 0)
    ]


def reach_cases():
    """Every error of the Golay code; of the BCH code a sample, and those on the last ranks."""
    rng = np.random.default_rng(1)
    golay = [each for size in range(4) for each in combinations(range(24), size)]
    bch = [rng.choice(63, size, replace=False) for size in [1, 2, 3, 4] * 10 + [5] * 60]
    return {"golay:24,12": golay, "bch:63,36": [*bch, range(58, 63), range(27, 32)]}


@pytest.mark.parametrize("spec", reach_cases())
@pytest.mark.parametrize("level", [1, 31])
def test_the_plain_model_corrects_every_error_within_the_reach(spec, level):
    config = plain(spec)
    sent, llrs = with_errors(config.code, reach_cases()[spec], level)
    came = decode_frames(config, llrs)
    assert came.found.all() and (came.words == sent).all()
    assert describe(config)["corrects"] == max(map(len, reach_cases()[spec]))


@pytest.mark.parametrize("spec", [*map(long, reach_cases())])
@pytest.mark.sampled(2)
def test_and_so_does_its_verilog(spec):
    config = plain(spec)
    sent, llrs = with_errors(config.code, reach_cases()[spec][-2400 if "golay" in spec else -8 :])
    came = RtlDecoder(config).decode(llrs)
    assert came.found.all() and (came.words == sent).all()


def test_a_plain_sec_ded_core_abandons_every_double_error():
    config = plain("ehamming:16,11")
    _, llrs = with_errors(config.code, [*combinations(range(16), 2)])
    assert not decode_frames(config, llrs).found.any()
    assert decode_frames(replace(config, min_gap=0), llrs).found.all()
    packets = [packet(config, each) for each in llrs]
    assert cosimulate(config, packets, Traffic(), simulator="amaranth").passed


def kinds_of_frames(code, count):
    rng = np.random.default_rng(2)
    signs = 1 - 2.0 * code.encode(rng.integers(0, 2, (count, code.k)))
    heard = signs + 0.6 * rng.standard_normal(signs.shape)
    soft = quantise(heard, scale=20)
    half = np.where(np.arange(code.n) < code.n // 2, soft, 0)
    clipped = quantise(heard, scale=90)
    return {
        "soft": soft,
        "hard": np.sign(soft),
        "clipped": clipped,
        "half": half,
        "muted": 0 * soft,
    }


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("ebch:16,7", {}),
        ("crc:26,10,name=X-25", {"count_flips": True}),
        ("crc:26,10,name=X-25", {"hard": True, "variable_length": True}),
        ("crc:26,10,name=X-25", {"constraints": 2}),
        ("crc:14,6,name=CRC-8/ROHC", {"metric": "logistic"}),
        ("ebch:16,7", {"margin": 2, "max_weight": 16}),
        ("ebch:8,4", {"soft_output": True, "suspects": 2}),
    ],
    ids=str,
)
@pytest.mark.sampled(3)
def test_gateware_models_and_definition_agree_on_every_kind_of_frame(spec, options):
    config = plain(spec, **options)
    kinds = kinds_of_frames(config.code, 4)
    for kind, llrs in kinds.items():
        defined, bulk = [decode_plain(config, each) for each in llrs], decode_frames(config, llrs)
        assert [decode(config, each) for each in llrs] == defined, kind
        assert bulk.found.tolist() == [each.found for each in defined], kind
        assert bulk.words.tolist() == [each.word.tolist() for each in defined], kind
    assert not (bulk.tuser.any() or bulk.words.any() or bulk.extrinsic.any())  # The muted ones.
    packets = [packet(config, each) for llrs in kinds.values() for each in llrs[:3]]
    assert cosimulate(config, packets, Traffic(0.2, 0.2), simulator="amaranth").passed


def test_a_muted_frame_is_abandoned_under_the_burst_metric_too():
    config = plain("bch:15,7", metric="burst")
    assert not decode(config, [0] * 15).found and not decode_plain(config, [0] * 15).found
    assert decode_frames(config, [[0] * 15, [0] * 14 + [1]]).found.tolist() == [False, True]


@pytest.mark.parametrize("options", [{}, {"max_weight": 8}], ids=str)
def test_a_muted_block_is_abandoned_and_one_with_a_muted_row_is_not(options):
    config, blocks = plain("ebch:8,4", product=True, **options), np.zeros((2, 64), np.int8)
    blocks[1, 8:] = 9
    assert decode_frames(config, blocks).found.tolist() == [False, True]
    for way in (decode, decode_plain):
        assert [way(config, each).found for each in blocks] == [False, True]


@pytest.mark.parametrize(
    ("spec", "options", "guard", "bound"),
    [
        ("crc:184,168,name=X-25", {}, (0, 14), 2**-8),
        ("crc:112,88,poly=0xfff409", {}, (1, 30), 2**-12),
        (BLE, {}, (0, 30), 2**-12),
        (BLE, {"hard": True}, (1, 0), 2**-12),
        ("crc:2080,2064,name=X-25", {}, (0, 14), 2**-8),
        ("crc:40,32,name=CRC-8", {}, (0, 0), 2**-8),
        ("bch:63,51", {"false_accept": 0.1}, (1, 16), 409 / 4096),
    ],
    ids=str,
)
def test_the_guard_s_limits(spec, options, guard, bound):
    facts = describe(plain(spec, **options))
    assert (facts["guard_flips"], facts["guard_weight"]) == guard
    assert facts["false_accept_bound"] == bound


@pytest.mark.parametrize("rate", [0.001, 0.004, 0.03, 0.5])
def test_they_are_the_most_that_fit_into_half_of_the_patterns_each(rate):
    flips, weight = rule_of(plain("bch:31,21", false_accept=rate)).guard
    half, weights = int(rate * 1024) // 2, (sum(each) for each in patterns(40))
    assert [next(weights) for _ in range(half + 1)][-1] == weight + 1
    few = [sum(comb(31, size) for size in range(most + 1)) for most in (flips, flips + 1)]
    assert (flips == 0 or few[0] <= half) and few[1] > half


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("crc:40,28,poly=0x80f", {}),
        ("bch:63,45", {}),
        *(
            ("crc:40,24,name=X-25", x)
            for x in ({"min_gap": 1}, {"max_flips": 20}, {"budget": 9999})
        ),
    ],
    ids=str,
)
def test_no_guard_without_a_crc_that_detects_or_beside_a_limit_of_one_s_own(spec, options):
    facts = describe(plain(spec, **options))
    assert facts["guard_flips"] is None and facts["false_accept_bound"] > 0.1


@pytest.mark.parametrize("options", [{}, {"hard": True}, {"metric": "logistic"}], ids=str)
def test_for_any_magnitudes_the_guard_passes_at_most_its_share_of_the_syndromes(options):
    config = plain("crc:20,8,name=CRC-12/DECT", **options)
    signs = np.ones((4096, 20), int)
    signs[:, 8:] = 1 - 2 * (np.arange(4096)[:, None] >> np.arange(12) & 1)
    for magnitudes in (np.ones(20), np.arange(20, 0, -1), np.arange(20) % 3 * 9 + 1):
        assert 1 <= decode_frames(config, signs * magnitudes).found.sum() <= 16


def test_the_guard_s_losses_and_false_accepts():
    config = plain("crc:184,168,name=X-25")
    noise, low, high = simulate([config], [-100, 4, 6], frames=10_000)
    assert 5e-4 < 1 - noise["abandoned_rate"] < 3e-3 and low["undetected_rate"] < 2e-3
    assert (low["bler"], high["bler"]) == pytest.approx((0.57, 0.015), rel=0.2)


def test_unquantised_llrs_have_no_gap_but_keep_the_guard():
    [row] = simulate([plain("crc:40,24,name=X-25")], [-100], frames=2000, ideal=True)
    assert row["abandoned_rate"] > 0.99
    [row] = simulate([plain("ebch:16,11")], [0], frames=2000, ideal=True)
    assert row["abandoned_rate"] == 0
    with pytest.raises(InputError, match="leave out --ideal"):
        simulate([plain("ebch:16,11", min_gap=1)], [0], ideal=True)


@pytest.mark.long
def test_noise_at_any_level_costs_a_packet_core_under_four_clocks_an_llr():
    config, rng = plain(BLE, variable_length=True), np.random.default_rng(0)
    rtl = RtlDecoder(config)
    for level in (0.25, 0.5, 3, 20, 300, 1e5):
        llrs = quantise(rng.standard_normal((30, 2080)), scale=level)
        came = rtl.decode(llrs)
        assert np.diff(came.departed).mean() < 4 * 2080 and not came.found.any()


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("ebch:16,11", "--metric logistic"),
        ("ebch:16,11 --false-accept 0.5", "--metric logistic"),
        ("crc:40,24,name=X-25", "--metric logistic --budget 100000"),
        ("crc:40,24,name=X-25 --metric ml --ideal", "--min-gap 0"),
        ("bch:31,11 --metric logistic,ml", "--min-gap 0 --guess-size 3"),
        ("bch:15,7 --metric burst", "--burst-cost 8"),
    ],
)
def test_a_simulation_under_the_earlier_defaults_resumes_once_they_are_named(orbgrand, line, flags):
    run = f"simulate {line} --save run.json --frames".split()
    assert orbgrand(*run, 50, *flags.split()).status == 0
    saved = Path("run.json").read_bytes()
    refused = orbgrand(*run, 80)
    assert refused.status == 2 and f"add {flags}, or" in refused.err
    assert Path("run.json").read_bytes() == saved
    assert orbgrand(*run, 80, *flags.split()).status == 0
    assert json.loads(Path("run.json").read_text())["points"][0]["frames"] == 80
