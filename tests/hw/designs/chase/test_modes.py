"""Several products in one decoder and one encoder, and those of IEEE 802.16."""

import json
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from orbgrand.hw import verilog
from orbgrand.model import Config, InputError, decode_plain, load_code, load_config, quantise
from orbgrand.model.config import design_of
from orbgrand.model.ports.describe import describe
from orbgrand.model.ports.packets import marked, packet
from orbgrand.sim import RtlDecoder, decode_frames, soak, verify
from orbgrand.sim.benches.cocotb_runner import run_cocotb
from orbgrand.sim.benches.traffic import Traffic
from support import ROOT, text

EXAMPLE = runpy.run_path(ROOT / "examples" / "ieee802_16.py")
MODES = EXAMPLE["MODES"]
PAIRS = ("spc:4,3", "hamming:7,4"), ("ebch:8,4", "spc:5,4"), ("hamming:7,4", "hamming:7,4")
FLAGS = "{} --column-code {} --mode {} {} --mode {} {}".format(*sum(PAIRS, ()))
DESIGN = f"{FLAGS} --product --suspects 2 --iterations 2"


def small(**options):
    (rows, columns), *others = ([*map(load_code, pair)] for pair in PAIRS)
    options = {"suspects": 2, "iterations": 2, "llrs_per_beat": 2} | options
    return Config(rows, product=True, column_code=columns, mode=others, **options)


def test_the_example_has_the_standard_s_sizes():
    sizes = [(x.code.k - x.unsent - x.padding, x.code.n - x.unsent) for x in MODES]
    assert [each[0] / 8 for each in sizes] == [6, 9, 12, 20, 18, 25, 23, 35, 31, 40]
    assert [each[1] / 8 for each in sizes] == [12, 12, 24, 24, 36, 36, 48, 48, 60, 72]
    words = subprocess.check_output([sys.executable, EXAMPLE["__file__"]], text=True).split()
    assert words.count("--mode") == 9 and words[-2:] == [MODES[9].rows, MODES[9].columns]


@pytest.mark.parametrize(("n", "poly"), [(16, 0b10011), (32, 0b100101), (64, 0b1000011)])
def test_its_hamming_words_are_a_division_s_remainder_and_then_the_parity(n, poly):
    code, degree = load_code(EXAMPLE["hamming"](n, 3)), poly.bit_length() - 1
    for message in np.random.default_rng(n).integers(0, 2, (20, code.k)):
        rest = int(text(message), 2) << degree
        while rest >> degree:
            rest ^= poly << rest.bit_length() - 1 - degree
        word = f"{text(message)}{rest:0{degree}b}"
        assert text(code.encode(message)) == word + str(word.count("1") % 2)


def test_its_functions_carry_a_payload_over_a_noisy_channel():
    rng = np.random.default_rng(0)
    for mode, config in zip(MODES, EXAMPLE["config"]().modes, strict=True):
        bits = rng.integers(0, 2, mode.code.k - mode.unsent - mode.padding)
        sent = EXAMPLE["sent"](mode, mode.code.encode(EXAMPLE["message"](mode, bits)))
        llrs = quantise(1.0 - 2.0 * sent + rng.normal(0, 0.3, len(sent)), scale=12)
        llrs[20] = -np.sign(1.0 - 2.0 * sent[20])
        [word] = decode_frames(config, EXAMPLE["received"](mode, llrs)).words
        assert (EXAMPLE["payload"](mode, mode.code.message(word)) == bits).all()


def rows_of(bits, code, width):
    """A row in each ``width`` bytes, with zeros behind it."""
    rows = np.packbits(np.reshape(bits, (-1, code)), axis=1, bitorder="little")
    return np.pad(rows, [(0, 0), (0, width - rows.shape[1])]).tobytes()


