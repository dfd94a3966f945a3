"""The metric that the options choose, and the line that names it."""

import json
import re
from pathlib import Path

import pytest

from support import long

COMMANDS = [
    "info ebch:8,4",
    "generate ebch:8,4 --llrs-per-beat 1 -o out",
    "decode hamming:7,4,order=high hamming_hard.llr",
    "simulate ebch:8,4 --ebn0 2,4 --frames 10",
    "verify spc:4,3 --llrs-per-beat 1 --simulator amaranth --frames 2",
    long("soak spc:4,3 --llrs-per-beat 1 --frames 10"),
    long("report spc:4,3 --llrs-per-beat 1 --frames 10 --target none"),
]


def metrics(result):
    return [line.partition(":")[0] for line in result.chose]


@pytest.mark.parametrize(
    ("flags", "metric"),
    [
        ("", "ml"),
        ("--false-accept 0.5 --max-flips 2 --max-cycles 99 --cores 2", "ml"),
        ("--hard", "ml"),
        ("--margin 4", "llr"),
        ("--max-weight 9 --soft-output", "llr"),
        ("--max-weight 9 --product", "llr"),
        ("-p 1", "logistic"),
        ("--constraint-rows 0", "logistic"),
        ("--engine solve", "logistic"),
        ("--budget 9", "logistic"),
        ("--max-weight 9", "logistic"),
        ("--suspects 2", "chase"),
        ("--product", "chase"),
        ("--soft-output", "chase"),
        ("--burst-cost 8", "burst"),
        ("--max-bursts 2", "burst"),
        # The first row that applies.
        ("--margin 4 --max-weight 9 --engine solve", "llr"),
        ("--hard --false-accept 0.5", "ml"),
        ("--hard --product", "chase"),
    ],
)
def test_each_option_chooses_its_metric(run, flags, metric):
    chosen = run(f"info ebch:8,4 {flags} --json")
    named = run(f"info ebch:8,4 {flags} --json --metric {metric}")
    assert metrics(chosen) == [json.loads(chosen.out)["metric"]] == [metric]
    assert (named.out, named.err, named.chose) == (chosen.out, chosen.err, [])


@pytest.mark.parametrize(
    ("flags", "blame"),
    [
        ("--hard --margin 4", "ml, which --hard chooses, has no --margin"),
        ("--margin 4 --budget 9", "llr, which --margin chooses, has no --budget"),
        ("--budget 9 --suspects 2", "logistic, which --budget chooses, has no --suspects"),
        ("--suspects 2 --max-bursts 2", "chase, which --suspects chooses, has no --max-bursts"),
    ],
)
def test_of_two_rows_the_first_chooses_and_the_other_is_refused(run, flags, blame):
    result = run(f"info ebch:8,4 {flags}")
    assert (result.status, result.chose) == (2, []) and f"--metric {blame}" in result.err


@pytest.mark.parametrize("line", COMMANDS)
@pytest.mark.sampled(3)
def test_each_command_names_its_choice_once_unless_the_metric_is_given(run, line):
    chosen, named = run(line), run(f"{line} --metric ml")
    assert (chosen.status, metrics(chosen)) == (0, ["ml"]) and "chose" not in chosen.out
    assert (named.status, named.chose) == (0, [])


def test_the_line_states_the_defaults_that_followed(run):
    assert run("info crc:112,88,poly=0xfff409").chose == [
        "ml: guesses of up to 3 ranks, 113653 at most, minimum gap 1, a guard that passes up to 1 "
        "flip or a weight up to 30"
    ]


@pytest.mark.parametrize(("top", "metric"), [("generator", "logistic"), ("decoder", "ml")])
def test_a_manifest_s_command_spells_the_choice_out(run, top, metric):
    result = run(f"generate spc:4,3 --top {top} --name core -o out")
    command = json.loads(Path("out/core.json").read_text())["command"]
    assert metrics(result) == [metric] and f"--metric {metric}" in command
    again = run(command.removeprefix("orbgrand"))
    assert (again.status, again.chose) == (0, [])


def test_an_encoder_has_no_metric_to_name(run):
    Path("message").write_text("101")
    for line in ("generate spc:4,3 --top encoder -o out", "encode spc:4,3 message"):
        result = run(line)
        assert (result.status, result.chose) == (0, [])


def test_another_engine_for_a_report_chooses_the_paper_s_metric(run, monkeypatch):
    measured = []
    monkeypatch.setattr(
        "orbgrand.report.report", lambda configs, *_, **__: measured.extend(configs) or []
    )
    assert metrics(run("report ebch:8,4 --also solve --json")) == ["logistic"]
    assert [(each.metric, each.engine) for each in measured] == [
        ("logistic", "filter"),
        ("logistic", "solve"),
    ]


@pytest.mark.long
def test_a_sweep_names_its_metric_once(run):
    assert metrics(run("simulate ebch:8,4 -p 0,1,2 --frames 10")) == ["logistic"]


@pytest.mark.parametrize("flags", ["--metric chase", "--suspects 2"])
def test_a_refusal_of_a_programmable_chase_decoder_offers_only_what_helps(run, flags):
    line = f"generate ebch:8,4 {flags} --llr-bits 3 -o out"
    result = run(f"{line} --programmable")
    assert result.status == 2 and not Path("out").exists()
    assert re.fullmatch(r"orbgrand: error: .* has no --programmable: leave it out\n", result.err)
    assert run(line).status == 0
