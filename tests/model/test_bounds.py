"""The bounds on which the gateware and the cycle model both stop early, against brute force.

A set of ranks is a mask here, with rank 1 as bit 0. Some order of the positions puts a codeword on
any ranks at all, so a bound is tried on every set that has the size of a codeword.
"""

from functools import cache
from itertools import combinations, combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given

from orbgrand.model import Code, Config, decode_plain, gf2, load_code, search_cycles
from orbgrand.model.config import design_of
from orbgrand.model.engines.ml.engine import _early
from orbgrand.model.rules.frame import Frame
from support import awkward_codes, metrics_of_all_codewords, random_code

# On these the bound on the distance is exact.
GOOD = {
    2: load_code("crc:9,8,poly=0x1"),
    3: load_code("hamming:7,4"),
    4: load_code("ehamming:8,4"),
    5: load_code("bch:15,7"),
    6: load_code("ebch:16,7"),
    7: load_code("bch:15,5"),
    8: load_code("rm:1,4"),
}
POOR = [Code.from_parity_check([[1, 1, 0, 0, 1], [0, 1, 1, 0, 1]])]
POOR += [random_code(12, checks, checks, all_ones=checks % 2) for checks in range(3, 11)]
every_code = pytest.mark.parametrize(
    "code", [*GOOD.values(), *POOR], ids=lambda code: f"{code.n},{code.k}"
)


def bounds(code, **options):
    """``distance``, ``lone_ranks``, ``bound``, ``bounded_ranks`` and ``triage_share``."""
    return design_of(Config(code, **options))


def codewords(code):
    """All but zero."""
    return code.encode(list(product((0, 1), repeat=code.k)))[1:]


@cache
def sets(n):
    """For each mask: its size, its logistic weight and its highest rank."""
    ranks = (np.arange(1 << n)[:, None] >> np.arange(n) & 1) * np.arange(1, n + 1)
    return (ranks > 0).sum(axis=1), ranks.sum(axis=1), ranks.max(axis=1)


def differences(code):
    """Every mask by which two hits of a frame can differ."""
    return np.flatnonzero(np.isin(sets(code.n)[0], codewords(code).sum(axis=1)))


def hits(n):
    """Every mask of a short code. Of a longer one the runs, which hold the highest and lowest."""
    runs = {(1 << size) - 1 << low for size in range(n + 1) for low in range(n - size + 1)}
    return range(1 << n) if n < 10 else sorted(runs)


@given(awkward_codes())
def test_no_codeword_is_lighter_than_the_distance(code):
    for metric in ("logistic", "ml"):
        assert 1 <= bounds(code, metric=metric).engine.distance <= codewords(code).sum(axis=1).min()


@pytest.mark.parametrize("distance", GOOD)
@pytest.mark.parametrize("metric", ["logistic", "ml"])
def test_the_distance_of_a_good_code_is_exact_unless_another_may_be_loaded(distance, metric):
    code = GOOD[distance]
    assert (
        bounds(code, metric=metric).engine.distance == codewords(code).sum(axis=1).min() == distance
    )
    assert bounds(code, metric=metric, programmable=True).engine.distance == 1


def lone_error_is_safe(code, metric, rank):
    size, weight, highest = (each[differences(code) ^ 1 << rank - 1] for each in sets(code.n))
    # An empty rival is no rival: the frame would have no error.
    earlier = (size > 0) & ((weight < rank) | (weight == rank) & (size <= 1))
    # Magnitudes may be 0 below any rank and 1 from there, and any others are a sum of such.
    lighter = (size > 0) & (highest < rank)
    # On a tie llr prefers the earlier pattern, and ml the empty guess. The error is that guess's
    # candidate if its rank is a pivot, and so unless it ends a codeword, which is a lighter rival.
    return not {"logistic": earlier, "llr": earlier | lighter, "ml": lighter}[metric].any()


@every_code
@pytest.mark.parametrize("metric", ["logistic", "llr", "ml"])
def test_a_lone_error_within_reach_has_no_better_rival(code, metric):
    reach = bounds(code, metric=metric, min_gap=0 if metric == "ml" else None).engine.lone_ranks
    assert all(lone_error_is_safe(code, metric, rank) for rank in range(1, reach + 1))
    if code in GOOD.values() and reach < code.n:
        assert not lone_error_is_safe(code, metric, reach + 1)


@pytest.mark.parametrize(
    "options", [{"metric": "ml", "min_gap": 2}, {"soft_output": True, "max_weight": 9}], ids=str
)
def test_no_lone_error_ends_a_search_that_must_see_its_rivals(options):
    assert bounds(GOOD[8], **options).engine.lone_ranks == 0


@every_code
def test_a_rival_less_any_one_rank_weighs_at_least_the_bound(code):
    (size, weight, highest), apart = sets(code.n), differences(code)
    rest, least = weight - highest, {}
    for hit in hits(code.n):
        least[size[hit]] = min(least.get(size[hit], np.inf), rest[apart ^ hit].min())
    weights = {each: bounds(code, engine="solve").engine.rival_weight(each) for each in least}
    assert all(weights[each] <= least[each] for each in least)
    assert code not in GOOD.values() or weights[1] == least[1]


