"""The packets' output port alone. No search of a test is heavy enough to saturate the weight."""

import pytest

from orbgrand.hw.designs.search.packets.decoder import PacketLayouts
from orbgrand.hw.designs.search.packets.output import PacketOutput
from orbgrand.hw.designs.search.packets.store import reader
from orbgrand.model import Config, load_code
from orbgrand.model.config import design_of


@pytest.mark.parametrize("weight", [65_534, 65_536, 98_000])
def test_the_weight_saturates(run_stage, weight):
    config = Config(load_code("crc:4200,4176"), metric="ml", variable_length=True)
    layouts = PacketLayouts(design_of(config))

    def script():
        inputs = {"words_valid": 1, "words_payload": {"searched": 1, "last": 7}}
        inputs |= {"corrections_valid": 1, "corrections_payload": {"found": 1, "weight": weight}}
        while not (seen := (yield inputs))["m_axis_tvalid"]:
            pass
        assert seen["m_axis_tuser"] == min(weight, 65_535) << 16 | 1

    def output():
        options = {
            "store": reader(slot=1, position=13),
            "count_flips": False,
            "inline_status": False,
        }
        return PacketOutput(
            word=layouts.word, correction=layouts.engine.results.correction, **options
        )

    only_while = {"store_index store_wanted m_axis_tdata": lambda seen: False}
    run_stage(output, script(), only_while=only_while)
