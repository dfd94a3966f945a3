"""The tester's random numbers and its channel."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from orbgrand.model import Config, InputError, noisy_frames
from orbgrand.model.channel import channel_of, noise_sigma
from orbgrand.model.quantiser import channel_scale
from orbgrand.model.tester import noise
from orbgrand.model.tester.registers import Run
from orbgrand.model.tester.table import counted_table, table_of
from orbgrand.sim.tester import frames
from support import EBCH

PLAIN = Config(EBCH)
TOP = PLAIN.max_magnitude


def chances(channel, ebn0_db):
    sigma = noise_sigma(EBCH, ebn0_db)
    return channel_of(channel).chances(sigma, channel_scale(PLAIN.llr_bits, sigma), TOP)


def draws_for(table, sent):
    """How many of the 2^32 draws give each LLR, from the lowest."""
    columns = len(table) // 2
    counts, bits = [0] * columns, columns.bit_length() - 1
    for column, entry in enumerate(table[sent * columns :][:columns]):
        counts[column] += entry >> bits
        counts[entry % columns] += (1 << 32 - bits) - (entry >> bits)
    assert counts[columns // 2] == 0
    return np.array(counts[columns // 2 + 1 :] + counts[: columns // 2])


def test_the_generator_is_xoroshiro128_plus():
    """These are the first outputs of Blackman and Vigna's reference from the state (1, 2)."""
    state, outputs = 1 | 2 << 64, []
    for _ in range(4):
        outputs.append((state + (state >> 64)) % 2**64)
        state = noise.step(state)
    assert outputs == [3, 412333834243, 2360170716294286339, 9295852285959843169]


def test_its_period_is_two_to_the_128_less_one():
    primes = 3, 5, 17, 257, 641, 65537, 274177, 6700417, 67280421310721
    assert np.prod(primes, dtype=object) == noise.PERIOD == 2**128 - 1
    assert noise.later(noise.later(1, noise.PERIOD - 1), 1) == 1
    assert all(noise.later(1, noise.PERIOD // each) != 1 for each in primes)


@pytest.mark.parametrize("steps", [0, 1, 127, 128, 1000])
def test_a_jump_lands_where_steps_do(steps):
    state = noise.moved(noise.origin(2), seed := noise.seed_of("any"))
    for _ in range(steps):
        state = noise.step(state)
    assert noise.moved(noise.origin(2), noise.later(seed, steps)) == state


@given(st.integers(2, 8), st.integers(0, 2**32), st.sampled_from([0.01, 1, 30]))
def test_a_table_gives_each_llr_its_chance_and_mirrors_it_for_a_one(bits, seed, evenness):
    wanted = np.random.default_rng(seed).dirichlet([evenness] * (2**bits - 1))
    table = table_of(wanted)
    assert max(table) < 2**32 and abs(draws_for(table, 0) - wanted * 2**32).max() <= 1
    assert draws_for(table, 1).tolist() == draws_for(table, 0)[::-1].tolist()


@pytest.mark.parametrize("channel", ["awgn", "rayleigh", "hard"])
def test_a_channel_s_chances_are_those_of_its_samples(channel):
    words, llrs = noisy_frames(EBCH, 2, 8000, channel=channel)
    counts = np.bincount((llrs * (1 - 2 * words.astype(int)) + TOP).ravel(), minlength=2 * TOP + 1)
    expected = chances(channel, 2) * llrs.size
    assert (abs(counts - expected) <= 5 * np.sqrt(expected) + 2 * (expected > 0)).all()


def test_a_histogram_saturates_as_the_decoder_would():
    table = counted_table({-100: 1, -3: 1, 0: 2, 3: 2, 127: 2}, 3)
    assert (draws_for(table, 0) >> 29).tolist() == [2, 0, 0, 2, 0, 0, 4]


@pytest.mark.parametrize(
    ("histogram", "cause"),
    [
        ({}, "counts nothing"),
        ({200: 1}, "-128 to 127"),
        ({1: -1}, "0 or more"),
        ({-5: 1}, "negate"),
    ],
)
def test_a_senseless_histogram_is_refused(histogram, cause):
    with pytest.raises(InputError, match=cause):
        counted_table(histogram, 31)


LAGS = (0, 1, 2, PLAIN.beats)  # In beats. A draw serves two that are two apart.
LIMIT = 5  # Standard deviations.


def examine(samples):
    """The p-value of the LLRs' distribution, and the greatest dependence between two lanes.

    That is Pearson's statistic, in its standard deviations, for the joint distribution of both
    lanes' sent bits and LLRs, at any lag. Rare LLRs count as one there.
    """
    wanted, lanes, chunk = chances("awgn", 3), PLAIN.llrs_per_beat, 5000
    rare = np.searchsorted(wanted.cumsum(), 0.003)
    pairs = [(a, b, lag) for lag in LAGS for a in range(lanes) for b in range(lanes if lag else a)]
    counts, joint = 0, np.zeros((len(pairs), 128 * 128), int)
    for start in range(0, -(-samples // EBCH.n), chunk):
        seed = noise.later(noise.seed_of("statistics"), start * PLAIN.beats)
        _, words, llrs = frames.frames_of(PLAIN, Run(table_of(wanted), seed, chunk))
        levels = llrs * (1 - 2 * words.view(np.int8)) + TOP
        counts += np.bincount(levels.ravel(), minlength=len(wanted))
        low = (levels.clip(rare) + 64 * words.astype(int)).reshape(-1, lanes).T.copy()
        high = low << 7
        for tally, (a, b, lag) in zip(joint, pairs, strict=True):
            tally += np.bincount(high[a, lag:] + low[b, : len(low.T) - lag], minlength=len(tally))
    one = np.tile(np.bincount(np.arange(len(wanted)).clip(rare), wanted, 64), 2) / 2
    both = np.outer(one, one).ravel()
    joint, both = joint[:, both > 0], both[both > 0]
    expected = joint.sum(axis=1, keepdims=True) * both
    pearson = ((joint - expected) ** 2 / expected).sum(axis=1)
    spread = np.sqrt(2 * len(both) + (1 / expected[0]).sum())
    dependence = (pearson.max() - len(both)) / spread
    return stats.chisquare(counts, wanted * counts.sum()).pvalue, dependence


@pytest.mark.long
def test_a_hundred_million_llrs_have_their_distribution_and_are_independent():
    fit, dependence = examine(10**8)
    assert fit > 0.001 and dependence < LIMIT


@pytest.mark.parametrize(
    ("lag", "bit"), [(0, 31), (1, 29), (PLAIN.beats, 26)], ids=["lanes", "beats", "frames"]
)
def test_lanes_that_share_a_bit_have_the_distribution_and_fail(monkeypatch, lag, bit):
    def sharing(origins, seed, steps):
        states, mask = honest(origins, seed, steps), np.uint64(1 << bit)
        if len(origins) > 1:  # Those of the noise.
            draws = states.sum(axis=2)
            draws[:, 1] = draws[:, 1] & ~mask | np.roll(draws[:, 0], lag) & mask
            states[..., 0], states[..., 1] = draws, 0
        return states

    honest = frames._states
    assert examine(10**6)[1] < LIMIT
    monkeypatch.setattr(frames, "_states", sharing)
    fit, dependence = examine(10**6)
    assert fit > 0.001 and dependence > 2 * LIMIT
