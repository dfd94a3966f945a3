"""The collector alone. Its order under any stalls has a proof."""

import pytest
from amaranth.lib.data import StructLayout

from orbgrand.hw.designs.search.collector import Collector
from orbgrand.model.timing import COLLECT_LATENCY, queue_latency

CORRECTION = StructLayout({"flips": 4})


@pytest.mark.parametrize("ahead", [False, True])
def test_a_correction_whose_turn_it_is_takes_the_latency(run_stage, ahead):
    latency = COLLECT_LATENCY + queue_latency() * ahead
    turns = [2, 0, 0, 1]

    def script():
        for core in turns:
            yield {"dealt_valid": 1, "dealt_payload": 1 << core, "o_ready": 1}
        for flips, core in enumerate(turns, 1):
            for clock in range(8):
                answer = {f"i_{core}_valid": clock == 0, f"i_{core}_payload": {"flips": flips}}
                seen = yield answer | {"dealt_valid": 0}
                assert clock or [seen[f"i_{i}_ready"] for i in range(3)] == [
                    i == core for i in range(3)
                ]
                assert seen["o_valid"] == (clock == latency)
                assert not seen["o_valid"] or seen["o_payload"].flips == flips

    run_stage(lambda: Collector(correction=CORRECTION, cores=3, depth=4, ahead=ahead), script())
