"""Yosys's counts for a small decoder of each kind, so that growth is seen when it happens."""

import pytest

from orbgrand.hw import verilog
from orbgrand.model import Config, load_code
from orbgrand.model.config import design_of
from orbgrand.model.designs import DESIGNS
from orbgrand.sizing.designs import OFFERS
from orbgrand.synth import TARGETS, implement
from orbgrand.synth.estimate import estimated

pytestmark = pytest.mark.long

# Unrelated changes move Yosys's LUT count by a few percent.
TOLERANCE = 0.05
GOLAY = "golay:24,12"
# LUTs, flip-flops and RAMs. A commit that raises a figure says why.
GUARDS = {
    "filter": (GOLAY, {"constraints": 2, "budget": 500}, (1633, 1847, 2)),
    "solve": (GOLAY, {"engine": "solve", "max_weight": 20}, (2084, 2215, 3)),
    "llr": (GOLAY, {"metric": "llr", "max_weight": 20}, (2240, 2470, 3)),
    "chase": (GOLAY, {"metric": "chase", "suspects": 3}, (890, 963, 0)),
    "ml": (GOLAY, {"metric": "ml"}, (1787, 2157, 4)),
    "ml with a guard": (GOLAY, {"false_accept": 2**-4}, (2040, 2310, 4)),
    "packet": ("crc:40,32,poly=0x07", {"variable_length": True}, (1039, 1127, 3)),
    "product": ("ebch:8,4", {"product": True, "suspects": 2}, (853, 1194, 6)),
}


def config_of(name):
    spec, options, _ = GUARDS[name]
    return Config(load_code(spec), llrs_per_beat=2, **options)


def test_every_design_and_engine_has_a_guard():
    designs = (design_of(config_of(name)) for name in GUARDS)
    assert {(each.format.name, each.rule.circuit) for each in designs} == DESIGNS.keys()


@pytest.mark.parametrize("name", GUARDS)
def test_a_small_design_keeps_its_size(name):
    """A design that has shrunk fails too, so that its gain is kept: lower its figures."""
    used = implement(verilog(config_of(name), name="small_core"), "small_core", route=False)
    counts = used.luts, used.flip_flops, used.ram_blocks
    assert counts == pytest.approx(GUARDS[name][2], rel=TOLERANCE)


def test_a_tester_keeps_its_size():
    text = verilog(config_of("chase"), name="small_core", top="tester")
    used = implement(text, "small_core", route=False)
    assert (used.luts, used.flip_flops, used.ram_blocks) == pytest.approx(
        (2369, 2281, 2), rel=TOLERANCE
    )


@pytest.mark.parametrize("name", GUARDS)
def test_its_sketch_is_near_enough_to_rank_it(name):
    design = design_of(config := config_of(name))
    sketch = OFFERS[type(design)](config, design, frozenset()).sketch()
    counts = estimated(sketch, TARGETS["ecp5-25f"].family)
    assert counts == pytest.approx(GUARDS[name][2], rel=0.2)
