from itertools import combinations, islice

import pytest

from orbgrand.model import InputError, Limit, patterns
from orbgrand.model.order import count_partitions, partitions, pattern_at, sort_key


def all_subsets(n):
    subsets = (c for size in range(1, n + 1) for c in combinations(range(1, n + 1), size))
    return sorted(subsets, key=sort_key)


@pytest.mark.parametrize("n", [4, 7, 10])
def test_patterns_are_all_subsets_in_order(n):
    expected = all_subsets(n)
    assert list(patterns(n)) == expected
    assert [pattern_at(i, n) for i in range(1, 2**n)] == expected


def test_weight_eleven_of_eight():
    assert [p for p in patterns(8) if sum(p) == 11] == [
        (3, 8), (4, 7), (5, 6), (1, 2, 8), (1, 3, 7), (1, 4, 6), (2, 3, 6), (2, 4, 5), (1, 2, 3, 5)
    ]  # fmt: skip


def test_counts_match_lists():
    for weight, size, n, lowest in [(30, 4, 12, 1), (30, 4, 12, 3), (9, 4, 9, 1), (40, 3, 9, 1)]:
        arguments = weight, size, n, lowest
        assert count_partitions(*arguments) == len(list(partitions(*arguments)))


def test_the_default_budget_ends_at_weight_sixty():
    last = next(islice(patterns(128), 99_999, None))
    assert Limit.of_budget(100_000, 128).last == last == (1, 5, 7, 8, 9, 13, 17)


def test_a_weight_limit_takes_the_whole_weight():
    within = [p for p in all_subsets(9) if sum(p) <= 20]
    assert Limit.of_weight(20, 9) == Limit(len(within), within[-1])


def test_limits_beyond_all_patterns_mean_all_patterns():
    everything = Limit(255, tuple(range(1, 9)))
    assert Limit.of_budget(10**9, 8) == Limit.of_weight(5000, 8) == everything


def test_a_limit_past_the_supported_weight_is_refused():
    with pytest.raises(InputError, match="past logistic weight 1024"):
        Limit.of_budget(10**40, 128)
    with pytest.raises(InputError, match="from 1 to 1024, not 1025"):
        Limit.of_weight(1025, 128)
