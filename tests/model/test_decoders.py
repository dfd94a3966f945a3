"""The golden and cycle models against the plain definition and the reference vectors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.model import Config, InputError, decode, decode_plain, load_code, search_cycles
from orbgrand.model.codes.distance import distance_bound
from orbgrand.model.config import design_of
from orbgrand.model.ports.packets import planted
from support import EBCH, EXPECTED, LLRS, VECTORS, configs, random_code, text


def test_the_family_is_the_code_of_the_vectors():
    assert load_code(VECTORS / "ebch_128_106.txt").rows == EBCH.rows


@pytest.mark.parametrize(
    ("decoder", "p"), [(decode, 0), (decode, 1), (decode, 2), (decode_plain, 2)]
)
def test_vectors(decoder, p):
    config = Config(EBCH, constraints=p)
    for llrs, expected in zip(LLRS, EXPECTED, strict=True):
        result = decoder(config, llrs)
        assert text(result.word) == expected["word"]
        assert result.found == int(expected["found"])
        assert result.ranks == tuple(map(int, expected["ranks"].split()))
        assert result.queries == int(expected[f"queries_p{p}"])


@st.composite
def cases(draw, **options):
    config = draw(configs(**options))
    n = config.code.n
    return config, draw(st.lists(st.integers(-9, 9), min_size=n, max_size=n))


@settings(max_examples=300)
@given(cases(engine="filter", max_cycles=None))
def test_the_golden_model_is_the_plain_decoder(case):
    assert decode(*case) == decode_plain(*case)


def test_queries_with_many_constraints():
    config = Config(random_code(24, 16), constraints=10, budget=20_000)
    for llrs in np.random.default_rng(1).integers(-20, 20, (6, 24)):
        assert decode(config, llrs) == decode_plain(config, llrs)


@settings(max_examples=200)
@given(cases(engine="filter", max_cycles=None, max_flips=None))
def test_the_filter_checks_exactly_the_queries_in_order(case):
    result = decode_plain(*case)
    cycles = list(search_cycles(*case))
    checks = [check for cycle in cycles for check in cycle.checks]
    if not cycles:  # Only a wide decoder's triage flips a position without a search.
        assert result.found == any(case[1]) and len(result.ranks) <= design_of(case[0]).wide
    elif result.ranks:
        assert checks[result.queries - 1] == (result.ranks, 0)
        assert all(syndrome for _, syndrome in checks[: result.queries - 1])
    else:
        assert len(checks) == result.queries


@settings(max_examples=400)
@given(cases(engine="solve", max_cycles=None, max_flips=None))
def test_the_solve_engine_ends_on_the_plain_decoder_s_pattern(case):
    cycles = list(search_cycles(*case))
    result = decode_plain(*case)
    if cycles:
        assert (cycles[-1].best or ()) == result.ranks
    else:  # Only a wide decoder's triage flips a position without a search.
        assert result.found == any(case[1]) and len(result.ranks) <= design_of(case[0]).wide
    most = design_of(case[0]).engine.windows.places
    assert all(c.tested.window.size <= most for c in cycles if c.tested and c.tested.window)


def test_a_weight_limit_that_no_table_could_hold():
    config = Config(EBCH, engine="solve", max_weight=128)
    assert design_of(config).rule.limit.count > 10**7
    llrs = planted(config, (20, 47, 61), np.random.default_rng(0))
    result = decode(config, llrs)
    assert result.found and 60 < result.weight <= 128 and not EBCH.syndrome(result.word).any()
    assert list(search_cycles(config, llrs))[-1].best == result.ranks


@pytest.mark.parametrize(
    ("spec", "distance"), [("ebch:128,106", 8), ("bch:31,21", 5), ("ebch:8,4", 4)]
)
def test_the_distance_that_sizes_the_guess_generator(spec, distance):
    checks = Config(load_code(spec), engine="solve").checks
    assert distance_bound(checks.signatures, checks.all_ones) == distance


@pytest.mark.parametrize(
    ("llrs", "message"), [([1] * 127, "n = 128 LLRs"), ([0.5] * 128, "whole numbers")]
)
def test_bad_frames_are_refused(llrs, message):
    with pytest.raises(InputError, match=message):
        decode(Config(EBCH), llrs)
