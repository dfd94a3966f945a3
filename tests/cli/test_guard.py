"""What ``decode`` says of the repairs that a CRC's guard refused."""

import re
from pathlib import Path

import numpy as np
import pytest

from orbgrand.cli import refusals
from orbgrand.model import load_code, noisy_frames
from support import long, text

X25 = "crc:80,64,name=X-25"
ADVICE = re.compile(
    r"the guard refused (\d+) repairs?: --false-accept (\S+) would pass the lightest, and up to "
    r"that share of noise\n\Z"
)


def write(frames):
    Path("frames").write_text("".join(" ".join(map(str, frame)) + "\n" for frame in frames))


def with_errors(spec, *errors):
    """A word for each set of places, and its bits with those flipped."""
    code, rng = load_code(spec), np.random.default_rng(0)
    words = code.encode(rng.integers(0, 2, (len(errors), code.k)))
    return words, words ^ [np.isin(range(code.n), each) for each in errors]


def found(result):
    """The words and weights of the frames that were found, by their numbers."""
    assert result.status == 0, result.err
    lines = enumerate(line.split() for line in result.out.splitlines())
    return {i: (word, int(weight)) for i, (word, status, weight, *_) in lines if status == "found"}


def follow(run, line, lifting, rate=""):
    """Check the count against a decoder without a guard, and take the advice. Return the repairs
    that were refused, and the numbers of those that then pass."""
    guarded = run(f"{line} --status {rate}")
    advice = ADVICE.search(guarded.err)
    assert advice, guarded.err
    count, rate = advice.groups()
    free, kept = found(run(f"{line} --status {lifting}")), found(guarded)
    refused = {i: each for i, each in free.items() if i not in kept}
    assert int(count) == len(refused)
    wider = found(run(f"{line} --status --false-accept {rate}"))
    assert kept.items() < wider.items() <= free.items()
    # It spends little more than it must.
    assert found(run(f"{line} --status --false-accept {0.7 * float(rate)}")).keys() <= kept.keys()
    return refused, wider.keys() - kept.keys()


@pytest.mark.parametrize(
    ("flags", "lifting"),
    [
        ("", "--min-gap 1"),
        ("--guess-size 2 --count-flips --message --llr-bits 5 --scale 0.5", "--min-gap 1"),
        ("--programmable --max-cycles 9000 --cores 2", "--min-gap 1"),
        ("--metric logistic", "--budget 100000"),
        ("-p 2 --emit message", "--budget 100000"),
        long("--backend rtl --emit message", "--min-gap 1"),
    ],
)
@pytest.mark.sampled(3)
def test_the_count_and_the_rate_for_llrs(run, flags, lifting):
    write(noisy_frames(load_code(X25), 4, 60)[1])
    line = f"decode {X25} frames {flags}"
    refused, passed = follow(run, line, lifting)
    assert len(refused) > 3 and min(refused, key=lambda i: refused[i][1]) in passed


def test_a_rate_that_was_given_is_to_be_replaced_and_other_limits_stay(run):
    write(noisy_frames(load_code(X25), 3, 60)[1])
    follow(run, f"decode {X25} frames --min-gap 3 --max-flips 3", "", "--false-accept 0.002")


def test_a_strong_error_passes_by_its_flips(run):
    spec = "crc:184,168,name=X-25"
    write(20 - 40 * with_errors(spec, [150], [], [170])[1].astype(int))
    refused, passed = follow(run, f"decode {spec} frames", "--min-gap 1")
    assert refused.keys() == passed == {0, 2}


@pytest.mark.long
def test_bits(run):
    spec = "crc:72,40,name=CRC-32"
    write(
        with_errors(spec, [], [5, 30, 41, 60], [9], [3, 17, 70, 71], [1, 2, 3], [7, 8, 9, 50, 66])[
            1
        ]
    )
    refused, passed = follow(run, f"decode {spec} frames --hard", "--min-gap 1")
    assert refused.keys() >= {1, 3} == passed


@pytest.mark.parametrize("hard", [False, True])
@pytest.mark.long
@pytest.mark.sampled(2)
def test_frames_of_several_lengths(run, hard):
    """Two flips cost the shortest frame least. The longest that is allowed changes nothing."""
    sizes = {160: [70, 131], 104: [33, 75], 128: [], 200: [90, 121]}
    frames = [with_errors(f"crc:{n},{n - 24},name=CRC-24/BLE", at)[1][0] for n, at in sizes.items()]
    write(frames if hard else [20 - 40 * each.astype(int) for each in frames])
    line = "decode crc:2080,2056,name=CRC-24/BLE frames --variable-length" + " --hard" * hard
    refused, passed = follow(run, line, "--min-gap 1")
    assert refused.keys() == {0, 1, 3} and passed == {1}


def test_a_long_code_s_first_frames_get_the_whole_search(run, monkeypatch):
    spec = "crc:1600,1568,name=CRC-32"
    words, frames = with_errors(spec, [500, 900], [700, 1400], [800, 1111])
    write(frames)
    line = f"decode {spec} frames --hard --guess-size 2"
    refused, passed = follow(run, line, "--min-gap 1")
    assert [refused[i][0] for i in sorted(passed)] == list(map(text, words))
    monkeypatch.setattr(refusals, "_THOROUGH_GUESSES", 2_000_000)
    assert re.search(r"refused about \d repairs?: --false-accept 0.0003 ", run(line).err)


def test_without_the_status_it_follows_the_count_of_abandoned_frames(run):
    write(with_errors("crc:184,168,name=X-25", [], [150])[1])
    assert run("decode crc:184,168,name=X-25 frames --hard --false-accept 0.001").err == (
        "orbgrand: warning: abandoned 1 of 2 frames; --status marks their lines; the guard refused "
        "1 repair: --false-accept 0.0029 would pass the lightest, and up to that share of noise\n"
    )


@pytest.mark.parametrize("flags", ["", "--metric logistic", "--max-flips 0"])
def test_clean_frames_and_muted_ones_are_no_refusals(run, flags):
    write([*noisy_frames(load_code(X25), 12, 9)[1], [0] * 80])
    result = run(f"decode {X25} frames --status {flags}")
    assert len(found(result)) == 9 and "guard" not in result.err


def test_ties_are_no_refusals(run):
    result = run("decode crc:184,168,name=X-25 nrzi.hex --hard --hex --lsb-first")
    assert "abandoned 20 of 20" in result.err and "guard" not in result.err


def test_a_short_crc_under_the_logistic_metric_repairs_nothing_and_says_what_would(run):
    spec = "crc:64,56,name=CRC-8"
    write(noisy_frames(load_code(spec), 5, 30)[1])
    line = f"decode {spec} frames --metric logistic --status"
    guarded = run(line)
    kept, (count, rate) = found(guarded), ADVICE.search(guarded.err).groups()
    assert {weight for _, weight in kept.values()} == {0} and int(count) == 30 - len(kept)
    assert found(run(f"{line} --false-accept {rate}")).items() > kept.items()