@every_code
def test_a_rival_holds_the_bounded_ranks_and_one_more_less_the_candidate_s_size(code):
    size, apart = sets(code.n)[0], differences(code)
    bounded = bounds(code, metric="ml").engine.bounded_ranks
    most = min(size[apart ^ hit].min() - 1 + size[hit] for hit in hits(code.n))
    assert bounded <= most and (code not in GOOD.values() or bounded == most)


@pytest.mark.parametrize("distance", GOOD)
@pytest.mark.parametrize(
    "options", [{"min_gap": 0}, {}, {"min_gap": 3}, {"guess_size": 0, "min_gap": 0}], ids=str
)
def test_a_frame_that_triage_s_share_settles_leads_every_other_codeword(distance, options):
    """The light magnitudes are all on the nearest rival, and the others there barely outweigh."""
    code, rng = GOOD[distance], np.random.default_rng(distance)
    options = {"metric": "ml", "llrs_per_beat": 32, **options}
    config, limits, gap = (
        Config(code, **options),
        bounds(code, **options),
        options.get("min_gap", 1),
    )
    nearest = [word for word in codewords(code) if word.sum() == distance]
    by_share = 0
    for errors, light, own, above in product((0, 1), range(distance), (7, 8), (-1, 0, 1, 9)):
        rival = rng.permutation(list(gf2.support(gf2.pack(rng.choice(nearest)))))
        threshold = errors * own + max(1, gap)
        llrs = np.full(code.n, 31)
        llrs[rival] = max(0, -(-threshold // max(1, limits.triage.share)) + above)
        llrs[rival[errors:][:light]] = 0
        llrs[rival[:errors]] = -own
        if next(search_cycles(config, llrs), None) is None:
            result = decode_plain(config, llrs)
            assert result.found and not result.word.any()
            # At a gap of 1, a clean frame has a shortcut of its own.
            if (errors or gap > 1) and not 0 < result.weight <= limits.engine.lone_ranks:
                by_share += 1
                assert metrics_of_all_codewords(code, llrs)[1][1:].min() >= threshold
    assert bool(by_share) == bool(limits.triage.share)


@cache
def close_calls(distance):
    """Frames whose lowest ranks are a lightest codeword, with every rising row of a few magnitudes
    and up to three errors on those. Each comes with its nearest hits.

    Those in error are kept if their nearest hits tie or bound by 1. They are built by rank,
    since no LLR says that a position of magnitude 0 is in error.
    """
    code, calls = GOOD[distance], []
    words = np.vstack([np.zeros(code.n, int), codewords(code)])
    positions = np.argsort(-words[words.sum(axis=1) == distance][0], kind="stable")
    columns = np.array([gf2.pack(each) for each in code.parity_check.T])[positions]
    lights = combinations_with_replacement((0, 1, 2, 4), distance)
    rows = np.array([[*light, *[31] * (code.n - distance)] for light in lights])
    for wrong in (each for size in range(4) for each in combinations(range(distance), size)):
        errors = np.isin(range(code.n), wrong)
        hits, syndrome = words[:, positions] ^ errors, int(np.bitwise_xor.reduce(columns[errors]))
        hard = errors[np.argsort(positions)].astype(np.uint8)
        for row, metrics in zip(rows, rows @ hits.T, strict=True):
            if not wrong or (metrics <= metrics.min() + 1).sum() > 1:
                frame = Frame(hard, positions, [0, *columns.tolist()], syndrome, [0, *row.tolist()])
                nearest = hits[metrics == metrics.min()]
                calls.append((frame, [tuple(np.flatnonzero(hit) + 1) for hit in nearest]))
    return calls


def by_the_engine(design, frame):
    """The hit of a lone error of low rank, or the early_hits's."""
    hit, _ = _early(design.engine, frame, design.arrivals(frame.magnitudes[1:]))
    return hit if frame.syndrome else None


def without_a_search(design, frame):
    """The hit of a frame that is passed as clean, or that triage settles."""
    if design.is_searched(frame):
        return None
    return (frame.columns.index(frame.syndrome),) if frame.syndrome else ()


WIDE = {"llrs_per_beat": 32}
# How each settles a frame, its options, and the sizes of its hits at a gap of 1 from each distance.
SHORTCUTS = {
    "a clean frame": (without_a_search, {}, {2: {0}}),
    "the same on a wide bus": (without_a_search, WIDE | {"guess_size": 0}, {2: {0}}),
    "triage": (without_a_search, WIDE, {2: {0}, 3: {1}}),
    "a lone error": (by_the_engine, {"guess_size": 0}, {3: {1}}),
    "the early_hits": (by_the_engine, {}, {3: {1}, 4: {2}, 8: {3}}),
}


@pytest.mark.parametrize("distance", GOOD)
@pytest.mark.parametrize("shortcut", SHORTCUTS)
def test_at_a_gap_of_1_no_shortcut_settles_a_tie(shortcut, distance):
    settle, options, sizes = SHORTCUTS[shortcut]
    strict, lax = (bounds(GOOD[distance], min_gap=gap, **options) for gap in (1, 0))
    settled = set()
    for frame, nearest in close_calls(distance):
        if (hit := settle(strict, frame)) is not None:
            assert nearest == [hit], frame.magnitudes
            settled.add(len(hit))
    assert settled == set().union(*(each for least, each in sizes.items() if least <= distance))
    # These frames do tell the two gaps apart.
    ties = (frame for frame, nearest in close_calls(distance) if len(nearest) > 1)
    assert any(settle(lax, frame) is not None for frame in ties)
