"""A covering array: any two values of the gateware's options that combine meet in some design.

Each design gets edge cases and a flood, from a source that often idles, into sinks that stall.
"""

import random
from contextlib import suppress
from functools import cache
from itertools import combinations, cycle, islice

import numpy as np
import pytest

from orbgrand.hw import verilog
from orbgrand.model import Config, InputError, ProductCode, load_code
from orbgrand.model.config import OPTIONS, design_of
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.frames import corner_packets, in_packets, search_length
from orbgrand.sim.trials.verification import cosimulate
from support import long, needs_icarus

# The first has distance 4 and the all-ones check, and the second is a coset with other lengths.
CODES = ("ebch:8,4", "crc:11,6,poly=0x5,init=0x3")
KINDS = {
    "filter": {"engine": "filter", "budget": 30},
    "solve": {"metric": "logistic", "engine": "solve", "max_weight": 10},
    "llr": {"metric": "llr", "max_weight": 10},
    "ml": {"metric": "ml"},
    "packets": {"metric": "ml", "variable_length": True},
    "chase": {"metric": "chase", "suspects": 2},
    "product": {"product": True, "suspects": 2, "iterations": 1},
}
# None leaves an option out. Deep queues and wide buses are other circuits than their small kin.
VALUES = {
    "kind": list(KINDS),
    "code": list(CODES),
    "llrs_per_beat": [2, 8, 32],
    "asic": [False, True],
    **{
        name: [None, *values]
        for name, values in {
            "llr_bits": [3],
            "constraints": [0],
            "checkers": [3],
            "cores": [3],
            "frame_buffers": [2, 64],
            "programmable": [True],
            "max_cycles": [14],
            "max_latency": [150],
            "emit": ["message"],
            "inline_status": [True],
            "dma": [True],
            "tag_bits": [9],
            "max_flips": [1],
            "count_flips": [True],
            "soft_output": [True],
            "list_size": [2],
            "column_code": [load_code("spc:4,3")],
            "mode": [(ProductCode(load_code("spc:5,4"), load_code("ebch:8,4,shorten=2")),)],
            "min_gap": [0, 3],
            "guess_size": [1],
            "false_accept": [0.5],
            "hard": [True],
            "margin": [1],
        }.items()
    },
}
QUICK = ("ml", "chase", "packets")


def configured(design):
    options = {name: value for name, value in design.items() if value is not None}
    code, kind, _ = (options.pop(name, None) for name in ("code", "kind", "asic"))
    if "false_accept" in options and kind in ("filter", "solve"):  # It is their limit.
        options |= {"budget": None, "max_weight": None}
    return Config(cached_code(code), **KINDS[kind] | options)


cached_code = cache(load_code)


@cache
def builds(items):
    with suppress(InputError):
        return bool(design_of(configured(dict(items))))
    return False


def with_(design, **changes):
    return design | changes if builds(tuple((design | changes).items())) else None


def pairs_of(design):
    return set(combinations(design.items(), 2))


def plain_designs():
    unset = {name: values[0] for name, values in VALUES.items()}
    # Some options need another.
    helpers = ({}, {"soft_output": True}, {"llrs_per_beat": 32})
    return [unset | {"kind": k, "code": c} | more for more in helpers for k in KINDS for c in CODES]


@cache
def combining():
    """Each pair that combines, with the simplest design that has it."""
    values = [(name, value) for name in VALUES for value in VALUES[name]]
    pairs = (pair for pair in combinations(values, 2) if pair[0][0] != pair[1][0])
    found = (
        (pair, next(filter(None, (with_(each, **dict(pair)) for each in plain_designs())), None))
        for pair in pairs
    )
    return {pair: design for pair, design in found if design}


@cache
def covering_array():
    """Greedily: begin with a pair that is left, and change an option while that meets more."""
    rng, left, designs = random.Random(0), dict(combining()), []

    def gain(design):
        return len(pairs_of(design) & left.keys()) if design else -1

    def grown(design):
        for name in rng.sample(list(VALUES), len(VALUES)) * 2:
            others = (with_(design, **{name: value}) for value in VALUES[name])
            design = max([design, *others], key=gain)
        return design

    while left:
        starts = rng.sample(list(left.values()), min(len(left), 6))
        designs.append(max(map(grown, starts), key=gain))
        left = {pair: each for pair, each in left.items() if pair not in pairs_of(designs[-1])}
    return designs


def test_the_array_has_every_option_and_every_pair_that_combines():
    fixed = {name for options in KINDS.values() for name in options}
    software = {"burst_cost", "max_bursts", "constraint_rows"}
    assert OPTIONS.keys() == (VALUES.keys() | fixed | software) - {"kind", "code", "asic"}
    met = set().union(*map(pairs_of, covering_array()))
    assert met >= combining().keys()
    for other in (("max_latency", 150), ("cores", 3), ("kind", "product"), ("llrs_per_beat", 32)):
        assert (other, ("tag_bits", 9)) in met


def check(design, simulator):
    config, rng = configured(design), np.random.default_rng(0)
    corners = [*islice(corner_packets(config, 0), 24)]
    brief = [each for each in corners if search_length(config, each, 30) < 30][:6]
    flood = islice(cycle(brief), min(design_of(config).most_inside + 8, 80))
    packets = in_packets(config, [*corners, *flood], rng)
    text = verilog(config, name="dut", asic=design["asic"]) if simulator == "icarus" else None
    # The first lets the queues run dry behind a long search, and the second fills them.
    for traffic in (Traffic(idle=0.9, stall=0.3, seed=1), Traffic(idle=0.1, stall=0.8, seed=2)):
        verdict = cosimulate(config, packets, traffic, simulator=simulator, verilog=text)
        assert verdict.passed, f"{design} under {traffic}: {verdict.mismatch}"


@pytest.mark.parametrize("kind", QUICK)
@pytest.mark.sampled(2)
def test_the_first_design_of_a_kind_in_amaranth_s_simulator(kind):
    check(next(each for each in covering_array() if each["kind"] == kind), "amaranth")


@pytest.mark.parametrize("share", [long(each) for each in range(8)])
@pytest.mark.sampled(5)
def test_every_design_s_verilog(share):
    needs_icarus()
    for design in covering_array()[share::8]:
        check(design, "icarus")


@pytest.mark.long
def test_tags_stay_with_words_that_wait_behind_a_long_search(orbgrand):
    needs_icarus()
    flags = "--cores 2 --tag-bits 8 --simulator icarus".split()
    assert orbgrand("verify", "ebch:32,21", *flags).status == 0
