"""``report`` and ``simulate`` as users run them."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from orbgrand.cli.tables import Column, csv_table, markdown_table, text_table
from orbgrand.hw import verilog
from orbgrand.model import Config, load_code
from orbgrand.sim.trials.verification import BENCH_TOP
from orbgrand.synth import Resources, implement
from orbgrand.synth.resources import typical
from support import needs

TINY = ["ebch:8,4", "--budget", "12", "--llrs-per-beat", "1", "--llr-bits", "3"]
REPORT = ["report", *TINY, "-p", "1", "--ebn0", "0,6", "--frames", "300"]
OPTIONS = {"budget": 12, "llrs_per_beat": 1, "llr_bits": 3, "constraints": 1}
OSU018 = Path("/usr/share/qflow/tech/osu018/osu018_stdcells.lib")


def test_a_report_counts_more_cycles_in_more_noise(orbgrand):
    noisy, quiet = json.loads(orbgrand(*REPORT, "--target", "none", "--json").out)
    assert noisy["mean_cycles"] > quiet["mean_cycles"] >= 8
    assert noisy["mean_cycles"] < noisy["p99_cycles"] <= noisy["highest_cycles"]


@pytest.mark.long
def test_a_report_has_resources_and_rates(orbgrand):
    result = orbgrand(*REPORT, "--json", "--plot", "plot.png")
    noisy, _ = json.loads(result.out)
    assert "[3/3]" in result.err
    assert 200 < noisy["luts"] < 3000 and noisy["flip_flops"] > 100 and noisy["fits"]
    assert noisy["info_mbps"] == pytest.approx(4 * noisy["fmax_mhz"] / noisy["mean_cycles"])
    assert noisy["mbps_per_klut"] == pytest.approx(1000 * noisy["info_mbps"] / noisy["luts"])
    assert Path("plot.png").read_bytes().startswith(b"\x89PNG")

    [row, _] = csv.DictReader(orbgrand(*REPORT, "--csv").out.splitlines())
    assert float(row["mean_cycles"]) == noisy["mean_cycles"]
    quick = orbgrand(*REPORT, "--synth-only", "--markdown", "--plot", "plot.svg").out
    assert "no clock figure" in quick and "| LUTs |" in quick and "MHz" not in quick

    [row, _] = json.loads(orbgrand(*REPORT, "--breakdown", "--json").out)
    stages = {stage["stage"]: stage for stage in row["stages"]}
    for key in ("luts", "flip_flops", "ram_blocks"):
        assert sum(stage[key] for stage in stages.values()) == noisy[key]
    # The ports have 8 + 2 bits in and 8 + 2 out, less those that nothing reads or that are fixed.
    assert 10 < stages["port registers"]["flip_flops"] < 40
    # The ranker is one of the tiny design's handful of large stages.
    assert 0.05 < stages["core/ranker"]["luts"] / noisy["luts"] < 0.5
    table = csv.DictReader(orbgrand(*REPORT, "--breakdown", "--csv").out.splitlines())
    assert [row["stage"] for row in table] == list(stages)


@pytest.mark.long
def test_placements_give_a_median_and_a_range(orbgrand):
    [alone, _], [row, _] = (
        json.loads(orbgrand(*REPORT, *more, "--json").out) for more in ([], ["--placements=3"])
    )
    text = verilog(Config(load_code("ebch:8,4"), **OPTIONS), name=BENCH_TOP)
    rates = [implement(text, BENCH_TOP, seed=seed).fmax_mhz for seed in (1, 2, 3)]
    assert (alone["placements"], alone["fmax_mhz"], row["placements"]) == (1, rates[0], 3)
    assert [row[f"fmax_{key}mhz"] for key in ("low_", "", "high_")] == sorted(set(rates))
    assert row["info_mbps"] == pytest.approx(4 * row["fmax_mhz"] / row["mean_cycles"])
    assert "slowest" in orbgrand(*REPORT, "--placements=3").out
    assert "slowest" not in orbgrand(*REPORT).out


def test_a_placement_that_finds_no_room_is_not_hidden_by_the_others():
    placed = Resources(target="t", fits=True, fmax_mhz=100)
    failed = Resources(target="t", fits=False, note="does not fit")
    assert typical([placed, failed, placed]) == failed


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--placements 0", "the number of placements must be"),
        *(
            (f"--placements 2 {x}", "--placements needs a --target that is routed")
            for x in ("--synth-only", "--target none", "--target xc7")
        ),
    ],
)
def test_placements_are_refused_where_nothing_is_placed(orbgrand, flags, cause):
    result = orbgrand(*REPORT, *flags.split())
    assert result.status == 2 and cause in result.err


@pytest.mark.long
def test_a_sweep_gives_the_gain_over_no_constraints(orbgrand):
    design = ["ebch:32,16", "--budget", "4000", "-p", "0,2", "--also", "solve", "--ebn0", "2"]
    design += ["--llrs-per-beat", "2"]
    rows = json.loads(orbgrand("report", *design, "--target", "none", "--json").out)
    assert [(row["engine"], row["constraints"]) for row in rows] == [
        ("filter", 0), ("filter", 2), ("solve", 16)
    ]  # fmt: skip
    assert rows[0]["gain"] == 1 and 3 < rows[1]["gain"] < 4.2 < rows[2]["gain"]
    assert len({row["bler"] for row in rows}) == 1


@pytest.mark.long
def test_standard_cells(orbgrand):
    needs(OSU018.exists() and shutil.which("sta"), "qflow-tech-osu018 or opensta")
    shutil.copy(OSU018, "my cells; exit.lib")
    result = orbgrand("report", *TINY, "-p", "1", "--liberty", "my cells; exit.lib", "--json")
    [row] = json.loads(result.out)
    # In this library a two-input NAND has area 24, and a flip-flop 96.
    assert row["gate_equivalents"] == round(row["cell_area"] / 24) > 4 * row["flip_flops"]
    assert 0.1 * row["flip_flops"] < row["memory_bits"] < row["flip_flops"]
    assert 250 < row["fmax_mhz"] < 1500  # Without buffers on its flip-flops it is far slower.


@pytest.mark.long
def test_an_interrupt_stops_the_tools_and_keeps_no_half_result(tmp_path):
    command = [sys.executable, "-m", "orbgrand", "report", *TINY, "--target", "none"]
    command += ["--metric", "logistic"]
    environment = os.environ | {"ORBGRAND_CACHE": str(tmp_path)}
    # A shell's background job ignores SIGINT, and its children would inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"env": environment, "stderr": subprocess.PIPE, "text": True, "preexec_fn": heed}
    with subprocess.Popen(command, **options) as process:
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("*/*.partial/all.cpp")) and time.monotonic() < deadline:
            time.sleep(0.05)
        time.sleep(0.3)
        tools = psutil.Process(process.pid).children()
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == "orbgrand: interrupted\n"
    assert process.returncode == 130 and tools and not any(tool.is_running() for tool in tools)
    assert {path.suffix for path in tmp_path.glob("throughput/*")} <= {".lock", ".partial"}


def test_simulate(orbgrand):
    command = ["simulate", "ebch:32,21", "--ebn0", "3,30", "-p", "0,1", "--frames", "3000"]
    rows = json.loads(orbgrand(*command, "--json", "--plot", "plot.pdf").out)
    assert [(r["ebn0_db"], r["constraints"]) for r in rows] == [(3, 0), (3, 1), (30, 0), (30, 1)]
    assert rows[0]["mean_queries"] == pytest.approx(2 * rows[1]["mean_queries"], rel=0.1)
    assert rows[0]["bler"] > 0 == rows[2]["bler"] and Path("plot.pdf").stat().st_size > 1000
    assert "BLER" in orbgrand("simulate", "ebch:8,4", "--ebn0", "30", "--plot", "zero.png").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("report --target stratix", "one of ecp5-25f"),
        ("report --liberty missing.lib", "cannot read missing.lib"),
        ("report --breakdown --target none", "needs a --target"),
        ("report --frames 0", "at least 1, not 0"),
        ("report --plot out.txt", "must end in .png"),
        ("simulate --ebn0 nan", "from -100 to 100 dB"),
        ("simulate --errors 0", "at least 1, not 0"),
        ("simulate --max-cycles 9", "use report"),
    ],
)
def test_bad_options(orbgrand, words, message):
    result = orbgrand(*words.split(), "ebch:8,4")
    assert result.status == 2 and message in result.err


def test_names_stay_text_in_every_table():
    rows, columns = [{"code": "=1|<b>\x1b", "x": -1}], [Column("code", "code")]
    assert csv_table(rows) == "code,x\n'=1|<b>\\x1b,-1\n"
    assert markdown_table(rows, columns).endswith("| =1\\|\\<b\\>\\\\x1b |\n")
    assert "\x1b" not in text_table(rows, columns)