def cut_by_resets(config, top, cases, rng):
    """Each run has four blocks that must come back, and three that a reset cuts off."""
    runs = [
        [cases[i] for i in part] for part in np.split(rng.permutation(len(cases)), len(cases) // 4)
    ]
    work = [
        ([data for data, _ in run + runs[i - 1][:3]], 4, int(rng.integers(1, 300)))
        for i, run in enumerate(runs)
    ]
    design = verilog(config, name="dut", top=top)
    came = run_cocotb(design, "dut", "support.scenarios", work, test="reset_at_random")
    assert came == [[answer for _, answer in run] for run in runs]


@pytest.mark.long
def test_the_ten_modes_give_their_plain_definition_under_stalls_resets_and_framing_errors():
    config, rng, cases = EXAMPLE["config"](iterations=2), np.random.default_rng(0), []
    for mode, own in enumerate(config.modes):
        code = MODES[mode].code
        for sigma in (0.5, 0.8):
            symbols = 1.0 - 2.0 * code.encode(rng.integers(0, 2, code.k))
            llrs = quantise(symbols + rng.normal(0, sigma, code.n), scale=12)
            plain, data = decode_plain(own, llrs), packet(own, llrs)
            answer = rows_of(plain.word, code.rows.n, 4), plain.found | plain.weight << 16, mode
            cases += [(marked(data, mode), answer)]
        # Too short, with zeros for the rest; or too long.
        kept = len(llrs) if mode % 2 else 2 * code.rows.n
        wrong = data + bytes(24) if mode % 2 else data[: 2 * len(data) // code.columns.n]
        hard = (llrs < 0) & (np.arange(code.n) < kept)
        cases += [(marked(wrong, mode), (rows_of(hard, code.rows.n, 4), 2, mode))]
    assert {answer[1] >> 16 for _, answer in cases} >= {0, 1, 2, 4}
    ones = packet(config, [-9] * 96)
    cases += [(marked(ones, unknown), (rows_of([1] * 96, 4, 4), 2, 0)) for unknown in (10, 15)]
    cut_by_resets(config, "decoder", cases, rng)


@pytest.mark.long
def test_so_does_their_encoder():
    rng, cases = np.random.default_rng(0), []
    for named in [*range(12)] * 4:
        code = MODES[mode := named * (named < 10)].code
        message = rng.integers(0, 2, (code.columns.k, code.rows.k))
        kept = rng.integers(1, len(message)) if rng.random() < 0.3 else len(message)
        message[kept:] = 0
        flawed = kept < len(message) or mode != named
        user = [0] * (4 * code.columns.n - 4) + [2] * 4 if flawed else 0
        answer = rows_of(code.encode(message.ravel()), code.rows.n, 4), user, mode
        cases += [(marked(rows_of(message[:kept], code.rows.k, 4), named), answer)]
    cut_by_resets(EXAMPLE["config"](), "encoder", cases, rng)


@pytest.mark.parametrize("top", ["decoder", "encoder"])
def test_a_small_design_follows_the_model(top):
    config = small(emit="message", tag_bits=3, inline_status=True, llrs_per_beat=4)
    assert verify(config, simulator="amaranth", frames=9, top=top).mismatch is None


@pytest.mark.long
def test_a_mix_of_modes_needs_no_pause_and_keeps_its_bounds():
    config, search = small(), runpy.run_path(ROOT / "benchmarks" / "bad_traffic.py")
    assert soak(config, frames=4000) is None
    rtl, facts = RtlDecoder(config), describe(config)
    assert (
        facts["worst_case_latency"] / 1.5
        < search["worst_latency"](rtl, 12)
        <= facts["worst_case_latency"]
    )
    clean = [marked(packet(x, [9] * design_of(x).block.n), i) for i, x in enumerate(config.modes)]
    assert not rtl.stream(clean + clean[:1], Traffic()).waited[1:].any()
    alone = rtl.stream(clean, Traffic(), in_flight=1)
    assert (alone.offered - alone.arrived).tolist() == [x["idle_latency"] for x in facts["modes"]]


@pytest.mark.parametrize("value", ["spc:4,3", [("spc:4,3", "spc:4,3")], [[load_code("spc:4,3")]]])
def test_the_api_takes_only_pairs_of_codes(value):
    with pytest.raises(InputError, match="a list of pairs of codes"):
        Config(load_code("spc:4,3"), product=True, mode=value)


@pytest.mark.long
def test_the_manifest_lists_the_modes_and_stands_for_them(orbgrand):
    Path("-g 1.txt").write_text("1 1 0 1 1\n0 1 1 1 0\n")
    words = [*DESIGN.split(), "--mode", "./-g 1.txt", "spc:4,3", "--generator", "--name", "dut"]
    assert orbgrand("generate", *words, "-o", "out").status == 0
    manifest = json.loads(Path("out/dut.json").read_text())
    assert [each["block"]["n"] for each in manifest["modes"]] == [28, 40, 49, 20]
    cycles = [each["worst_case_cycles"] for each in manifest["modes"]]
    assert len(set(cycles)) > 2 and max(cycles) <= manifest["worst_case_cycles"]
    assert manifest["ports"]["s_axis_tid"]["width"] == manifest["ports"]["m_axis_tid"]["width"] == 4
    assert orbgrand(*shlex.split(manifest["command"])[1:]).status == 0
    assert Path("dut.v").read_text() == Path("out/dut.v").read_text()
    Path("m").write_text("3: 101101\n1: 1000010000100001\n")
    Path("-g 1.txt").unlink()
    assert verilog(load_config("out/dut.json"), name="dut") == Path("dut.v").read_text()
    assert orbgrand("encode", "out/dut.json", "m").out.startswith("3: 11011")
    assert "contradicts" in orbgrand("info", "out/dut.json", "--mode", "spc:4,3", "spc:4,3").err


def test_each_line_is_encoded_and_decoded_in_its_own_mode(run):
    rng, modes = np.random.default_rng(0), [2, 0, 0, 1, 2, 1]
    codes = [design_of(small().modes[each]).block for each in modes]
    messages = [rng.integers(0, 2, code.k) for code in codes]
    lines = [f"{mode}: {text(bits)}" for mode, bits in zip(modes, messages, strict=True)]
    Path("m").write_text("\ufeff# messages\r\n\r\n" + "\r\n".join(lines), newline="")
    blocks = [code.encode(bits) for code, bits in zip(codes, messages, strict=True)]
    sent = run(f"encode {FLAGS} --product m").out.splitlines()
    assert sent == [f"{mode}: {text(bits)}" for mode, bits in zip(modes, blocks, strict=True)]
    llrs = [np.r_[3 * (2 * int(x[0]) - 1), 12 - 24 * x[1:].astype(int)] for x in blocks]
    Path("l").write_text(
        "".join(f"{m}:,{','.join(map(str, x))}\n" for m, x in zip(modes, llrs, strict=True))
    )
    decoded = run(f"decode {DESIGN} l --message --status --count-flips")
    assert decoded.out.splitlines() == [f"{each} converged 1 1" for each in lines]


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("0: 101010101010\n101010101010", "line 2: with --mode a line starts with a mode"),
        ("3: 101010101010", "line 1: there is no mode 3: they are 0 to 2"),
        ("0: 101010101010\n1: 101010101010", "line 2: a frame has k = 16 bits"),
        ("0:\n0: 101010101010", "line 1: behind its mode, this line must hold one whole frame"),
        ("0: [1 0 1 0 1 0\n0: 1 0 1 0 1 0]", "line 1: a frame has k = 12"),
        ("0: [{0}; {0}]\n0: {0}".format("1 0 " * 6), "line 1: behind its mode"),
        ("0: [{0}; {0}]".format("1 0 " * 6), "line 1: behind its mode"),
        ("# none", "there is no frame in it"),
        ("\0\1\2", "this must be text"),
    ],
)
def test_a_bad_line_is_named(run, lines, cause):
    Path("m").write_text(lines)
    result = run(f"encode {FLAGS} --product m")
    assert result.status == 2 and cause in result.err


