"""What the designs offer: their promises against the Verilog, and the model of their pace."""

from dataclasses import replace

import pytest

from orbgrand.model import Config, load_code
from orbgrand.model.config import design_of
from orbgrand.sim.trials.line import Line
from orbgrand.sizing.designs import OFFERS
from orbgrand.sizing.fit.losses import losses
from orbgrand.sizing.fit.plan import rules_of
from orbgrand.sizing.report import line_figures, verilog_of


def offer_of(spec, **options):
    config = Config(load_code(spec), **options)
    return OFFERS[type(design_of(config))](config, design_of(config), frozenset(options))


def measured(offer, line):
    return line_figures(offer.chosen(), verilog_of(offer.chosen(), asic=False), line)


@pytest.mark.parametrize(
    ("spec", "options", "metrics"),
    [
        ("ebch:16,11", {}, {"ml", "chase"}),
        ("ebch:16,11", {"cores": 2}, {"ml"}),
        ("ebch:16,11", {"hard": True}, {"ml"}),
        ("ebch:16,11", {"constraints": 1}, {"logistic"}),
        ("ebch:16,11", {"product": True}, {"chase"}),
        ("crc:40,24,name=X-25", {}, {"ml"}),
    ],
)
def test_the_options_and_a_guard_settle_the_metric(spec, options, metrics):
    config = Config(load_code(spec), **options)
    offered = [offer for offer, _ in rules_of(config, frozenset(options))]
    assert {each.config.metric for each in offered} == metrics
    assert {each.design.rule.guard for each in offered} == {design_of(config).rule.guard}


def test_soft_output_keeps_its_quality():
    config = Config(load_code("ebch:16,11"), soft_output=True)
    assert [offer.config for offer, _ in rules_of(config, frozenset())] == [config]


@pytest.mark.parametrize("pauses", [False, True])
@pytest.mark.parametrize("latency", [None, 70, 5000])
def test_every_offer_is_a_configuration(pauses, latency):
    for build in [*offer_of("ebch:32,21").builds()][::23]:
        for offer in build.limits(40, latency, pauses=pauses):
            assert design_of(offer.chosen()).facts() == offer.design.facts()


@pytest.mark.long
@pytest.mark.parametrize(
    ("spec", "options", "period"),
    [
        ("golay:24,12", {"llrs_per_beat": 1, "frame_buffers": 2}, 90),
        ("golay:24,12", {"llrs_per_beat": 4, "frame_buffers": 4, "programmable": True}, 40),
        ("golay:24,12", {"llrs_per_beat": 4, "frame_buffers": 4, "cores": 2, "budget": 999}, 60),
        ("crc:40,24,poly=0x1021", {"variable_length": True, "llrs_per_beat": 1, "min_gap": 1}, 300),
    ],
    ids=str,
)
@pytest.mark.sampled(6)
def test_the_longest_deadline_holds_the_line_on_noise(spec, options, period):
    offer = next(
        x
        for x in offer_of(spec, **options).limits(period, None, pauses=False)
        if x.design.max_cycles
    )
    # A pool's bound counts every buffer as taken, so there more time stays spare.
    assert offer.design.max_cycles > (0.6 if offer.design.cores == 1 else 1) * period
    assert offer._with(max_cycles=offer.design.max_cycles + 1).latency(period) is None
    figures = measured(offer, Line(-100, period, 300, None, 0, "awgn"))
    assert figures["held_rate"] == 0 and figures["late_rate"] > 0.1
    assert figures["line_latency"] <= offer.latency(period)


@pytest.mark.long
def test_a_product_holds_the_line_at_the_shortest_periods_of_both_its_bounds():
    offer = offer_of("ebch:8,4", product=True, suspects=2, iterations=3)
    for period in offer.design.worst.cycles, offer.design.worst.lone:
        figures = measured(offer, Line(-100, period, 300, None, 0, "awgn"))
        assert figures["held_rate"] == 0 and figures["line_latency"] <= offer.latency(period)
    assert offer.latency(offer.design.worst.cycles - 1) is None


@pytest.mark.long
@pytest.mark.parametrize(
    ("options", "period"),
    [({"max_latency": 111, "llrs_per_beat": 4}, 17), ({"cores": 2, "frame_buffers": 4}, None)],
)
@pytest.mark.sampled(2)
def test_the_model_s_pace_is_near_the_verilog_s(options, period):
    rule, line = offer_of("bch:63,51"), Line(4, period, 30_000, 30_000, 0, "awgn")
    offer = replace(rule, design=replace(rule.design, **options), options=options)
    pace, figures = offer.pace(line, 100), measured(offer, line)
    late = figures["bler"] - losses(rule.config, line)[0] / line.frames
    assert pace.lost == pytest.approx(late, rel=0.3, abs=1e-9)
    assert pace.cycles == pytest.approx(figures["line_cycles"] or period, rel=0.1)


def test_a_line_of_any_slowness_takes_no_longer_to_run():
    offer = offer_of("hamming:7,4", suspects=1)
    figures = measured(offer, Line(4, 1e11 + 0.5, 3000, None, 0, "awgn"))
    assert (figures["held_rate"], figures["line_latency"]) == (0, offer.latency(1e11))
