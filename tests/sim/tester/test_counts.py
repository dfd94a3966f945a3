"""The tester's Verilog against its model, and against ``simulate``."""

import json
from dataclasses import replace

import numpy as np
import pytest

from orbgrand.model import Config, InputError, ToolError, load_code
from orbgrand.model.config import design_of
from orbgrand.model.tester.registers import (
    BUSY,
    CONTROL,
    COUNTED,
    LIMIT,
    LOADED,
    STATUS,
    TABLE,
    counts_of,
)
from orbgrand.sim import RtlDecoder, decode_frames, simulate, simulate_tester
from orbgrand.sim import tester_frame as frame_of
from orbgrand.sim.benches.scripts import AWAIT, READ, WRITE, Access
from orbgrand.sim.monte_carlo import tested
from orbgrand.sim.tester import rtl
from orbgrand.sim.tester.frames import counted, frames_of, model_counts
from orbgrand.sim.tester.rtl import RtlTester
from support import EBCH, long

CODE = load_code("bch:31,21,shorten=12")
SMALL = Config(CODE, llrs_per_beat=4)


def run_of(config, ebn0_db, frames, **settings):
    return tested.TestedExperiment(config, None, **settings).run_of(ebn0_db, 0, frames)


def timeless(counts):
    return {name: count for name, count in counts.items() if name != "clocks"}


@pytest.fixture(scope="module")
def small():
    return RtlTester(SMALL)


@pytest.mark.parametrize(
    "config",
    [
        SMALL,
        long(Config(CODE, engine="filter", constraints=3, budget=300, checkers=2, llr_bits=8)),
        long(Config(CODE, metric="chase", suspects=3, llrs_per_beat=32, llr_bits=2)),
        long(Config(CODE, metric="chase", soft_output=True, dma=True, llrs_per_beat=4)),
        long(Config(CODE, max_cycles=30, llrs_per_beat=1, programmable=True, tag_bits=5)),
        long(Config(replace(CODE, offset=0x5A5A5), emit="message", inline_status=True, hard=True)),
        long(Config(load_code("capolar:32,12"), metric="llr", max_weight=20, count_flips=True)),
        long(Config(CODE, llrs_per_beat=32, cores=2, false_accept=0.1)),
        long(Config(load_code("ebch:256,239"), guess_size=1, llrs_per_beat=16)),
    ],
    ids=["ml", "filter", "chase", "soft", "deadline", "message", "polar", "wide", "long"],
)
@pytest.mark.sampled(6)
def test_the_counts_are_the_model_s(config):
    tester, totals = RtlTester(config), []
    for ebn0_db, frames, period in (
        (2, 1500, None),
        (6, 700, 3 * config.beats + 40),
        (-100, 1, None),
    ):
        run = run_of(config, ebn0_db, frames, period=period)
        totals.append(counts := tester(run))
        assert timeless(counts) == model_counts(config, run)
        assert counts["clocks"] > (frames - 1) * (period or config.beats)
    assert totals[0]["bit_errors"] > totals[0]["block_errors"] > totals[0]["abandoned"] > 0


@pytest.mark.long
def test_under_a_latency_the_counts_are_those_of_the_decoder_alone_on_the_model_s_frames():
    config = Config(CODE, max_latency=110, llrs_per_beat=4)
    tester, run = RtlTester(config), run_of(config, 1, 3000)
    sent = frames_of(config, run)
    came = RtlDecoder(config).decode(sent.llrs)
    assert timeless(counts := tester(run)) == counted(config, sent, came.words, came)
    assert 100 < counts["late"] < 2900
    assert (came.words == decode_frames(config, sent.llrs).words)[~came.late].all()
    calm = run_of(config, 5, 3000, period=110)
    assert timeless(counts := tester(calm)) == model_counts(config, calm)
    assert counts["block_errors"]
    assert simulate_tester(config, [1], tester=tester, frames=3000)[0]["late_rate"] == (
        pytest.approx(came.late.mean(), rel=0.1)
    )


@pytest.mark.parametrize("ebn0_db", [-100, 3, 20])
@pytest.mark.long
@pytest.mark.sampled(3)
def test_it_never_slows_the_decoder(small, ebn0_db):
    run = run_of(SMALL, ebn0_db, 2000)
    came = RtlDecoder(SMALL).decode(frames_of(SMALL, run).llrs)
    alone = came.departed[-1] - came.arrived[0] + SMALL.beats
    assert 0 <= small(run)["clocks"] - alone < 10


