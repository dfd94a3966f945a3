"""The queue, the sequencer and the output port, each alone."""

import numpy as np

from orbgrand.hw.back.output import Output
from orbgrand.hw.blocks.storage import Queue
from orbgrand.hw.engines.sequencer import Sequencer
from orbgrand.hw.layouts import Layouts
from orbgrand.model import Config
from support import random_code
from support.stage import fields, run_stage, stream_through

LAYOUTS = Layouts(Config(random_code(20, 6)))


def test_the_queue_keeps_order_when_it_fills():
    jobs = [{"syndrome": i % 64, "slot": i // 64} for i in range(200)]

    def script():
        outputs = []
        yield from stream_through(np.random.default_rng(0), jobs, {}, outputs)
        assert outputs == jobs

    run_stage(lambda: Queue(LAYOUTS.job, depth=4), script())


def test_the_sequencer_waits_for_the_sorter_and_for_the_output():
    job = {"syndrome": 9, "slot": 1}

    def script():
        seen = yield {"jobs_valid": 1, "jobs_payload": job, "unloading": 1, "unloading_slot": 1}
        assert not seen["start"]
        assert (yield {"unloading_slot": 2})["start"]
        seen = yield {}
        assert seen["running"] and seen["jobs_ready"] and fields(seen["job"]) == job
        assert (yield {"done": 1})["running"]
        for _ in range(3):
            seen = yield {"done": 0}
            assert seen["o_valid"] and not seen["start"] and not seen["running"]
        assert (yield {"o_ready": 1})["start"]

    run_stage(lambda: Sequencer(LAYOUTS), script())


def test_the_output_flips_ranks_and_reports_status():
    order = np.random.default_rng(1).permutation(20).tolist()
    flips = 1 << order[0] | 1 << order[4] | 1 << order[19]
    result = {"pattern": 1 | 1 << 4 | 1 << 19, "weight": 26}
    frames = [
        ({"searched": 1}, result | {"found": 1}, (0xABCDE ^ flips, 26 << 16 | 1)),
        ({"searched": 1}, result, (0xABCDE, 0)),
        ({}, result | {"found": 1}, (0xABCDE, 1)),
        ({"misframed": 1}, result | {"found": 1}, (0xABCDE, 2)),
    ]

    def script():
        for rank, position in enumerate(order, 1):
            yield {"positions_valid": 1, "positions_payload": {"rank": rank, "position": position}}
        yield {"positions_valid": 0, "results_valid": 1}
        for word, result, expected in frames:
            inputs = {"words_payload": word | {"hard": 0xABCDE}, "results_payload": result}
            seen = yield inputs | {"words_valid": 1, "m_axis_tready": 0}
            assert seen["words_ready"] and seen["results_ready"] == word.get("searched", 0)
            while not (yield {"words_valid": 0})["m_axis_tvalid"]:
                pass
            seen = yield {"m_axis_tready": 1}
            assert seen["m_axis_tvalid"] and seen["m_axis_tlast"]
            assert (seen["m_axis_tdata"], seen["m_axis_tuser"]) == expected

    run_stage(lambda: Output(LAYOUTS), script())
