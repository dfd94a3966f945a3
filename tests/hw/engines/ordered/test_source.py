"""The pattern generator as a core of its own."""

from itertools import islice

import numpy as np
import pytest

from orbgrand.hw import PatternSource
from orbgrand.model import Config, gf2, patterns
from orbgrand.model.config import rule_of
from orbgrand.model.rules.frame import Frame
from support import random_code


@pytest.mark.parametrize(
    "config",
    [
        Config(random_code(30, 8, all_ones=True), constraints=3, budget=900),
        Config(random_code(9, 4), constraints=0),
    ],
    ids=["constrained", "all patterns"],
)
def test_it_streams_the_constrained_patterns_in_order(run_stage, config):
    rng, n, bits = np.random.default_rng(0), config.code.n, 2**config.p - 1

    def run(stop_after):
        frame = Frame.receive(config, rng.integers(-30, 30, n))
        entries = [frame.syndrome, *frame.columns[1:]]
        data = sum((entry & bits) << config.p * i for i, entry in enumerate(entries))
        assert (yield {"s_axis_tvalid": 1, "s_axis_tdata": data})["s_axis_tready"]
        received = []
        while True:
            ready = rng.random() < 0.8
            stop = len(received) == stop_after
            seen = yield {"s_axis_tvalid": 0, "m_axis_tready": ready, "stop": stop}
            if ready and seen["m_axis_tvalid"]:
                if seen["m_axis_tlast"]:
                    break
                received.append(tuple(gf2.support(seen["m_axis_tdata"] << 1)))
                assert seen["m_axis_tuser"] == sum(received[-1])
        within = islice(patterns(n), rule_of(config).limit.count)
        met = [pattern for pattern in within if frame.relative_syndrome(pattern) & bits == 0]
        assert received == met[: len(received) if stop_after else None]
        assert not stop_after or len(received) <= stop_after + 2

    def script():
        assert not (yield {})["s_axis_tready"]  # As a reset leaves it.
        for stop_after in (None, 10, None):
            yield from run(stop_after)

    run_stage(lambda: PatternSource(config), script(), timeout=8000)
