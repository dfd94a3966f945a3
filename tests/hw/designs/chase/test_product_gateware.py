"""The decoder and the encoder of product codes, against the model."""

import csv
import random
import runpy
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.hw import Decoder, ProductEncoder, verilog
from orbgrand.model import Code, Config, ProductCode, decode, decode_plain, gf2, load_code
from orbgrand.model.channel import noisy_frames
from orbgrand.model.config import design_of
from orbgrand.model.designs.mixing import mixing_steps
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import packet
from orbgrand.model.quantiser import quantise
from orbgrand.sim import RtlDecoder, decode_frames, decode_product, soak, verify
from orbgrand.sim.benches.amaranth_bench import record_amaranth
from orbgrand.sim.benches.native import NativeBench, Sent
from orbgrand.sim.benches.traffic import Timing, Traffic
from orbgrand.sim.designs import check_of
from support import ROOT, VECTORS, awkward_codes, text

SEARCH = runpy.run_path(ROOT / "benchmarks" / "bad_traffic.py")
BLOCKS = np.loadtxt(VECTORS / "product_32_26.llr.csv", delimiter=",", dtype=np.int8)
EXPECTED = [
    (row["word"], row["converged"] == "1", int(row["passes"]))
    for row in csv.DictReader((VECTORS / "product_32_26.expected.csv").read_text().splitlines())
]


def product(rows, columns=None, **options):
    rows, columns = (load_code(each) if isinstance(each, str) else each for each in (rows, columns))
    return Config(rows, metric="chase", product=True, column_code=columns, **options)


def outcomes(results):
    return list(zip(map(text, results.words), results.found, results.weights, strict=True))


SQUARE = product("ebch:32,26", llrs_per_beat=32)
SMALL = product("ebch:16,11", "ebch:16,11,shorten=3", suspects=3, llrs_per_beat=16)


def test_the_models_give_the_reference_blocks():
    assert outcomes(decode_frames(SQUARE, BLOCKS)) == EXPECTED
    done = decode_product(SQUARE, BLOCKS)
    assert list(zip(map(text, done.words), done.converged, done.passes, strict=True)) == EXPECTED
    quickest = min(range(len(BLOCKS)), key=lambda i: EXPECTED[i][2])
    golden = decode(SQUARE, BLOCKS[quickest])
    assert (text(golden.word), golden.found, golden.weight) == EXPECTED[quickest]


@pytest.mark.long
def test_the_verilog_gives_the_reference_blocks_and_takes_a_line_every_clock():
    rtl = RtlDecoder(SQUARE)
    assert outcomes(rtl.decode(BLOCKS)) == EXPECTED
    _, noise = noisy_frames(design_of(SQUARE).block, -100, 60)
    departed = rtl.decode(noise).departed
    assert describe(SQUARE)["worst_case_cycles"] == 8 * (32 + 32)
    assert (departed[50] - departed[5]) / 45 == pytest.approx(512, rel=0.05)


@settings(max_examples=15)
@given(awkward_codes(6), awkward_codes(6), st.integers(1, 5), st.integers(0, 99))
def test_the_definition_the_golden_model_and_the_compiled_one_agree(rows, columns, suspects, seed):
    config = product(
        replace(rows, offset=0), replace(columns, offset=0), suspects=suspects, iterations=2
    )
    llrs = np.random.default_rng(seed).integers(-9, 20, rows.n * columns.n)
    golden = decode(config, llrs)
    assert golden == decode_plain(config, llrs)
    assert outcomes(decode_frames(config, llrs)) == [
        (text(golden.word), golden.found, golden.weight)
    ]


@pytest.mark.parametrize("heard", [0, 1])
def test_every_model_abandons_a_muted_block_and_finds_one_with_muted_rows(heard):
    config, llrs = product("ebch:8,4", "spc:4,3"), np.repeat([9 * heard, 0, 0, 0], 8)
    golden = decode(config, llrs)
    assert golden == decode_plain(config, llrs)
    assert outcomes(decode_frames(config, llrs)) == [("0" * 32, heard, golden.weight)]
    assert golden.found == decode_product(config, [llrs]).converged[0] == heard


