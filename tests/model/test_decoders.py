"""The golden and cycle models against the plain definition and the reference vectors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.model import Config, InputError, decode, decode_plain, load_code, search_cycles
from support import EBCH, EXPECTED, LLRS, VECTORS, awkward_codes, random_code, text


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
    code = draw(awkward_codes())
    limit = draw(st.sampled_from(["budget", "max_weight"]))
    config = Config(
        code,
        constraints=draw(st.integers(0, code.redundancy)),
        llr_bits=draw(st.sampled_from([2, 4, 8])),
        checkers=draw(st.integers(1, 3)),
        **{limit: draw(st.integers(1, 600 if limit == "budget" else 40))},
        **options,
    )
    return config, draw(st.lists(st.integers(-9, 9), min_size=code.n, max_size=code.n))


@settings(max_examples=300)
@given(cases())
def test_the_golden_model_is_the_plain_decoder(case):
    assert decode(*case) == decode_plain(*case)


def test_queries_with_many_constraints():
    config = Config(random_code(24, 16), constraints=10, budget=20_000)
    for llrs in np.random.default_rng(1).integers(-20, 20, (6, 24)):
        assert decode(config, llrs) == decode_plain(config, llrs)


@settings(max_examples=200)
@given(cases())
def test_the_filter_checks_exactly_the_queries_in_order(case):
    result = decode_plain(*case)
    checks = [check for cycle in search_cycles(*case) for check in cycle.checks]
    if result.ranks:
        assert checks[result.queries - 1] == (result.ranks, 0)
        assert all(syndrome for _, syndrome in checks[: result.queries - 1])
    else:
        assert len(checks) == result.queries


@pytest.mark.parametrize(
    ("llrs", "message"), [([1] * 127, "n = 128 LLRs"), ([0.5] * 128, "whole numbers")]
)
def test_bad_frames_are_refused(llrs, message):
    with pytest.raises(InputError, match=message):
        decode(Config(EBCH), llrs)
