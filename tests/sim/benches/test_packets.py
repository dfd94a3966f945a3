"""The decoder of frames of any length."""

from dataclasses import replace

import numpy as np
import pytest
from amaranth import ResetInserter, Signal
from amaranth.sim import Simulator

from orbgrand.hw import Decoder
from orbgrand.model import Config, InputError, decode, decode_plain, load_code, search_cycles
from orbgrand.model.config import design_of
from orbgrand.model.ports.packets import expected_outputs, packet, planted
from orbgrand.sim import RtlDecoder, decode_frames, soak, verify
from orbgrand.sim.benches.amaranth_bench import record_amaranth
from orbgrand.sim.benches.compare import output_mismatches
from orbgrand.sim.benches.traffic import Traffic
from support import long

BLE = "crc:2080,2056,name=CRC-24/BLE"


def packets(spec, **options):
    return Config(load_code(spec), metric="ml", variable_length=True, **{"llr_bits": 3} | options)


@pytest.mark.parametrize(
    ("family", "checks", "options"),
    [
        ("name=CRC-5/USB", 5, {"min_gap": 2}),
        ("poly=0x5,init=0x13,xorout=0x3,parity=last", 6, {"max_flips": 2}),
        ("poly=0x5,init=0x13,xorout=0x3,parity=last", 6, {"max_flips": 2, "min_gap": 0}),
        ("poly=0x5,init=0x13", 6, {"false_accept": 0.5, "hard": True}),
    ],
)
def test_every_length_gets_the_result_of_its_own_code(family, checks, options):
    config, rng = packets(f"crc:16,{16 - checks},{family}", **options), np.random.default_rng(0)
    for n in config.lengths:
        own = Config(
            load_code(f"crc:{n},{n - checks},{family}"), metric="ml", llr_bits=3, **options
        )
        frames = rng.integers(-4, 5, (4, n))
        results = [decode_plain(own, llrs) for llrs in frames]
        assert [decode(config, llrs) for llrs in frames] == results
        compiled = decode_frames(config, frames)
        assert (compiled.words == [each.word for each in results]).all()
        assert compiled.found.tolist() == [each.found for each in results]


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("crc:40,24,name=X-25,swap=1", {"llrs_per_beat": 1, "max_flips": 2, "count_flips": True}),
        ("crc:33,21,name=CRC-12/UMTS", {"min_gap": 2, "emit": "message", "inline_status": True}),
        ("ebch:16,7,order=high,parity=last", {"llrs_per_beat": 2, "checkers": 2, "llr_bits": 2}),
        ("crc:4,2,poly=0x3,init=0x2", {"llrs_per_beat": 4, "frame_buffers": 4}),
        ("crc:4,2,poly=0x3,init=0x2", {"llrs_per_beat": 4, "frame_buffers": 4, "min_gap": 0}),
        # Its guard passes two flips up to a length of 10, and one beyond.
        ("crc:14,6,poly=0x7", {"llrs_per_beat": 2, "false_accept": 0.5}),
        long("crc:64,56,poly=0x7,init=0x55,parity=last", {"max_cycles": 25, "llr_bits": 6}),
        long("crc:64,56,poly=0x7,init=0x55,parity=last", {"max_cycles": 25, "min_gap": 0}),
        long("bch:15,1,order=high", {"guess_size": 0, "frame_buffers": 16}),
    ],
    ids=str,
)
@pytest.mark.sampled(3)
def test_the_gateware_matches_the_model_on_every_clock(spec, options):
    verdict = verify(packets(spec, **options), simulator="amaranth", frames=24, search_clocks=1200)
    assert verdict.passed and verdict.frames > 16, verdict.mismatch


def test_the_answer_is_bytes_with_the_status_behind_them():
    config = packets("crc:20,12,poly=0x7", inline_status=True)
    llrs = 3 - 6 * config.at_length(11).code.encode([1, 0, 1]).astype(int)
    llrs[1] = -1
    answers = expected_outputs(config, [packet(config, llrs), bytes(8), bytes(21)])
    assert bytes(each.tdata for each in answers) == bytes.fromhex(
        "c506 01000100" + "00 02000000" * 2
    )
    assert [i for i, each in enumerate(answers) if each.tlast] == [5, 10, 15]
    assert [each.tuser for each in answers] == [0x10001] * 6 + [2] * 10