def test_simulate_gives_and_saves_each_mode_s_own_rows(run):
    line = "--ebn0 2,3 --frames 200 --json"
    rows = json.loads(run(f"simulate {DESIGN} {line} --save s.json --plot p.png").out)
    alone = f"simulate ebch:8,4 --column-code spc:5,4 --product --suspects 2 --iterations 2 {line}"
    assert [each.pop("mode") for each in rows] == [0, 0, 1, 1, 2, 2]
    assert (
        rows[2:4] == json.loads(run(alone).out) == json.loads(run(f"{alone} --save s-1.json").out)
    )


@pytest.mark.long
def test_report_gives_a_row_for_each_mode(run):
    line = (
        f"report {DESIGN} --llrs-per-beat 2 --target none --clock 100 --ebn0 30 --frames 99 --json"
    )
    rows = json.loads(run(line).out)
    assert [(x["mode"], x["code"], x["column_code"]) for x in rows] == [
        (i, *x) for i, x in enumerate(PAIRS)
    ]
    for row, lines, k in zip(rows, (7, 5, 7), (12, 16, 16), strict=True):
        assert row["mean_cycles"] == pytest.approx(4 * lines + 3, abs=1.5) and row["bler"] == 0
        assert row["info_mbps"] == pytest.approx(100 * k / row["mean_cycles"])