# Its message is at no positions, and position 4 is always 0.
MIXED = Code.from_generator([[1, 1, 1, 1, 0, 1], [0, 1, 1, 0, 0, 1], [1, 1, 0, 0, 0, 0]])
DESIGNS = {
    "a parity check down, fewer rows than suspects": product(
        "ebch:8,4", "spc:4,3", iterations=2, llrs_per_beat=2
    ),
    "a parity check across, one iteration": product(
        "spc:5,4", "hamming:7,4", iterations=1, suspects=2, dma=True, llr_bits=3
    ),
    "shortened, a mixed message": product(
        "ebch:8,4,shorten=1", MIXED, suspects=2, iterations=2, emit="message", llr_bits=8
    ),
}


@pytest.mark.parametrize("top", ["decoder", "encoder"])
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(3)
def test_a_design_follows_the_model(design, top):
    verdict = verify(DESIGNS[design], simulator="amaranth", frames=10, top=top)
    # Behind a DMA the block that is too long is two.
    assert verdict.mismatch is None
    assert verdict.frames == 10 + (DESIGNS[design].dma and top == "decoder")


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
@pytest.mark.sampled(6)
def test_a_random_design_follows_the_model_and_has_its_latency(seed):
    rng = random.Random(seed)
    codes = ["ebch:8,4", "hamming:7,4", "spc:5,4", "ebch:16,11,shorten=6", "rm:1,3", MIXED]
    config = product(
        rng.choice(codes),
        rng.choice([None, *codes]),
        suspects=rng.randint(1, 4),
        list_size=rng.choice([2, 4, 5]),
        iterations=rng.randint(1, 3),
        llr_bits=rng.choice([2, 4, 6, 8]),
        llrs_per_beat=rng.choice([1, 2, 4, 8, 16, 256]),
        emit=rng.choice(["word", "message"]),
        dma=rng.random() < 0.3,
        inline_status=rng.random() < 0.3,
        count_flips=rng.random() < 0.5,
    )
    for top in ("decoder", "encoder"):
        assert verify(config, simulator="amaranth", frames=11, top=top).mismatch is None
    clean = packet(config, np.ones(design_of(config).block.n))
    seen = record_amaranth(Decoder(config), [clean], Traffic(), 1000)
    assert seen.outputs[0][0] - seen.inputs[-1][0] == describe(config)["idle_latency"]


def test_one_llr_in_any_lane_is_heard():
    config = product("spc:9,8", "spc:4,3", suspects=1, iterations=1)
    blocks = [packet(config, np.arange(36) == at) for at in (*range(9, 18), -1)]
    seen = record_amaranth(Decoder(config), blocks, Traffic(), 1000)
    assert [each[2] & 1 for each in seen.outputs[::4]] == [1] * 9 + [0]


@pytest.fixture(scope="module")
def rtl():
    return RtlDecoder(SMALL)


@pytest.mark.long
def test_blocks_that_finish_out_of_order_leave_in_order_within_the_bound(rtl):
    design, rng = design_of(SMALL), np.random.default_rng(0)
    (_, noise), (_, clean) = (noisy_frames(design.block, db, 300) for db in (-100, 20))
    for share in (1, 0.5, 0.06):
        blocks = np.where(rng.random((300, 1)) < share, noise, clean)
        came = rtl.decode(blocks)
        assert outcomes(came) == outcomes(decode_frames(SMALL, blocks))
        assert came.weights.max() == 16 and (came.weights.min() == 1 or share == 1)
        for first in range(0, 300, 7):  # The bound holds from any block on.
            begun = came.departed[first - 1] if first else 0
            allowed = design.worst.cycles * np.arange(1, 301 - first) + design.worst.latency
            assert (came.departed[first:] - begun <= allowed).all()
    assert design.worst.cycles == 8 * (16 + 13)


@pytest.mark.long
def test_the_stated_latency_holds_and_bad_traffic_comes_near_it(rtl):
    narrow = RtlDecoder(replace(SMALL, llrs_per_beat=2, iterations=3))
    for each in (rtl, narrow):
        stated = describe(each.config)["worst_case_latency"]
        assert stated / 1.5 < SEARCH["worst_latency"](each, 12) <= stated


