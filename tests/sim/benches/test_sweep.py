"""All options at once. What combines is restated here from the data sheet's table of refusals."""

import random
import re
from dataclasses import fields
from functools import cache
from itertools import islice, product
from pathlib import Path
from typing import NamedTuple

import pytest

from orbgrand.cli.commands import build_parser
from orbgrand.cli.options import config_from
from orbgrand.model import Config, InputError, load_code
from support import has_all_ones_check, random_code, text

PARSER = build_parser()


def configured(code, design):
    return config_from(PARSER.parse_args(["verify", code, *words(design)]))


class Metric(NamedTuple):
    own: tuple[str, ...]
    """The flags that need this metric, or another that lists them."""
    refuses: tuple[str, ...] = ()
    """The terms that it does not take."""
    spared: tuple[tuple[str, str], ...] = ()
    """The pairs in NEEDS and DOES_NOT_TAKE that do not bind it."""


class Checks(NamedTuple):
    """What the table asks of a code. Only the cosets here are CRCs, which have other lengths."""

    count: int
    all_ones: bool
    coset: bool = False

    @classmethod
    def of(cls, code):
        return cls(code.n - code.k, has_all_ones_check(code), bool(code.offset))


LISTING = ("--soft-output", "--list-size", "--product", "--column-code", "--mode", "--iterations")
GATEWARE = (
    *("--checkers above 1", "--cores above 1", "--frame-buffers", "--max-cycles", "--programmable"),
    *("--emit message", "--dma", "--inline-status", "--llrs-per-beat", "--tag-bits"),
)
METRICS = {
    "logistic": Metric(own=("--false-accept",)),
    "llr": Metric(
        own=("--margin", *LISTING),
        refuses=("--engine filter", "--budget", "p below n - k"),
    ),
    "ml": Metric(
        own=("--guess-size", "--min-gap", "--false-accept", "--max-latency", "--variable-length"),
        refuses=("--engine filter", "--budget", "--max-weight", "p below n - k"),
    ),
    "chase": Metric(
        own=("--suspects", *LISTING),
        refuses=(
            *("--budget", "--max-weight", "--engine", "--checkers above 1", "--cores above 1"),
            *("--frame-buffers", "--max-cycles", "--programmable", "--constraint-rows"),
            *("p above 1", "p = 1 without the all-ones check"),
        ),
        spared=(
            *(("--soft-output", "--max-weight"), ("--soft-output", "more than 16 LLRs a beat")),
            *(("--product", "--max-weight"), ("--product", "more than 16 LLRs a beat")),
        ),
    ),
    "burst": Metric(
        own=("--burst-cost", "--max-bursts"),
        refuses=("--budget", "--max-weight", "--engine", *GATEWARE),
    ),
}
NEEDS = [
    ("--soft-output", "--max-weight"),
    ("--product", "--max-weight"),
    ("--list-size", "a list"),
    ("--column-code", "--product"),
    ("--iterations", "--product"),
    ("--mode", "--product"),
    ("more than 64 frame buffers", "more than 16 LLRs a beat"),
]
DOES_NOT_TAKE = [
    ("--margin", "--soft-output"),
    ("--soft-output", "--max-flips"),
    ("--soft-output", "more than 16 LLRs a beat"),
    ("--product", "more than 16 LLRs a beat"),
    ("--product", "--soft-output"),
    ("--product", "--max-flips"),
    ("--mode", "--dma"),
    ("--product", "a coset"),
    ("--margin", "--product"),
    ("--max-latency", "--max-cycles"),
    ("--max-latency", "--frame-buffers"),
    ("--max-latency", "--programmable"),
    *(("--variable-length", each) for each in ("--dma", "--programmable", "--max-latency")),
    *(("--variable-length", each) for each in ("--cores above 1", "more than 8 LLRs a beat")),
    ("--variable-length", "a code of one length"),
    ("--budget", "--max-weight"),
    ("--false-accept", "--budget"),
    ("--false-accept", "--max-weight"),
    ("--programmable", "--emit message"),
    ("--constraint-rows", "a p that is not their count"),
]
# Each value is in range for every code here. Zeros and defaults count as given.
ALL = "n - k"
VALUES = {
    "--engine": ["filter", "solve"],
    "--constraints": [0, 1, 2, ALL, ALL],
    "--constraint-rows": [1, 2, ALL, ALL],
    "--budget": [1, 7, 60, 300],
    "--max-weight": [1, 2, 5, 9, 16, 24],
    "--false-accept": [0.5, 1.0],
    "--margin": [0, 3, 8],
    "--guess-size": [0, 1, 2, 3, 4],
    "--min-gap": [0, 1, 3, 30],
    "--variable-length": [True],
    "--burst-cost": [0, 8],
    "--max-bursts": [1, 2, 3],
    "--suspects": [1, 2, 3],
    "--product": [True],
    "--column-code": ["spc:4,3"],
    "--mode": [["spc:5,4", "hamming:7,4"]],
    "--iterations": [1, 2],
    "--soft-output": [True],
    "--list-size": [2, 4, 5, 8],
    "--max-cycles": [3, 17, 40],
    "--max-latency": [110, 200],
    "--checkers": [1, 2, 3, 5],
    "--cores": [1, 2, 3],
    "--llr-bits": [2, 3, 8],
    "--llrs-per-beat": [1, 2, 4, 16, 32, 32, 64],
    "--frame-buffers": [2, 4, 16, 64, 128],
    "--programmable": [True],
    "--emit": ["word", "message", "message"],
    "--inline-status": [True],
    "--dma": [True],
    "--tag-bits": [1, 9, 64],
    "--max-flips": [0, 1, 2, 3],
    "--count-flips": [True],
    "--hard": [True],
}
OWNED = {flag for metric in METRICS.values() for flag in metric.own}
LIMITS = {"--budget", "--max-weight", "--false-accept"}


