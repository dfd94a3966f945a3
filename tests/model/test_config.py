"""A configuration is a value, and each of its options shows wherever options are listed."""

import pickle
import re
from dataclasses import fields, replace

import pytest
from hypothesis import given

from orbgrand.cli.main import build_parser
from orbgrand.cli.options import config_from
from orbgrand.hw.emit.design import manifest
from orbgrand.model import Config, InputError, decode, load_code
from orbgrand.model.config import rule_of
from orbgrand.model.ports.describe import describe
from orbgrand.model.rules import RULES
from support import ROOT, chase_configs, configs, llr_configs, ml_configs

CODE = load_code("ebch:8,4")
NAMES = [each.name for each in fields(Config) if each.name != "code"]
FLAGS = {name: "--" + name.replace("_", "-") for name in NAMES}
CHANGES = [
    *({"metric": metric} for metric in RULES),
    {"engine": "filter"},
    {"engine": "solve"},
    {"soft_output": True, "max_weight": 9},
    {"guess_size": 2},
    {"false_accept": 0.5},
    {"hard": True},
]


def outcome(config, change):
    try:
        return replace(config, **change)
    except InputError as error:
        return str(error)


def afresh(options):
    try:
        return Config(CODE, **options)
    except InputError as error:
        return str(error)


def test_what_followed_from_other_options_gives_way_and_what_was_given_does_not():
    ml, soft = {"metric": "ml"}, {"soft_output": True, "max_weight": 9}
    assert replace(Config(CODE, metric="logistic"), **ml) == Config(CODE, **ml) == Config(CODE)
    assert replace(Config(CODE, **ml), metric="logistic").engine == "filter"
    assert replace(Config(CODE, max_weight=9), **soft) == Config(CODE, metric="llr", **soft)
    assert replace(Config(CODE), **soft) == Config(CODE, metric="llr", **soft)
    assert "needs --engine solve" in outcome(Config(CODE, engine="filter"), ml)
    assert "has no --soft-output" in outcome(Config(CODE, metric="logistic"), soft)


@pytest.mark.parametrize(
    ("options", "spelled"),
    [
        ({}, {"metric": "ml"}),
        ({"metric": "logistic"}, {"engine": "filter"}),
        ({"budget": 9}, {"metric": "logistic"}),
        ({"metric": "ml"}, {"engine": "solve"}),
        ({"metric": "chase"}, {"checkers": 1, "cores": 1}),
        ({"soft_output": True, "max_weight": 9}, {"metric": "llr", "engine": "solve"}),
    ],
    ids=str,
)
def test_replace_gives_what_the_options_would_together(options, spelled):
    short, full = Config(CODE, **options), Config(CODE, **options, **spelled)
    assert short == full and hash(short) == hash(full)
    for config, named in ((short, options), (full, options | spelled)):
        for change in CHANGES:
            changed, wanted = outcome(config, change), afresh(named | change)
            assert changed == wanted, change
            assert isinstance(wanted, str) or describe(changed) == describe(wanted)


@pytest.mark.parametrize(
    "options", [{"metric": "logistic", "margin": 3}, {"metric": "llr", "min_gap": 1}], ids=str
)
def test_a_refusal_does_not_advise_leaving_out_a_metric_where_that_would_not_help(options):
    with pytest.raises(InputError, match="needs --metric") as refusal:
        Config(CODE, **options)
    assert "leave out --metric" not in str(refusal.value)


@given(configs() | llr_configs() | ml_configs() | chase_configs())
def test_a_configuration_survives_pickling(config):
    fresh, llrs = pickle.dumps(config), [-1, *range(1, config.code.n)]
    facts, result = describe(config), decode(config, llrs)
    for copy in map(pickle.loads, (fresh, pickle.dumps(config))):  # Now with all that it caches.
        assert copy == config and hash(copy) == hash(config)
        assert describe(copy) == facts and decode(copy, llrs) == result
        assert all(outcome(copy, change) == outcome(config, change) for change in CHANGES)


@pytest.mark.parametrize(
    "command", ["info", "generate", "verify", "soak", "decode", "simulate", "report", "board"]
)
def test_every_option_is_a_flag(command):
    [commands] = [action for action in build_parser()._actions if action.choices]
    actions = commands.choices[command]._option_string_actions
    assert {action.dest: flag for flag, action in actions.items()}.items() >= FLAGS.items()


@pytest.mark.parametrize("metric", RULES)
def test_every_option_is_described(metric):
    assert describe(Config(CODE, metric=metric)).keys() >= set(NAMES)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, "--guess-size 3 --min-gap 1 --metric ml"),
        ({"metric": "logistic"}, "--budget 255 --metric logistic"),
        ({"max_weight": 9}, "--max-weight 9 --metric logistic"),
        ({"metric": "llr"}, "--max-weight 36 --margin 8 --metric llr"),
        ({"min_gap": 0}, "--guess-size 3 --min-gap 0 --metric ml"),
        ({"false_accept": 0.3}, "--false-accept 0.25 --min-gap 1 --metric ml"),
        ({"metric": "chase"}, "--suspects 5 --metric chase"),
        ({"metric": "chase", "soft_output": True}, "--suspects 5 --list-size 4 --metric chase"),
    ],
    ids=str,
)
def test_a_design_s_command_names_the_defaults_that_decide_a_word(options, flags):
    config = Config(CODE, **options)
    command = manifest(config, "dut", "decoder", False)["command"]
    assert all(each in command for each in [*re.findall(r"\S+ \S+", flags), "--llr-bits 6"])
    again = config_from(build_parser().parse_args(command.split()[1:]))
    assert rule_of(again).result_key == rule_of(config).result_key


def test_the_data_sheet_has_a_row_for_every_option():
    page = (ROOT / "docs" / "datasheet.md").read_text()
    table = page.split("## Parameters\n\n")[1].split("\n\n")[1]
    rows = re.findall(r"^\| (?:`-\w`, )?`(--[\w-]+)` \|", table, re.MULTILINE)
    assert sorted(rows) == sorted(FLAGS.values())
