"""``--max-latency``: its three promises, and the checks that hold a design to them."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

from orbgrand.hw import Decoder
from orbgrand.model import Config, InputError, load_code, noisy_frames, search_cycles
from orbgrand.model.config import design_of
from orbgrand.model.designs.search.design import Searching
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import Output, expected_outputs, packet
from orbgrand.model.ports.status import status
from orbgrand.sim import RtlDecoder, decode_frames, soak, verify
from orbgrand.sim.benches.amaranth_bench import record_amaranth
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.designs import check_of
from support import long

GOLAY, SMALL = load_code("golay:24,12"), load_code("ebch:16,7")


def allowed(code, **options):
    with pytest.raises(InputError, match="can keep a --max-latency") as refusal:
        Config(code, metric="ml", max_latency=1, **options)
    return tuple(map(int, re.search(r"from (\d+) to (\d+)", str(refusal.value)).groups()))


def punctual(code, spare, **options):
    """With so many clocks more than the least that it can keep."""
    return Config(code, metric="ml", max_latency=allowed(code, **options)[0] + spare, **options)


@pytest.mark.parametrize("lanes", [1, 8, 32])
def test_the_range_in_the_refusal_is_just_what_is_accepted(lanes):
    least, most = allowed(GOLAY, llrs_per_beat=lanes)
    for latency in (least, most):
        facts = describe(Config(GOLAY, metric="ml", max_latency=latency, llrs_per_beat=lanes))
        assert 0 < facts["cut_off"] < facts["worst_case_latency"] == latency
    for latency in (least - 1, most + 1):
        with pytest.raises(InputError, match=f"from {least} to {most}, not {latency}"):
            Config(GOLAY, metric="ml", max_latency=latency, llrs_per_beat=lanes)


@pytest.mark.parametrize(
    ("spare", "options"),
    [
        (0, {"llrs_per_beat": 16}),
        (0, {"llrs_per_beat": 16, "min_gap": 0}),
        (25, {"llrs_per_beat": 4, "cores": 2, "count_flips": True, "emit": "message"}),
        long(1, {"llrs_per_beat": 32, "cores": 3, "checkers": 2, "dma": True}),
        long(1, {"llrs_per_beat": 32, "cores": 3, "checkers": 2, "dma": True, "min_gap": 0}),
        long(25, {"llrs_per_beat": 4, "false_accept": 2**-3}),
        long(30, {"llrs_per_beat": 32, "min_gap": 3}),
        long(130, {"llrs_per_beat": 1, "max_flips": 2}),
    ],
    ids=str,
)
@pytest.mark.sampled(6)
def test_a_design_passes_verify(spare, options):
    assert (
        verify(punctual(SMALL, spare, **options), simulator="amaranth", frames=20).mismatch is None
    )


@pytest.mark.long
def test_a_pool_that_lies_afar_keeps_its_clocks_too(monkeypatch):
    monkeypatch.setattr("orbgrand.model.designs.search.design.MOST_NEAR", 0)
    code, options = load_code("ebch:32,21"), {"llrs_per_beat": 32, "cores": 2}
    config = punctual(code, 40, **options)
    assert design_of(config).scan.afar
    assert verify(config, simulator="amaranth", frames=20).mismatch is None
    assert soak(config, frames=5000) is None


@pytest.mark.parametrize("gap", [0, 1])
def test_a_lone_search_that_is_cut_leaves_its_best_word_just_in_time(gap):
    config = punctual(GOLAY, 24, min_gap=gap)
    frames = np.random.default_rng(0).choice([-9, 9], (20, 24))
    slow = next(each for each in frames if len([*search_cycles(config, each)]) > 72)
    seen = record_amaranth(Decoder(config), [packet(config, slow)], Traffic(), 500)
    [(clock, _, user, _)] = seen.outputs
    assert user & 7 == status(found=1, late=1)
    assert config.max_latency - 13 <= clock - seen.inputs[-1][0] <= config.max_latency


@pytest.mark.parametrize(
    ("field", "change", "message"),
    [("overdue", 1, "the word by clock"), ("slots", 0, "tready stays high")],
)
def test_verify_fails_a_design_that_breaks_a_promise(monkeypatch, field, change, message):
    config = punctual(SMALL, 0, llrs_per_beat=16)
    design = design_of(config)
    if field == "slots":
        monkeypatch.setattr(Searching, "slots", design.slots // 2)
    else:
        monkeypatch.setattr(
            Searching,
            "schedule",
            design.schedule._replace(overdue=design.schedule.overdue + change),
        )
    assert message in verify(replace(config), simulator="amaranth", frames=20).mismatch.expected


def test_only_a_true_late_word_of_an_old_frame_is_excused():
    config = punctual(SMALL, 20)
    check, old = check_of(config), design_of(config).schedule.cut_off
    data = packet(config, [-3] + [9] * 15)
    [right] = expected_outputs(config, [data])
    late = right._replace(tuser=right.tuser | 4)
    assert check.excused(data, late, old) and check.excused(data, Output(1, 4, True), old)
    assert not check.excused(data, late, old - 1)
    for wrong in (right, late._replace(tdata=1), late._replace(tuser=5), Output(0, 4, True)):
        assert not check.excused(data, wrong, old)
    assert not check.excused(packet(config, [9] * 16), Output(0, 4, True), old)


@pytest.mark.long
@pytest.mark.parametrize(
    "options", [{"llrs_per_beat": 32, "cores": 3}, {"llrs_per_beat": 8, "min_gap": 0}], ids=str
)
@pytest.mark.sampled(2)
def test_the_promises_hold_on_noise_and_on_bursts_of_the_worst_frames(options):
    config, rng = Config(GOLAY, metric="ml", max_latency=255, **options), np.random.default_rng(0)
    rtl, cut_off = RtlDecoder(config), describe(config)["cut_off"]
    noise, usual = (noisy_frames(GOLAY, db, 6000)[1] for db in (-100, 5))
    worst = np.where(noise < 0, -1, 1).astype(np.int8)
    bursts = np.where((np.arange(6000) // 40 % 7 == 0)[:, None], worst, usual)
    for frames in (noise, worst, bursts):
        sent, model = [packet(config, each) for each in frames], decode_frames(config, frames)
        for period in (0, 9, rng.uniform(20, 60)):
            came = rtl.stream(sent, Traffic(period=period))
            ages = came.departed - came.arrived
            assert not came.waited.any() and ages.max() <= 255
            assert (ages[came.late] >= cut_off).all() and (came.late.any() or period)
            assert (came.tuser == model.tuser)[~came.late].all()
            assert (came.words == model.words)[~came.late].all()
            assert not GOLAY.syndrome(came.words[came.found]).any()
            assert (came.words == (frames < 0))[~came.found].all()
    assert soak(config, frames=20_000) is None


@pytest.mark.parametrize("command", ["decode llrs.csv", "simulate"])
def test_commands_without_clocks_refuse_it(orbgrand, command):
    name, *rest = command.split()
    result = orbgrand(name, "golay:24,12", *rest, "--metric", "ml", "--max-latency", 200)
    assert result.status == 2 and "use report --period" in result.err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--period 2", "a frame is 3 beats"),
        ("--period nan", "the period"),
        ("--errors 0", "errors"),
    ],
)
def test_report_refuses_a_line_that_cannot_be(orbgrand, flags, cause):
    result = orbgrand("report", "golay:24,12", "--target", "none", *flags.split())
    assert result.status == 2 and cause in result.err


@pytest.mark.long
def test_report_tells_whether_a_line_is_held_and_what_is_lost(orbgrand):
    def line(flags):
        return orbgrand(*f"report golay:24,12 --metric ml --target none --ebn0 2 {flags}".split())

    def row(flags):
        return json.loads(line(f"{flags} --json").out)[0]

    free, slow, fast = (
        row(flags)
        for flags in ("--period 4", "--max-latency 255 --period 80", "--max-latency 255 --period 4")
    )
    assert free["held_rate"] > 0.9 and free["late_rate"] == 0
    assert slow["held_rate"] == fast["held_rate"] == 0 and fast["line_latency"] == 255
    assert slow["block_errors"] >= 100 and slow["bler_high"] < fast["bler_low"]
    assert slow["bler"] == pytest.approx(free["bler"], rel=0.02)
    heading = line("--max-latency 255 --period 80").out.splitlines()[0]
    assert "options: --max-latency 255" in heading and "period: 80" in heading
