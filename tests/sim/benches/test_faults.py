"""Resets, long stalls and reprogramming, on Verilog with no initial values, in four states."""

from dataclasses import replace

import pytest

from orbgrand.hw import register_writes, verilog
from orbgrand.model import Config, InputError, load_code
from orbgrand.sim import soak
from orbgrand.sim.benches.cocotb_runner import run_cocotb
from support import needs_icarus, random_code

DESIGNS = {
    "filter": {"budget": 20},
    "solve": {"engine": "solve", "budget": 20},
    "soft": {"soft_output": True, "max_weight": 9, "list_size": 2},
    "ml": {"metric": "ml", "min_gap": 2, "frame_buffers": 4},
    "guarded": {"false_accept": 0.5, "frame_buffers": 4, "dma": True},
    "wide": {"engine": "solve", "budget": 20, "llrs_per_beat": 32, "cores": 2, "frame_buffers": 8},
    "chase": {"metric": "chase", "suspects": 2, "llrs_per_beat": 16},
    "chase-soft": {"metric": "chase", "suspects": 3, "soft_output": True, "list_size": 2},
}


def run(config, work, test):
    needs_icarus()
    text = verilog(config, name="dut", asic=True)
    run_cocotb(text, "dut", "support.scenarios", work, simulator="icarus", test=test)


@pytest.mark.long
@pytest.mark.parametrize("test", ["reset_at_every_clock", "stall_for_thousands_of_clocks"])
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(9)
def test_faults(design, test):
    config = Config(load_code("hamming:15,11"), **{"llrs_per_beat": 4} | DESIGNS[design])
    run(config, config, test)


@pytest.mark.long
@pytest.mark.parametrize("test", ["reset_at_every_clock", "stall_for_thousands_of_clocks"])
@pytest.mark.sampled(2)
def test_faults_in_mid_block(test):
    options = {"suspects": 2, "list_size": 2, "iterations": 2, "llrs_per_beat": 4}
    rows, columns = load_code("hamming:7,4"), load_code("spc:4,3")
    config = Config(rows, product=True, column_code=columns, mode=[(columns, rows)], **options)
    run(config, config, test)


# The filter's columns take two registers each.
@pytest.mark.long
@pytest.mark.parametrize(
    ("engine", "core"), [("filter", "random:35,2"), ("solve", "crc:32,16,xorout=0x1")]
)
@pytest.mark.sampled(2)
def test_a_programmable_core_switches_codes_between_frames(engine, core):
    core = Config(load_code(core), engine=engine, max_weight=18, llrs_per_beat=4, programmable=True)
    others = [
        Config(
            load_code("crc:27,19,poly=0x07,init=0xff"), constraints=2, budget=100, llrs_per_beat=4
        ),
        Config(load_code("polar:16,9"), constraint_rows=(0, 1), max_weight=18, llrs_per_beat=4),
        Config(load_code("ebch:32,21"), budget=77, llrs_per_beat=4),
    ]
    core, *others = (replace(each, dma=engine == "solve") for each in (core, *others))
    run(core, (core, others), "switch_codes_mid_stream")


@pytest.mark.long
@pytest.mark.parametrize("rule", [{"margin": 2}, {"soft_output": True}], ids=str)
@pytest.mark.sampled(2)
def test_the_llr_metric_ignores_the_ranks_that_a_loaded_code_or_limit_lacks(rule):
    core, *others = (
        Config(load_code(spec), metric="llr", max_weight=weight, llrs_per_beat=4, **rule)
        for spec, weight in (("ebch:16,7", 22), ("hamming:7,4", 22), ("bch:15,7", 7))
    )
    core = replace(core, programmable=True)
    run(core, (core, others), "switch_codes_mid_stream")


@pytest.mark.long
def test_the_ml_metric_takes_no_padding_for_a_rival():
    core, *others = (
        Config(load_code(spec), metric="ml", min_gap=9, llr_bits=4, llrs_per_beat=4)
        for spec in ("ebch:16,7", "hamming:7,4", "bch:15,11")
    )
    core = replace(core, programmable=True)
    run(core, (core, others), "switch_codes_mid_stream")


@pytest.mark.long
def test_the_ml_metric_switches_guards_with_its_codes():
    core, *others = (
        Config(load_code(spec), guess_size=1, llr_bits=4, llrs_per_beat=4)
        for spec in ("crc:20,4,name=X-25", "bch:15,7", "crc:16,4,name=CRC-12/UMTS")
    )
    core = replace(core, programmable=True)
    run(core, (core, others), "switch_codes_mid_stream")


@pytest.mark.long
def test_a_wide_programmable_core_switches_codes():
    wide = {"llrs_per_beat": 32, "max_weight": 10}
    core = Config(load_code("crc:40,34"), programmable=True, cores=2, frame_buffers=4, **wide)
    run(core, (core, [Config(load_code("crc:35,30,poly=0x5"), **wide)]), "switch_codes_mid_stream")


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (Config(random_code(33, 4), budget=9), "n is 33, but the core was built for at most 32"),
        (Config(random_code(20, 12), budget=9), "n - k is 12"),
        (Config(random_code(20, 4), max_weight=19), "logistic weight is 19"),
        (Config(random_code(20, 4), budget=9, llr_bits=5), "6-bit LLRs"),
    ],
)
def test_a_code_that_the_core_cannot_hold_is_refused(new, message):
    with pytest.raises(InputError, match=message):
        register_writes(Config(load_code("ebch:32,21"), max_weight=18, programmable=True), new)


@pytest.mark.long
@pytest.mark.parametrize(
    "options",
    [
        {"budget": 2000},
        {"engine": "solve", "budget": 2000, "programmable": True},
        {"metric": "ml", "min_gap": 3, "programmable": True},
        {"metric": "chase", "suspects": 3, "max_flips": 2, "count_flips": True, "dma": True},
    ],
    ids=str,
)
@pytest.mark.sampled(6)
def test_a_short_soak(options):
    config = Config(load_code("ebch:32,21"), **options)
    text = verilog(config, name="dut")
    assert soak(config, frames=15_000, verilog=text) is None
    assert soak(replace(config, llr_bits=7), frames=3000, verilog=text) is not None
