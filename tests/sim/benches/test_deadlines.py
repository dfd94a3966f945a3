"""What the gateware returns under a deadline, checked without the cycle model."""

from dataclasses import replace

import numpy as np
import pytest

from orbgrand.model import Config, decode, load_code
from orbgrand.sim import RtlDecoder
from support import long

LOGISTIC = {"max_weight": 40}
SOLVE = LOGISTIC | {"engine": "solve"}
LLR = {"metric": "llr", "max_weight": 30}
ML = {"metric": "ml", "min_gap": 0}
WIDE = {"llrs_per_beat": 32, "cores": 2, "frame_buffers": 8}
# Whether late frames are found: never, always by this deadline, or some of them.
NEVER, ALWAYS, SOME = {False}, {True}, {False, True}


def run(config, frames):
    return RtlDecoder(config).decode(frames)


def frames_of(code, rng):
    """From clean frames to pure noise, with coarse magnitudes that tie, and hard decisions."""
    signs = 1 - 2 * code.encode(rng.integers(0, 2, (500, code.k))).astype(int)
    received = signs + rng.normal(size=signs.shape) * rng.choice([0.5, 0.7, 1, 9], (500, 1))
    llrs = np.rint(received * rng.choice([2, 5, 12], (500, 1))).clip(-128, 127).astype(int)
    llrs[:40] = np.sign(llrs[:40])
    return llrs


@pytest.mark.parametrize(
    ("options", "deadline", "outcomes"),
    [
        (LOGISTIC, 24, NEVER),
        (SOLVE, 20, SOME),
        (LLR, 20, SOME),
        (ML, 28, SOME),
        long(LOGISTIC | {"constraints": 0, "checkers": 3}, 40, NEVER),
        long(SOLVE | {"constraints": 4, "checkers": 2}, 30, SOME),
        long(SOLVE | WIDE, 18, SOME),
        long(SOLVE, 4, SOME),
        long(LLR | {"programmable": True}, 19, SOME),
        # The data sheet's clocks for a first codeword: n − k + 10, and 31 missing magnitudes.
        long(LLR | {"soft_output": True, "max_weight": 20}, 49, ALWAYS),
        long(ML, 4, SOME),
        long(ML | {"checkers": 3, "max_flips": 2}, 40, SOME),
        long(ML | WIDE, 34, SOME),
        long({"metric": "ml"}, 28, SOME),
        long({"false_accept": 0.25} | WIDE, 34, SOME),
        long(ML | {"min_gap": 3}, 45, NEVER),
    ],
    ids=lambda each: " ".join(f"{k}={v}" for k, v in each.items()) if type(each) is dict else None,
)
@pytest.mark.sampled(8)
def test_a_timely_word_is_the_unhurried_one_and_a_late_one_says_what_it_is(
    options, deadline, outcomes
):
    code = load_code("crc:20,12,poly=0x07,init=0x5a")
    unhurried = Config(code, **{"llrs_per_beat": 4, "count_flips": True} | options)
    frames = frames_of(code, np.random.default_rng(0))
    results, golden = run(replace(unhurried, max_cycles=deadline), frames), []
    late, found, flipped = results.late, results.found, results.words != (frames < 0)

    for i in np.flatnonzero(~late):
        golden.append(result := decode(unhurried, frames[i]))
        assert (found[i], results.words[i].tolist()) == (result.found, result.word.tolist())
        assert not unhurried.soft_output or (results.extrinsic[i] == result.extrinsic).all()
    assert not code.syndrome(results.words[found]).any()
    assert not flipped[~found].any()
    # Late or not, the status describes the word that came with it.
    magnitudes = np.minimum(abs(frames), unhurried.max_magnitude)
    ranks = 1 + np.argsort(np.argsort(magnitudes, kind="stable"))
    assert results.weights.tolist() == (flipped * ranks).sum(axis=1).tolist()
    assert results.flips.tolist() == flipped.sum(axis=1).tolist()
    assert results.flips.max() <= options.get("max_flips", code.n)

    assert sum(bool(each.ranks) for each in golden) >= 5 and late.sum() >= 20
    assert set(found[late].tolist()) == outcomes