def words(design):
    for flag, value in design.items():
        yield flag
        if isinstance(value, list):
            yield from value
        elif value is not True:
            yield ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


def field_of(flag):
    return flag[2:].replace("-", "_")


def metric_of(design):
    """The one that is named, or that of the first row that applies."""

    def has(*flags):
        return any(flag in design for flag in flags)

    listing = has("--soft-output", "--product")
    rows = (
        ("ml", has("--hard") and not listing),
        ("llr", has("--margin") or (has("--max-weight") and listing)),
        ("logistic", has("--constraints", "--constraint-rows", "--engine")),
        ("logistic", has("--budget", "--max-weight")),
        ("chase", has("--suspects") or listing),
        ("burst", has("--burst-cost", "--max-bursts")),
    )
    return design.get("--metric") or next((metric for metric, holds in rows if holds), "ml")


def terms(design, checks):
    """All that the table can say of a design, each with the flag that makes it so."""
    said = {term: flag for flag, value in design.items() for term in (flag, f"{flag} {value}")}
    rows, p = design.get("--constraint-rows"), design.get("--constraints")
    for term, flag, holds in (
        ("p below n - k", "--constraints", p is not None and p < checks.count),
        ("p below n - k", "--constraint-rows", rows and len(rows) < checks.count),
        ("p above 1", "--constraints", p is not None and p > 1),
        ("p = 1 without the all-ones check", "--constraints", p == 1 and not checks.all_ones),
        ("a list", "--soft-output", "--soft-output" in design),
        ("a list", "--product", "--product" in design),
        ("a coset", "--product", checks.coset),
        ("--checkers above 1", "--checkers", design.get("--checkers", 1) > 1),
        ("--cores above 1", "--cores", design.get("--cores", 1) > 1),
        ("a p that is not their count", "--constraints", rows and p not in (None, len(rows))),
        ("more than 64 frame buffers", "--frame-buffers", design.get("--frame-buffers", 0) > 64),
        ("a code of one length", "--variable-length", not checks.coset),
        ("more than 8 LLRs a beat", "--llrs-per-beat", design.get("--llrs-per-beat", 0) > 8),
        ("more than 16 LLRs a beat", "--llrs-per-beat", design.get("--llrs-per-beat", 0) > 16),
    ):
        said |= {term: flag} if holds else {}
    return said


def verdicts(design, checks):
    """Each rule of the table for this metric, with the flags that break it: none if it is kept."""
    said, name = terms(design, checks), metric_of(design)
    for term in (*sorted(OWNED - set(METRICS[name].own)), *METRICS[name].refuses):
        yield f"--metric {name} does not take {term}", [said[term]] if term in said else []
    for term, needed in (each for each in NEEDS if each not in METRICS[name].spared):
        yield f"{term} needs {needed}", [said[term]] if term in said and needed not in said else []
    for one, other in (each for each in DOES_NOT_TAKE if each not in METRICS[name].spared):
        both = one in said and other in said
        yield f"{one} does not take {other}", [said[one], said[other]] if both else []


def faults(design, checks):
    return {rule: flags for rule, flags in verdicts(design, checks) if flags}


def designs(rng, checks, metric):
    """Faults come seldom, so that many are valid or have one fault alone."""
    refused = OWNED - set(METRICS[metric].own)
    refused |= {term.split()[0] for term in METRICS[metric].refuses}
    while True:
        design, share = {}, rng.choice([0.15, 0.4])
        for flag in rng.sample(list(VALUES), len(VALUES)):
            if rng.random() < (0.03 if flag in refused else share):
                value = checks.count if (value := rng.choice(VALUES[flag])) == ALL else value
                design[flag] = tuple(range(value)) if flag == "--constraint-rows" else value
        for flag, needed in NEEDS:
            if needed not in terms(design, checks) and rng.random() < 0.7:
                design.pop(flag, None)
        if metric_of(design) != metric or rng.random() < 0.5:
            design["--metric"] = metric
        yield design


