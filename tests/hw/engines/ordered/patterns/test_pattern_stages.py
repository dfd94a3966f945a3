"""The stages of the pattern pipeline, each alone and under stalls."""

from dataclasses import replace
from itertools import count, islice

import numpy as np
import pytest

from orbgrand.hw.engines.ordered.patterns.checkers import Checkers
from orbgrand.hw.engines.ordered.patterns.classes import ClassCounter
from orbgrand.hw.engines.ordered.patterns.compactor import Compactor
from orbgrand.hw.engines.ordered.patterns.generator import WindowGenerator
from orbgrand.hw.engines.ordered.patterns.layouts import PatternLayouts
from orbgrand.hw.engines.ordered.patterns.parity_units import ParityUnits
from orbgrand.model import Config, gf2, patterns
from orbgrand.model.config import design_of
from orbgrand.model.engines.ordered import filter as filter_engine
from orbgrand.model.engines.ordered.sizes import CHECK_LATENCY
from orbgrand.model.engines.ordered.windows import windows_of
from orbgrand.model.order import max_size, triangle
from orbgrand.model.rules.frame import Frame
from orbgrand.sim.engines.ordered import OrderedTrace
from support import random_code
from support.stage import fields, stream_through

# The limit's weight is above n, so some lanes fall off the end of the frame.
CONFIG = Config(random_code(19, 8), constraints=2, budget=1500, checkers=2)
ENGINE = design_of(CONFIG).engine
SIZES, LIMITED = ENGINE.windows, ENGINE.rule.limit
LAYOUTS, PREFIX = PatternLayouts(SIZES), range(4, SIZES.places + 1)
SHARED = {"window": LAYOUTS.window, "limit": LAYOUTS.limit}
LIMIT = {"limit": LAYOUTS.limit_at(LIMITED.last)}
FRAME = Frame.receive(CONFIG, np.random.default_rng(0).integers(-30, 30, 19))
READER = OrderedTrace(ENGINE)
CLASSES = [(w, m) for w in range(1, LIMITED.weight + 1) for m in range(1, max_size(w, 19) + 1)]
CLASSES = [c for c in CLASSES if c <= (LIMITED.weight, len(LIMITED.last))]
WINDOWS = [window for each in CLASSES for window in windows_of(*each, 4)]


def stage(kind, *arguments, **options):
    return lambda: kind(*arguments, **options)


def class_fields(weight, size):
    return {"weight": weight, "size": size, "slack": weight - triangle(size), "ceiling": size + 1}


def window_fields(window):
    prefix = dict(zip(count(4), reversed(window.prefix)))
    return {
        "weight": window.weight,
        "size": window.size,
        **{f"place{k}": prefix.get(k, 0) for k in PREFIX},
        "third": window.third,
        "total": window.weight - sum(window.prefix) - window.third,
        "final": 0,
    }


def test_the_class_counter_skips_sizes_of_the_wrong_parity(run_stage):
    expected = [class_fields(weight, size) for weight, size in CLASSES if size % 2 == 0]
    lightest = [triangle(size) for size in range(1, SIZES.places + 1)]

    def script():
        classes, rng = [], np.random.default_rng(1)
        while len(classes) < len(expected):
            ready = rng.random() < 0.5
            seen = yield {
                "start": 1,
                "alternate": 1,
                "even": 1,
                "lightest": lightest,
                "o_ready": ready,
            }
            classes += [fields(seen["o_payload"])] * (seen["o_valid"] and ready)
        assert classes == expected

    run_stage(
        stage(ClassCounter, LAYOUTS.classes, places=SIZES.places, from_pairs=False, singles=True),
        script(),
    )


def test_the_generator_walks_the_windows_in_order(run_stage):
    def script():
        windows, classes = [], [class_fields(*each) for each in CLASSES]
        yield from stream_through(np.random.default_rng(2), classes, LIMIT, windows)
        assert windows == [window_fields(window) for window in WINDOWS]

    run_stage(stage(WindowGenerator, SIZES, classes=LAYOUTS.classes, **SHARED), script())


def test_the_parity_units_pass_the_patterns_that_meet_constraints_and_limit(run_stage):
    planes = [gf2.pack([column >> bit & 1 for column in FRAME.columns[1:]]) for bit in (0, 1)]
    inputs = LIMIT | {"signatures": planes, "target": FRAME.syndrome & 3}

    def script():
        outputs = []
        windows = map(window_fields, WINDOWS)
        yield from stream_through(np.random.default_rng(3), windows, inputs, outputs)
        tested = [READER.tested(each) for each in outputs]
        assert tested == list(filter_engine.tested_windows(ENGINE, FRAME))
        met = [p for p in islice(patterns(19), 1500) if FRAME.relative_syndrome(p) & 3 == 0]
        assert [pattern for each in tested for pattern in each.survivors] == met

    run_stage(stage(ParityUnits, SIZES, tested=LAYOUTS.tested, **SHARED, planes=2), script())


@pytest.mark.parametrize("checkers", [1, 3, 4])
def test_the_compactor_fills_its_checkers_in_order(run_stage, checkers):
    rng = np.random.default_rng(4)
    lanes = SIZES.lanes
    inputs = []
    for window in WINDOWS[-60:]:
        tops = [top for top in window.alternatives(SIZES) if rng.random() < 0.5]
        mask = sum(1 << lanes.index((t[0] - window.third, t[1])) for t in tops if len(t) == 3)
        inputs.append(window_fields(window) | {"lanes": mask})

    def script():
        batches = []
        yield from stream_through(rng, inputs, {}, batches)
        survivors = [list(READER.tested(each).survivors) for each in inputs]
        groups = [
            each[i : i + checkers] for each in survivors for i in range(0, len(each), checkers)
        ]
        assert [READER.patterns(batch) for batch in batches] == groups and len(groups) > 40

    own = PatternLayouts(sizes := replace(SIZES, checkers=checkers))
    payloads = {"window": own.window, "tested": own.tested, "batch": own.batch}
    run_stage(stage(Compactor, sizes, **payloads), script())


def test_the_checkers_add_the_columns_of_each_place(run_stage):
    tried = list(islice(patterns(19), 0, 1500, 11))

    def batch(pattern):
        places = dict.fromkeys(range(1, 9), 0) | dict(enumerate(reversed(pattern), 1))
        top = {"valid": 1, "first": places[1], "second": places[2], "third": places[3]}
        return {f"place{k}": places[k] for k in PREFIX} | {"tops": [{}, top]}

    def script():
        for rank, column in enumerate(FRAME.columns):
            yield {"columns_valid": rank > 0, "columns_payload": {"rank": rank, "column": column}}
        yield {"columns_valid": 0, "syndrome": FRAME.syndrome}
        syndromes, early = [], []
        for clock, pattern in enumerate(tried + [()] * (CHECK_LATENCY + 1)):
            seen = yield {"i_valid": bool(pattern), "i_payload": batch(pattern)}
            assert seen["o_valid"] == (0 <= clock - CHECK_LATENCY < len(tried))
            syndromes += [seen["o_payload"].syndromes[1]] * seen["o_valid"]
            early.append(seen["soon"][1])
        assert early[CHECK_LATENCY - 1 :][: len(tried)] == syndromes
        assert syndromes == [FRAME.relative_syndrome(pattern) for pattern in tried]

    soon = {"soon": lambda seen: seen["o_valid"] and seen["i_valid"]}
    run_stage(stage(Checkers, LAYOUTS.checked(8), rank=LAYOUTS.rank), script(), only_while=soon)