def test_only_the_lowest_bits_of_the_last_tkeep_count_and_a_reset_forgets_a_frame():
    config = packets("crc:20,12,poly=0x7", llrs_per_beat=4)
    dut, came = Decoder(config), []
    sent = {
        n: packet(config, planted(config.at_length(n), (2,), np.random.default_rng(n)))
        for n in (9, 12, 20)
    }
    # Each frame's bytes, and its beats' tkeep.
    frames = [
        (sent[12], [0, 5, 15, 0]),
        (b"", [0]),
        (sent[9], [1, 0, 13]),
        (sent[20], [15] * 5 + [14]),
    ]

    async def send(ctx, data, keeps, ends=True):
        for beat, keep in enumerate(keeps):
            ctx.set(
                dut.s_axis.tdata, int.from_bytes(data[4 * beat :][:4].ljust(4, b"\x81"), "little")
            )
            ctx.set(dut.s_axis.tkeep, keep)
            ctx.set(dut.s_axis.tlast, ends and beat == len(keeps) - 1)
            ctx.set(dut.s_axis.tvalid, 1)
            await ctx.tick().until(dut.s_axis.tready)
        ctx.set(dut.s_axis.tvalid, 0)

    async def source(ctx):
        await send(ctx, sent[20], [15] * 5)
        await send(ctx, sent[20], [15] * 3, ends=False)
        ctx.set(reset, 1)
        await ctx.tick()
        ctx.set(reset, 0)
        ctx.set(dut.m_axis.tready, 1)
        for frame in frames:
            await send(ctx, *frame)
        await ctx.tick().repeat(300)

    async def sink(ctx):
        port = dut.m_axis
        async for *_, moves, data, user, last in ctx.tick().sample(
            port.tvalid & port.tready, port.tdata, port.tuser, port.tlast
        ):
            came.extend([(data, user, last)] * moves)

    simulator = Simulator(ResetInserter(reset := Signal())(dut))
    simulator.add_clock(1e-8)
    simulator.add_testbench(source)
    simulator.add_testbench(sink, background=True)
    simulator.run()
    assert came == [each[:3] for each in expected_outputs(config, [data for data, _ in frames])]


@pytest.mark.parametrize("lanes", [1, 8])
@pytest.mark.parametrize("gap", [0, 1])
def test_a_clean_frame_takes_a_clock_for_each_llr_and_the_stated_pause(lanes, gap):
    config = packets("crc:40,32,poly=0x7", llrs_per_beat=lanes, min_gap=gap)
    recording = record_amaranth(Decoder(config), [bytes([3] * 40)] * 4, Traffic(), 999)
    arrived = recording.timing([40 // lanes] * 4).arrived
    assert set(np.diff(arrived)) == {40 + design_of(config).pause}


def test_a_clean_frame_between_two_searches_leaves_the_first_one_s_result_whole():
    config = packets("bch:15,1,order=high", guess_size=0, frame_buffers=16, min_gap=0)
    rng = np.random.default_rng(1)
    frames = rng.integers(1, 4, (12, 15))
    frames[::2] *= rng.choice([-1, 1], (6, 15))
    sent = [packet(config, each) for each in frames]
    recording = record_amaranth(Decoder(config), sent, Traffic(stall=0.97), 9999)
    assert not list(output_mismatches(expected_outputs(config, sent), recording))


def test_the_latency_bounds_hold_and_are_near():
    options = {"llrs_per_beat": 2, "max_cycles": 90, "frame_buffers": 4, "min_gap": 0}
    config = packets("crc:40,32,poly=0x7", **options)
    facts, rng = design_of(config).facts(), np.random.default_rng(3)
    frames = rng.choice([-3, 3], (10, 40))
    assert min(len([*search_cycles(config, llrs)]) for llrs in frames) == 90
    recording = record_amaranth(
        Decoder(config), [packet(config, each) for each in frames], Traffic(), 9999
    )
    left = [clock for clock, *_, last in recording.outputs if last]
    latencies = np.subtract(left, recording.timing([20] * 10).arrived)
    assert facts["idle_latency"] - 50 < latencies[0] <= facts["idle_latency"]
    assert facts["worst_case_latency"] * 0.7 < latencies.max() <= facts["worst_case_latency"]


def test_a_long_code_has_gateware_only_for_packets():
    config = Config(load_code(BLE), metric="ml")
    with pytest.raises(InputError, match=r"at most 1024 bits.*--variable-length"):
        verify(config)
    assert design_of(replace(config, variable_length=True)).output_beats == 260


@pytest.mark.long
def test_the_longest_code_through_its_verilog():
    config = packets("crc:16384,16352,name=CRC-32", llrs_per_beat=4, guess_size=1, min_gap=1)
    rng, rtl = np.random.default_rng(4), RtlDecoder(config)
    for n in (33, 16383, 16384):
        llrs = [planted(config.at_length(n), ranks, rng) for ranks in ((), (1, 5), (2, n))]
        came, wanted = rtl.decode(llrs), decode_frames(config, llrs)
        assert (came.words == wanted.words).all() and (came.tuser == wanted.tuser).all()


@pytest.mark.long
def test_bluetooth_s_packets_under_cocotb_and_in_a_soak():
    config = packets(BLE, guess_size=2, llr_bits=6, count_flips=True, inline_status=True)
    verdict = verify(config, frames=12, search_clocks=8000)
    assert verdict.passed, verdict.mismatch
    assert soak(config, frames=500) is None