def listings(metric):
    """Soft output or a product with one more option, which chance seldom gives."""
    limit = {"--max-weight": 9} if metric != "chase" else {}
    for kind, term in product(("--soft-output", "--product"), ("--margin", "--hard", *GATEWARE)):
        for value in dict.fromkeys(VALUES[flag := term.split()[0]]):
            yield {"--metric": metric, kind: True, **limit, flag: value}
    for more in ({}, {"--dma": True}):
        yield {
            "--metric": metric,
            "--product": True,
            "--mode": VALUES["--mode"][0],
            **limit,
            **more,
        }


@cache
def outcomes():
    """Designs, each with its faults, and with its configuration or its refusal."""
    rng, tried = random.Random(0), []
    for code, checks, metrics in (
        ("hamming:7,4", Checks(3, all_ones=False), METRICS),
        ("crc:14,8,poly=0x3,init=0x1", Checks(6, all_ones=False, coset=True), METRICS),
        ("ebch:8,4", Checks(4, all_ones=True), ["chase"]),
        ("crc:13,8,poly=0x5,init=0x3", Checks(5, all_ones=False, coset=True), ["ml"]),
    ):
        for metric in metrics:
            drawn = islice(designs(rng, checks, metric), 900)
            for design in (*drawn, *listings(metric)):
                try:
                    outcome = configured(code, design)
                except InputError as error:
                    outcome = str(error)
                tried.append((design, faults(design, checks), outcome))
    return tried


def names_a_fault(message, broken):
    named = {"--constraints" if f == "-p" else f for f in re.findall(r"(?<!\S)-[\w-]+", message)}
    return any(named.issuperset(flags) for flags in broken.values())


@pytest.mark.long
def test_the_sweep_has_every_option_in_a_valid_design_and_breaks_every_rule_alone():
    valid = [design for design, broken, _ in outcomes() if not broken]
    used = {field_of(flag) for design in valid for flag in design}
    assert used == {field.name for field in fields(Config)} - {"code"}
    assert 0.3 < len(valid) / len(outcomes()) < 0.7
    checks = Checks(3, all_ones=False)
    rules = {rule for metric in METRICS for rule, _ in verdicts({"--metric": metric}, checks)}
    alone = {rule for _, broken, _ in outcomes() if len(broken) == 1 for rule in broken}
    # Without a limit a list is at fault already, and with one it cannot be of ml or burst. Nor can
    # the options of a list come without one.
    never = {(metric, flag) for metric in ("ml", "burst") for flag in LISTING}
    never |= {("logistic", flag) for flag in ("--list-size", *LISTING[3:])}
    assert rules - alone == {f"--metric {metric} does not take {flag}" for metric, flag in never}


def test_a_valid_design_is_accepted_as_it_was_given():
    for design, broken, outcome in outcomes():
        if not broken:
            assert isinstance(outcome, Config), (design, outcome)
            kept = {flag: getattr(outcome, field_of(flag)) for flag in design}
            for pair in outcome.mode or ():
                kept["--mode"] = [pair.rows.name, pair.columns.name]
            assert {flag: getattr(each, "name", each) for flag, each in kept.items()} == design
            assert outcome.metric == metric_of(design)


def test_any_other_is_refused_with_the_flags_at_fault():
    for design, broken, outcome in outcomes():
        if broken:
            assert isinstance(outcome, str), (design, broken)
            assert names_a_fault(outcome, broken), (broken, outcome)


def test_a_product_has_no_gateware_under_the_llr_metric(orbgrand):
    result = orbgrand("verify", "ebch:8,4", "--product", "--max-weight", 9)
    assert result.status == 2 and "--metric llr with --product has no gateware" in result.err


@pytest.mark.long
@pytest.mark.parametrize("metric", [each for each in METRICS if each != "burst"])
@pytest.mark.parametrize("seed", range(10))
@pytest.mark.sampled(12)
def test_a_valid_design_passes_verify(orbgrand, metric, seed):
    rng = random.Random(f"{metric} {seed}")
    n, code = rng.randint(5, 40 if seed % 3 == 0 else 14), "h.txt"
    matrix = random_code(n, rng.randint(2, min(n - 1, 9)), seed, all_ones=seed % 4 == 2)
    Path(code).write_text("\n".join(map(text, matrix.parity_check)))
    if seed % 4 == 1:
        code = f"crc:{n + 5},{n},poly=0x5,init={rng.randint(1, 31):#x}"
    checks = Checks.of(load_code(code) if seed % 4 == 1 else matrix)
    # The default limits take too long in Amaranth's simulator.
    unlimited = "--max-weight" in METRICS[metric].refuses
    valid = (each for each in designs(rng, checks, metric) if not faults(each, checks))
    valid = (each for each in valid if metric == "chase" or "--product" not in each)
    design = next(each for each in valid if len(each) > 5 and (unlimited or LIMITS & set(each)))
    if "--suspects" in METRICS[metric].own:  # So do many suspects, on a wide bus.
        design.setdefault("--suspects", 2)
    options = ["--simulator", "amaranth", "--frames", 14, "--seed", seed]
    result = orbgrand("verify", code, *words(design), *options)
    assert result.status == 0 and result.out.startswith("PASS"), (design, result.out, result.err)
