"""The early hits alone, and their rule against every codeword."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from orbgrand.hw.designs.search.layouts import CoreLayouts
from orbgrand.hw.engines.ml.early_hits import EarlyHits
from orbgrand.model import Config, decode_plain, gf2, load_code
from orbgrand.model.config import design_of, rule_of
from orbgrand.model.engines.ml.early import early_hit
from orbgrand.model.engines.ml.sizes import EARLY_LATENCY
from orbgrand.model.rules.frame import Frame
from support.stage import fields, from_clock

# A code of each distance from 4 to 8, with the most errors in an early hit.
CODES = {"ehamming:16,11": 2, "bch:15,7": 2, "ebch:16,7": 2, "bch:15,5": 2, "rm:1,4": 3}


def close_calls(config, count):
    """Errors at low ranks and one more, all on a lightest codeword whose other positions are the
    next weakest. Few magnitudes, so that this rival often ties or just wins. With a gap, the
    weakest are often 0 and the others alike, on a word that leaves the errors where they are."""
    code, rng = config.code, np.random.default_rng(0)
    some = code.encode(rng.integers(0, 2, (400, code.k)))
    words = some[some.sum(axis=1) == design_of(config).engine.distance]
    lows = [each for size in range(3) for each in combinations(range(5), size)]
    for _ in range(count):
        weakest = rng.permutation(np.flatnonzero(rng.choice(words)))
        llrs = np.full(code.n, 31)
        llrs[weakest] = np.sort(rng.integers(1, 4, len(weakest)))
        llrs[weakest[-1]] += rng.integers(llrs[weakest[:-1]].sum()) * (rng.random() < 0.7)
        low = [i for i in lows[rng.integers(len(lows))] if i < len(weakest) - 1]
        llrs[[*weakest[low], weakest[-1 - rng.choice([0, 0, 1])]]] *= -1
        if rule_of(config).gap and rng.random() < 0.5:
            zeros, wrong = weakest[: -rng.integers(1, 5)], llrs < 0
            sent = some[(some != wrong)[:, zeros].sum(axis=1).argmin()]
            llrs[weakest] = 2
            llrs[zeros] = 0
            llrs = np.where(sent ^ wrong, -1, 1) * abs(llrs)
        yield llrs


@pytest.mark.parametrize("spec", CODES)
def test_an_early_hit_is_the_winner(spec):
    config, sizes, refused = Config(load_code(spec), guess_size=2, min_gap=0), set(), 0
    for llrs in close_calls(config, 400):
        frame, plain = Frame.receive(config, llrs), decode_plain(config, llrs)
        if hit := early_hit(design_of(config).engine, frame):
            flipped = np.flatnonzero((plain.word != frame.hard)[frame.positions]) + 1
            assert hit == tuple(flipped)
            sizes.add(len(hit))
        refused += bool(plain.word.any())
    assert sizes == set(range(1, CODES[spec] + 1)) and refused > 20


@pytest.mark.parametrize("spec", CODES)
def test_at_a_gap_of_1_it_settles_the_winner_and_leaves_the_ties(spec):
    config, sizes, left = Config(load_code(spec), guess_size=2), set(), 0
    lax = design_of(replace(config, min_gap=0)).engine
    for llrs in close_calls(config, 400):
        frame, plain = Frame.receive(config, llrs), decode_plain(config, llrs)
        if frame.syndrome and (hit := early_hit(design_of(config).engine, frame)):
            assert plain.found and hit == plain.ranks
            sizes.add(len(hit))
        left += not plain.found and bool(early_hit(lax, frame))
    assert sizes == set(range(1, CODES[spec] + 1)) and left > 5


@pytest.mark.parametrize("options", [{"min_gap": 2}, {"guess_size": 0}, {"programmable": True}])
def test_no_early_hits_where_one_might_not_win(options):
    assert design_of(Config(load_code("rm:1,4"), metric="ml", **options)).engine.early_ranks == 0


@pytest.mark.parametrize("spec", ["ehamming:16,11", "ebch:16,7", "rm:1,4"])
@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.sampled(3)
def test_an_early_hit_shows_in_time_and_holds(run_stage, spec, gap):
    config, rng = Config(load_code(spec), metric="ml", min_gap=gap), np.random.default_rng(1)
    design = design_of(config).engine
    core, bounded = CoreLayouts(design_of(config)).engine, design.bounded_ranks

    def script():
        for llrs in close_calls(config, 40):
            frame = Frame.receive(config, llrs)
            hit, due, came = early_hit(design, frame), np.inf, 0
            spots = {r: {"position": int(at), "rank": r} for r, at in enumerate(frame.positions, 1)}
            yield {"start": 1, "running": 0, "i_valid": 1, "syndrome": frame.syndrome}
            for clock in range(22):
                bound = sum(frame.magnitudes[: min(came, bounded) + 1])
                valid = came < 12 and rng.random() < 0.8 + 0.2 * (clock > 5)
                came += valid
                rank = came if valid else int(rng.integers(1, 17))
                column = {"column": frame.columns[rank], "magnitude": frame.magnitudes[rank]}
                inputs = {"i_valid": valid, "i_payload": column | spots[rank], "bound": bound}
                known = frame.magnitudes[rank] > 0  # Then all zeros have come.
                clear = [not gap or (known and frame.zeros < spare) for spare in range(bounded)]
                inputs["clear"] = gf2.pack(clear)
                seen = yield {"start": 0, "running": 1} | inputs
                due = clock + EARLY_LATENCY if hit and valid and came == hit[-1] else due
                assert seen["found"] == (clock >= due)
                if seen["found"]:
                    assert seen["used"] == (1 << len(hit)) - 1
                    assert fields(seen["guess"])[: len(hit)] == [spots[r] for r in hit[::-1]]

    def early_hits():
        sizes = {"base": design.early_ranks, "size": design.early_size, "bounded": bounded}
        layouts = {"column": core.columns.ranked_column, "spot": core.spot}
        return EarlyHits(bound=core.bounds.elem_shape, **layouts, **sizes)

    run_stage(early_hits, script(), only_while={"found": from_clock(1), "used guess": "found"})
