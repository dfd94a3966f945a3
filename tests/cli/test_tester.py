"""The tester from the command line."""

import json
import math
from pathlib import Path

import pytest
from scipy import stats

DESIGN = "bch:31,21,shorten=12 --llrs-per-beat 4"
TESTED = f"simulate {DESIGN} --backend tester"


def rows(result):
    assert result.status == 0, result.err
    return json.loads(result.out)


@pytest.mark.long
def test_a_curve_is_saved_resumed_and_plotted(run):
    rows(run(f"{TESTED} --ebn0 3,5 --frames 3000 --save s.json --json"))
    resumed = rows(run(f"{TESTED} --ebn0 3,5 --frames 8192 --save s.json --json --plot p.png"))
    whole = rows(run(f"{TESTED} --ebn0 3,5 --frames 8192 --json --workers 1"))
    for one, other in zip(resumed, whole, strict=True):
        assert one["mean_cycles"] == pytest.approx(other["mean_cycles"], rel=0.02)
        assert all(one[key] == other[key] for key in ("frames", "block_errors", "ber"))
    assert Path("p.png").stat().st_size > 10_000
    assert "a lost frame" in run(f"{TESTED} --ebn0 3 --frames 8192 --save s.json").out
    saved = Path("s.json").read_bytes()
    for other in f"simulate {DESIGN}", f"{TESTED} --period 99", f"{TESTED} --checkers 2":
        assert "s.json" in (refused := run(f"{other} --ebn0 3 --save s.json")).err
        assert refused.status == 2 and Path("s.json").read_bytes() == saved


def test_a_lost_frame_is_shown_as_decode_reads_it(run):
    [row] = rows(run(f"{TESTED} --ebn0 5 --frames 8192 --seed 3 --json"))
    shown = run(f"simulate {DESIGN} --ebn0 5 --seed 3 --show-frame {row['lost_frame']}").out
    Path("lost.csv").write_text(shown)
    sent, decoded = shown.split()[2], run(f"decode {DESIGN} lost.csv").out.strip()
    assert len(sent) == len(decoded) == 19 and sent != decoded


@pytest.mark.parametrize(
    "text",
    ["-9 5\n9 90\n9 5\n", "\ufeffLLR;share\r\n-9;0,05\r\n9;0,95\r\n", "# hard\n[[9,19],[-9,1]]"],
    ids=["plain", "spreadsheet", "list"],
)
@pytest.mark.long
@pytest.mark.sampled(2)
def test_a_histogram_is_the_channel(run, text):
    Path("h").write_text(text, newline="")
    [row] = rows(run(f"{TESTED} --histogram h --frames 8192 --json"))
    assert (row["channel"], row["ebn0_db"]) == ("histogram", None)
    ebn0_db = 10 * math.log10(19 / 9 * stats.norm.isf(0.05) ** 2 / 2)  # 5% of the signs are wrong.
    [same] = rows(run(f"simulate {DESIGN} --channel hard --ebn0 {ebn0_db} --json"))
    assert row["bler_low"] < same["bler"] < row["bler_high"]


@pytest.mark.parametrize(
    ("flags", "text", "cause"),
    [
        ("--histogram h", "1 2 3", "line 1: a line has an LLR and its count"),
        ("--histogram h", "3 9\n0.5 2", "line 2: an LLR is a whole number"),
        ("--histogram h", '-3,12\n3,"1,200"', "separators for their thousands"),
        ("--histogram h", "llr,count\nn/a,15\n3,90", "line 2: this is no LLR and its count"),
        ("--histogram h", "9- 15\n3 90", "line 1: this is no LLR and its count"),
        ("--histogram h", "-9,15,note\n3,90,note", "line 1: this is no LLR and its count"),
        ("--histogram h", "#DIV/0!,15\n3,90", "line 1: this is no LLR and its count"),
        ("--histogram h", "llr,count", "there is no line with an LLR"),
        ("--histogram h", "3 inf", "must be 0 or more"),
        ("--histogram h --ebn0 3", "3 9", "either --ebn0 or a --histogram"),
        ("--histogram h --channel hard", "3 9", "is the channel"),
        ("--histogram h --plot p.png", "3 9", "leave out --plot"),
        ("--histogram missing", "", "cannot read missing"),
        ("--ideal", "", "does not take --ideal"),
        ("--scheduler x", "", "does not take --scheduler"),
        ("--metric ml,llr", "", "one design"),
        ("--channel burst", "", "hang together"),
        ("--show-frame 3 --ebn0 3,4", "", "one --ebn0"),
        ("--show-frame -1", "", "the frame's number"),
        ("--port /nowhere", "", "not allowed with"),
    ],
)
def test_a_mistake_is_named(run, flags, text, cause):
    Path("h").write_text(text)
    result = run(f"{TESTED} {flags}")
    assert (result.status, result.out) == (2, "") and cause in result.err


@pytest.mark.parametrize("flag", ["--period 30", "--histogram h"])
def test_the_model_does_not_pass_over_the_tester_s_options(run, flag):
    assert "is for the tester" in run(f"simulate {DESIGN} {flag}").err


@pytest.mark.long
def test_its_manifest_lists_its_registers_and_verifies_the_verilog_beside_it(run):
    assert run(f"generate {DESIGN} --top tester --name dut -o out").status == 0
    manifest = json.loads(Path("out/dut.json").read_text())
    assert {port.split("_")[1] for port in manifest["ports"] if "_" in port} == {"axil"}
    assert {name: manifest["registers"][name]["address"] for name in ("seed", "clocks")} == {
        "seed": 0x10,
        "clocks": 0x58,
    }
    assert run("verify out/dut.json").out.startswith("PASS")
    assert "leave out --simulator" in run("verify out/dut.json --simulator icarus").err
    run(f"generate {DESIGN} --top tester --name dut -o other --min-gap 4")
    Path("other/dut.v").replace("out/dut.v")
    assert (wrong := run("verify out/dut.json")).status == 1 and "FAIL: over 40" in wrong.out