@pytest.mark.long
def test_a_block_stops_as_soon_as_it_converges(rtl):
    _, blocks = noisy_frames(design_of(SMALL).block, 5, 400)
    came = rtl.decode(blocks)
    lines = sum(13 * (passes + 1 >> 1) + 16 * (passes >> 1) for passes in came.weights.tolist())
    assert came.found.all() and came.departed[-1] < 1.1 * lines + 300 < 400 * 3 * 16


@pytest.mark.long
def test_messages_pass_the_generated_encoder_noise_and_the_generated_decoder(rtl):
    block, rng = design_of(SMALL).block, np.random.default_rng(1)
    messages = rng.integers(0, 2, (200, 8, 11), np.uint8)
    bench = NativeBench(ProductEncoder(block), verilog(SMALL, name="dut", top="encoder"), "dut")
    rows = np.packbits(messages, axis=2, bitorder="little")
    # Each row passes straight on, and the last brings the five of checks too.
    beats = (enumerate(each, 1) for each in rows)
    sent = [Sent(row.tobytes(), i == 8, 1 + 5 * (i == 8), 0) for each in beats for i, row in each]
    run = bench.run(sent, Traffic(), 0, 100)
    assert (np.diff(run.words["clock"]) == 1).all()
    sent = np.unpackbits(run.words["data"], axis=1, bitorder="little").reshape(200, -1)
    llrs = quantise(1.0 - 2.0 * sent + rng.normal(0, 0.62, sent.shape), scale=12)
    assert ((llrs < 0) != sent).sum(axis=1).min() > 1
    assert (block.message(rtl.decode(llrs).words) == messages.reshape(200, -1)).all()


@pytest.mark.long
def test_the_longest_lines_have_one_seat_and_their_flips_saturate():
    config = product("ehamming:256,247", "ebch:64,57", suspects=2, iterations=2, count_flips=True)
    rtl, block = RtlDecoder(config), design_of(config).block
    llrs = np.vstack([noisy_frames(block, db, 3)[1] for db in (4.5, 5.5, -100)])
    came, wanted = rtl.decode(llrs), decode_frames(config, llrs)
    assert (came.words == wanted.words).all() and (came.tuser == wanted.tuser).all()
    flips = (came.words != (llrs < 0)).sum(axis=1)
    assert flips.min() < 255 < flips.max() and (came.flips == flips.clip(0, 255)).all()
    assert design_of(config).seats == 1


@pytest.mark.long
def test_a_short_soak():
    assert soak(replace(SMALL, dma=True, emit="message", llrs_per_beat=4), frames=3000) is None


def test_the_check_sees_a_block_that_is_a_clock_late():
    design = design_of(SMALL)
    due, frames = design.worst.cycles * 2 + design.worst.latency, [bytes(16 * 13)] * 2
    for departed, late in ((due, 0), (due + 1, 1)):
        timing = Timing([0, 0], [0, 0], [0, 0], [9, departed])
        assert len([*check_of(SMALL).mistimed(frames, timing, Traffic())]) == late


def test_the_encoder_fills_a_short_packet_and_needs_no_tlast():
    code = ProductCode(load_code("spc:4,3"), load_code("hamming:7,4"))
    packets = [bytes([5, 3]), bytes([1, 2, 3, 4, 7]), b""]
    seen = record_amaranth(ProductEncoder(code), packets, Traffic(), 80)
    rows = np.array([[5, 3, 0, 0], [1, 2, 3, 4], [7, 0, 0, 0]])[:, :, None] >> np.arange(3) & 1
    words = code.encode(rows.reshape(3, -1)).reshape(21, 4)
    assert [each[1] for each in seen.outputs] == [gf2.pack(each) for each in words]
    assert [each[3] for each in seen.outputs] == ([False] * 6 + [True]) * 3
    assert [each[2] for each in seen.outputs] == [0] * 6 + [2] + [0] * 13 + [2]


def test_a_message_that_comes_first_passes_straight_on():
    steps = mixing_steps(load_code("ebch:32,26").generator)
    assert steps == [(i if i < 26 else None, i) for i in range(32)]
