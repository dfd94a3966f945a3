"""The stages of the solve engine, each alone."""

from itertools import accumulate

import numpy as np

from orbgrand.hw.designs.search.layouts import CoreLayouts
from orbgrand.hw.engines.elimination.eliminator import Eliminator
from orbgrand.hw.engines.elimination.target import Target
from orbgrand.hw.engines.ordered.solve.best import EarliestHit, candidate_layout
from orbgrand.hw.engines.ordered.solve.metrics import PatternMetrics
from orbgrand.hw.engines.ordered.solve.tableau import Tableau
from orbgrand.model import Config, gf2
from orbgrand.model.config import design_of
from orbgrand.model.order import pattern_at, sort_key
from orbgrand.model.rules.elimination import Elimination
from orbgrand.model.rules.frame import Frame
from support import random_code
from support.stage import fields, from_clock

CONFIG = Config(random_code(19, 8), engine="solve", constraints=6, max_weight=40, checkers=3)
SIZES = design_of(CONFIG).engine
CORE = CoreLayouts(design_of(CONFIG)).engine
PATTERNS = CORE.patterns
CANDIDATE = candidate_layout(metric=0, weight=PATTERNS.weight, size=PATTERNS.size, ranks=19)
FRAME = Frame.receive(CONFIG, np.random.default_rng(5).integers(-30, 30, 19))
MODEL = Elimination(FRAME, 6, 8)


def tableau():
    return Tableau(CORE.columns, ranks=19, weight=PATTERNS.weight, places=SIZES.windows.places)


def metrics():
    pivots, clocks = tableau().pivots.shape(), SIZES.weigh_latency
    return PatternMetrics(
        CORE.columns,
        checked=CORE.checked,
        pivots=pivots,
        candidate=CANDIDATE,
        weight=5,
        clocks=clocks,
    )


def earliest():
    rival_weights, result = (
        [*map(SIZES.rival_weight, range(1 << PATTERNS.size))],
        CORE.results.result,
    )
    return EarliestHit(
        rival_weights=rival_weights,
        candidate=CANDIDATE,
        result=result,
        limit=PATTERNS.limit,
        checkers=3,
    )


def mask(pattern):
    return sum(1 << rank - 1 for rank in pattern)


def meaning(vector, pivots):
    """The column that a vector in terms of the pivots stands for."""
    for row, rank in pivots.items():
        if vector >> row & 1:
            yield FRAME.columns[rank]
    yield vector & ~sum(1 << row for row in pivots)


def total(columns):
    return int(np.bitwise_xor.reduce(list(columns)))


def test_the_eliminator_and_the_tableau_find_the_pivots_and_rewrite_the_syndrome(run_stage):
    eliminated, pivots = [], {}

    def eliminate():
        for rank, column in [*enumerate(FRAME.columns), (0, 0), (0, 0)]:
            seen = yield {"i_valid": rank > 0, "i_payload": {"rank": rank, "column": column}}
            eliminated.extend([fields(seen["o_payload"])] * seen["o_valid"])
        assert [each["rank"] for each in eliminated if each["free"]] == MODEL.free
        for each in eliminated:
            assert total(meaning(each["column"], pivots)) == FRAME.columns[each["rank"]]
            if not each["free"]:
                pivots[each["row"].bit_length() - 1] = each["rank"]

    def rewrite():
        yield {"syndrome": FRAME.syndrome}
        for clock, each in enumerate([*eliminated, {}, {}]):
            seen = yield {"i_valid": bool(each), "i_payload": each}
            assert seen["solved"] == (clock > MODEL.solved_at)
        assert total(meaning(seen["target"], pivots)) == FRAME.syndrome
        assert dict(enumerate(seen["ranks"])) == pivots

    def keep():
        for clock, each in enumerate([*eliminated, {}, {}]):
            seen = yield {"i_valid": bool(each), "i_payload": each}
            assert seen["unseen"] == max(1, clock)
        assert seen["pivots"].flags == mask(pivots.values()) and seen["lowest"] == MODEL.free[0]
        assert all(seen["pivots"].rows[rank - 1] == row for row, rank in pivots.items())
        sums = [min(least, 63) for least in accumulate(MODEL.free)]
        assert list(seen["lightest"]) == sums[: SIZES.windows.places]

    run_stage(lambda: Eliminator(CORE.columns), eliminate())
    only_while = {"target": from_clock(1), "ranks": from_clock(21)}
    run_stage(lambda: Target(CORE.columns), rewrite(), only_while=only_while)
    run_stage(tableau, keep(), only_while={"pivots.rows": "complete"})


def test_the_metrics_join_a_guess_with_its_pivots(run_stage):
    ranks = [4, 1, 17, 2, 3, 6]
    rows = [ranks.index(rank) if rank in ranks else 0 for rank in range(1, 20)]
    top = {"valid": 1, "second": 5, "first": 9}
    batch = {"weight": 14, "size": 2, "tops": [{}, top, {}]}

    def script():
        yield {"ranks": ranks, "pivots": {"flags": mask(ranks), "rows": rows}, "soon": [0] * 3}
        yield {"solved": 1}
        outputs = []
        for syndrome in range(70):
            seen = yield {
                "i": {"batch": batch, "syndromes": [0, syndrome, 0]},
                "soon": [0, syndrome + 1, 0],
            }
            outputs.append(fields(seen["o_1"]))
            assert not seen["o_2"].hit
        for syndrome, output in enumerate(outputs[SIZES.weigh_latency :]):
            pattern = [5, 9, *(ranks[row] for row in gf2.support(syndrome % 64))]
            expected = {"weight": sum(pattern), "size": len(pattern), "pattern": mask(pattern)}
            assert output == expected | {"hit": syndrome < 64}

    run_stage(metrics, script(), only_while={f"o_{i}": f"o_{i}.hit" for i in range(3)})


def test_the_earliest_hit_follows_the_pattern_order_up_to_the_limit(run_stage):
    rng, last = np.random.default_rng(6), pattern_at(300, 19)

    def script():
        for _ in range(40):
            yield {"start": 1, "running": 0, "limit": PATTERNS.limit_at(last)}
            inputs, hits = {"start": 0, "running": 1}, []
            for i in range(3):
                pattern, hit = pattern_at(int(rng.integers(296, 306)), 19), rng.random() < 0.7
                candidate = {"weight": sum(pattern), "size": len(pattern), "pattern": mask(pattern)}
                inputs[f"i_{i}"] = candidate | {"hit": hit}
                hits += [pattern] * (hit and sort_key(pattern) <= sort_key(last))
            for _ in range(4):
                seen = yield inputs
            assert seen["o"].found == bool(hits)
            assert seen["o"].pattern == mask(min(hits, key=sort_key, default=last))

    run_stage(earliest, script(), only_while={"o unbeatable": from_clock(1)})