@pytest.mark.parametrize("period", [SMALL.beats, SMALL.beats + 1, 1000])
def test_a_period_is_exact(small, period):
    few, many = (small(run_of(SMALL, 30, each, period=period))["clocks"] for each in (10, 60))
    assert many - few == 50 * period


@pytest.mark.parametrize(("channel", "ebn0_db"), [("awgn", 4), ("rayleigh", 9), ("hard", 5)])
@pytest.mark.sampled(2)
def test_its_error_rates_are_simulate_s(small, channel, ebn0_db):
    settings = {"errors": 1000, "frames": 10**7, "channel": channel}
    [own] = simulate_tester(SMALL, [ebn0_db], tester=small, **settings)
    [other] = simulate([SMALL], [ebn0_db], **settings)
    assert own["block_errors"] >= 1000 <= other["block_errors"]
    assert own["bler_low"] < other["bler_high"] and other["bler_low"] < own["bler_high"]
    for rate in "ber", "abandoned_rate", "undetected_rate":
        assert own[rate] == pytest.approx(other[rate], rel=0.25)


def test_a_lost_frame_s_number_gives_that_frame(small):
    [row] = simulate_tester(SMALL, [4], tester=small, frames=30_000, seed=7)
    assert len(row["lost_frames"]) > 5 and row["lost_frame"] == row["lost_frames"][0]
    words, llrs = zip(*(frame_of(SMALL, x, 4, seed=7) for x in row["lost_frames"]), strict=True)
    assert (decode_frames(SMALL, np.array(llrs)).words != words).any(axis=1).all()
    whole = model_counts(SMALL, run_of(SMALL, 4, 30_000, seed=7))
    assert (whole["block_errors"], whole["last_lost"]) == (
        row["block_errors"],
        row["lost_frames"][-1],
    )


def test_a_run_can_be_ended_early_and_begun_again_while_it_is_busy(small):
    endless, short = run_of(SMALL, 2, 2**48 - 1), run_of(SMALL, 2, 50)
    start, waiting = rtl._script(endless)[:-1], [Access(READ, STATUS.address)] * 500
    reads = [Access(AWAIT, STATUS.address, BUSY), *(Access(READ, each) for each in COUNTED)]
    halted = small._bench.run([*start, *waiting, Access(WRITE, CONTROL.address, 0), *reads], 10**5)
    counts = counts_of(halted)
    assert counts["frames"] > 50 and halted[STATUS.address] == LOADED
    assert timeless(counts) == model_counts(SMALL, endless._replace(frames=counts["frames"]))
    again = small._bench.run([*start, *waiting, *rtl._script(short), *reads], 10**5)
    assert counts_of(again) == small(short)
    assert not any(small(short._replace(frames=0)).values())


@pytest.mark.parametrize(
    "access",
    [(WRITE, STATUS.address), (WRITE, TABLE + (8 << SMALL.llr_bits)), (READ, LIMIT.address)],
)
def test_an_address_that_is_not_for_an_access_refuses_it(small, access):
    with pytest.raises(ToolError, match="an access was refused"):
        small._bench.run([Access(*access)], 100)


def test_a_tester_that_miscounts_fails_its_check_and_saves_nothing(small, tmp_path):
    def faulty(run):
        return small(run._replace(table=(0, *run.table[1:-1], 0), seed=run.seed ^ 2))

    with pytest.raises(ToolError, match="fails its check: over 256 frames it counts"):
        simulate_tester(SMALL, [9], tester=faulty, save=tmp_path / "saved")
    assert json.loads((tmp_path / "saved").read_text())["points"] == []


@pytest.mark.parametrize(
    ("options", "settings", "cause"),
    [
        ({}, {"channel": "burst"}, "hang together"),
        ({}, {"channel": "pam4"}, "hang together"),
        ({}, {"period": 2}, "period must be"),
        ({"product": True}, {}, "frames of one word"),
    ],
)
def test_what_it_cannot_measure_is_refused(options, settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate_tester(Config(load_code("ebch:32,26"), **options), [3], **settings)


@pytest.mark.long
def test_the_plain_core_takes_a_frame_in_17_clocks():
    [row] = simulate_tester(Config(EBCH), [5.5], frames=30_000)
    assert design_of(Config(EBCH)).beats == 16 <= row["mean_cycles"] <= 17
