"""The small blocks, where no stage's test reaches."""

import pytest
from amaranth import Module, Signal
from amaranth.back import rtlil
from amaranth.sim import Simulator

from orbgrand.hw.blocks.logic import below


@pytest.mark.parametrize("width", [0, 1, 3, 7, 15])
def test_a_mask_below_a_long_bound_needs_no_shift_as_wide_as_its_range(width):
    m, bound, mask = Module(), Signal(14), Signal(width)
    m.d.comb += mask.eq(below(bound, width))

    async def bench(context):
        for value in [*range(20), 1024, 1025, 16383]:
            context.set(bound, value)
            assert context.get(mask) == (1 << min(value, width)) - 1

    assert len(rtlil.convert(m, ports=[bound, mask], emit_src=False)) < 3000
    simulator = Simulator(m)
    simulator.add_testbench(bench)
    simulator.run()
