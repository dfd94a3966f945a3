"""The sequencer alone."""

from orbgrand.hw.back.layouts import result_layouts
from orbgrand.hw.designs.search.sequencer import Sequencer
from orbgrand.hw.front.framing import Framing
from support.stage import fields

JOB = Framing(n=20, lanes=8, magnitude=5, slots=4).job(6)
RESULT = result_layouts(n=20, pattern={"pattern": 20}, weight=6, slot=2, count=0).result


def sequencer():
    return Sequencer(job=JOB, result=RESULT, deadline=None)


def test_the_sequencer_holds_a_result_until_it_is_taken(run_stage):
    job = {"syndrome": 9, "slot": 1}

    def script():
        seen = yield {"jobs_valid": 1, "jobs_payload": job}
        assert seen["start"] and seen["jobs_ready"]
        seen = yield {"jobs_payload": job | {"slot": 2}}
        assert seen["running"] and not seen["jobs_ready"] and fields(seen["job"]) == job
        assert (yield {"done": 1})["finish"]
        for _ in range(3):
            seen = yield {"done": 0}
            assert seen["o_valid"] and not seen["start"] and not seen["running"]
            assert seen["o_payload"].slot == 1
        assert (yield {"o_ready": 1})["start"]

    run_stage(sequencer, script(), only_while={"job": "running"})
