"""Soft bits, bits and levels as receivers give them, and how far a word can be trusted."""

import io
import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.hw import verilog
from orbgrand.inputs.diagnoses.mismatch import mismatch
from orbgrand.model import Config, InputError, load_code, noisy_frames, quantise, read_llrs
from orbgrand.model.config import rule_of
from orbgrand.sim import decode_frames
from support import EBCH, ROOT, damaged, text
from support.messages import SCALED_LINE

GOLAY = load_code("golay:24,12")
SENT = (ROOT / "tests" / "inputs" / "golay_sent.txt").read_text()
CRC = "crc:184,168,poly=0x1021,init=0xffff,xorout=0xffff"


@pytest.mark.parametrize("bits", [3, 8])
def test_unsigned_soft_bits_are_named_and_then_decoded(run, bits):
    command = f"decode golay:24,12 golay_{bits}bit.txt --metric ml"
    for advice in ("", "--scale 0.1", "--scale auto", "--flip-sign"):
        scaled = SCALED_LINE * (bits == 8 and "--scale" not in advice)
        [warning] = run(f"{command} {advice} --status").err.removeprefix(scaled).splitlines()
        assert warning.endswith(f"pass --soft-bits {bits}")
    for scale in ("", "--scale auto"):
        result = run(f"{command} --soft-bits {bits} {scale}")
        assert (result.out, result.err) == (SENT, "")


def test_a_wrong_width_of_soft_bits_is_noticed_either_way(run):
    assert "pass --soft-bits 3" in run("decode golay:24,12 golay_3bit.txt --soft-bits 8").err
    Path("mixed").write_text(
        Path("golay_3bit.txt").read_text() + Path("golay_8bit.txt").read_text()
    )
    result = run("decode golay:24,12 mixed --soft-bits 3 --metric ml")
    assert (result.status, result.out) == (2, SENT)
    assert result.err.endswith("line 9: soft bit 1 is 80, but --soft-bits 3 means 0 to 7\n")


def test_soft_bits_are_symmetric_and_reach_full_scale():
    [llrs] = read_llrs(Config(load_code("ebch:8,4")), io.BytesIO(b"7 0 1 2 3 4 5 6"), soft_bits=3)
    assert llrs.tolist() == [-31, 31, 22, 13, 4, -4, -13, -22]


@pytest.mark.parametrize(
    ("name", "flags", "convert"),
    [
        ("x.u8", "", lambda soft: soft.astype("u1")),
        ("x.bin", "--raw uint8 --flip-sign", lambda soft: (255 - soft).astype("u1")),
        ("x.u8", "--soft-bits 6", lambda soft: (soft // 4).astype("u1")),
        ("x.i16", "--scale auto", lambda soft: ((128 - soft) * 200).astype("<i2")),
        ("x.bin", "--raw int16 --scale 0.002", lambda soft: ((128 - soft) * 200).astype("<i2")),
    ],
)
def test_bare_values(run, name, flags, convert):
    convert(np.loadtxt("golay_8bit.txt", int)).tofile(name)
    result = run(f"decode golay:24,12 {name} --metric ml {flags}")
    assert (result.out, result.err) == (SENT, "")


def test_levels_that_change_from_burst_to_burst(run):
    words, llrs = noisy_frames(EBCH, 6, 40)
    np.save("bursts.npy", llrs * np.geomspace(1e-3, 1e3, 40)[:, None])
    assert "abandoned 11 of 40 frames" in run("decode ebch:128,106 bursts.npy --scale 1").err
    for flags, err in (("--scale auto", ""), ("", SCALED_LINE)):
        result = run(f"decode ebch:128,106 bursts.npy {flags}")
        assert (result.out.split(), result.err) == (list(map(text, words)), err)


def test_the_automatic_scale_gives_each_frame_the_same_mean():
    frames = [[1, -2, 3, -2], [1e308, -1e308, 1e308, 1e308], [0, 0, 0, 0], [np.inf, -4, 4, 4]]
    assert quantise(frames, scale="auto").tolist() == [
        [9, -18, 27, -18], [18, -18, 18, 18], [0, 0, 0, 0], [31, -18, 18, 18]
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("line", "metric"),
    [
        ("hamming:7,4,order=high hamming_hard.llr", "logistic"),
        ("golay:24,12 golay_hard.llr", "llr"),
        ("crc:112,88,poly=0xfff409 adsb_hard.llr", "llr"),
    ],
)
def test_equal_magnitudes_get_one_warning_that_names_ml(run, line, metric):
    [warning] = run(f"decode {line} --metric {metric} --status").err.splitlines()
    assert "past the code's reach" in warning and warning.endswith("pass --metric ml")
    assert run(f"decode {line} --metric ml").err == ""


def test_a_late_frame_of_equal_magnitudes_is_noticed_and_a_weak_error_is_none(run):
    llrs = 20 - 40 * noisy_frames(EBCH, 9, 3000)[0].astype(int)
    llrs[range(100), range(100)] //= -10
    np.save("frames.npy", llrs)
    assert run("decode ebch:128,106 frames.npy --metric logistic").err == ""
    llrs[-1, 100] *= -1
    np.save("frames.npy", llrs)
    assert "pass --metric ml" in run("decode ebch:128,106 frames.npy --metric logistic").err
    assert run("decode ebch:128,106 frames.npy").err == ""


def test_hard_decisions_of_another_code_are_noticed_and_honest_ones_are_not():
    def hard(spec, ebn0_db):
        return noisy_frames(load_code(spec), ebn0_db, 32, channel="hard")[1]

    config = Config(load_code("bch:127,106"), metric="ml")
    assert mismatch(config, hard("bch:127,106,order=high", 6)).warning.endswith(
        "bch:127,106,order=high"
    )
    assert mismatch(config, hard("random:127,106", 6)).warning == ""
    for spec in ("bch:127,106", "hamming:7,4", "golay:24,12", "crc:63,56,poly=0x45"):
        for ebn0_db in (4, 6, 9):
            assert mismatch(Config(load_code(spec)), hard(spec, ebn0_db)).warning == ""


def test_neither_one_lucky_frame_nor_errors_at_full_reach_give_a_hint():
    config, rng = Config(EBCH, metric="ml"), np.random.default_rng(0)
    words = noisy_frames(EBCH, 9, 32)[0].astype(np.int8)
    noise = np.vstack([words[:1], rng.integers(2, size=(31, EBCH.n), dtype=np.int8)])
    assert mismatch(config, 9 - 18 * noise).warning == ""
    errors = rng.permuted(np.tile(np.arange(EBCH.n) < 3, (32, 1)), axis=1)
    assert mismatch(config, 9 - 18 * (words ^ errors)).warning == ""


@pytest.mark.parametrize("form", ["packed", "split", "hex", "bytes"])
def test_bits_with_three_errors(run, form):
    bits = np.array([list(word) for word in SENT.split()], np.uint8)
    bits[np.arange(8)[:, None], np.arange(8)[:, None] + [0, 7, 16]] ^= 1
    lines = {
        "packed": "\n".join(map(text, bits)).encode(),
        "split": "\n".join(", ".join(map(str, row)) for row in bits).encode(),
        "hex": "\n".join(row.tobytes().hex(" ") for row in np.packbits(bits, axis=1)).encode(),
        "bytes": bits.tobytes(),
    }
    Path("bits").write_bytes(lines[form])
    flags = {"hex": "--hex", "bytes": "--raw uint8"}.get(form, "")
    result = run(f"decode golay:24,12 bits --hard {flags}")
    base = 16 if form == "hex" else 2
    assert [int(word, base) for word in result.out.split()] == [int(w, 2) for w in SENT.split()]
    assert result.err == "" and result.status == 0
    if form in ("packed", "split"):
        assert "pass --hard" in run("decode golay:24,12 bits").err
        assert run("decode golay:24,12 bits --hard --hex").out.split()[0] == "792764"


def test_with_bits_a_gap_counts_flips(run):
    Path("bits").write_text("111" + "0" * 21 + "\n1111" + "0" * 20)
    result = run("decode golay:24,12 bits --hard --min-gap 1 --guess-size 4 --status")
    assert [line.split()[1] for line in result.out.splitlines()] == ["found", "abandoned"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--soft-bits 1", "pass --hard"),
        ("--soft-bits 9", "from 2 to 8"),
        ("--hard --scale 2", "leave out --soft-bits and --scale"),
        ("--hard", "line 1: bit 1 is not 0 or 1"),
        ("--scale big", "neither a number nor auto"),
        ("--lsb-first", "needs --hex"),
        ("--false-accept 0", "above 0 and at most 1"),
        ("--false-accept nan", "above 0 and at most 1"),
        ("--false-accept 0.0002", "the lowest is 0.000244140625"),
        ("--false-accept 0.0004 --metric logistic", "the lowest is 0.00048828125"),
        ("--false-accept 0.1 --budget 5", "leave out --budget"),
        ("--false-accept 0.1 --metric llr", "--max-weight"),
    ],
)
def test_bad_options_get_one_message(run, flags, message):
    result = run(f"decode golay:24,12 golay_8bit.txt {flags}")
    assert result.status == 2 and message in result.err and result.err.count("\n") == 1


@settings(max_examples=200)
@given(
    st.binary() | damaged([SENT, "0 7 " * 12, bytes(range(48))]),
    st.sampled_from([{"hard": True}, {"soft_bits": 3}, {"raw": "uint8"}, {"scale": "auto"}]),
)
def test_any_bytes_give_frames_or_a_clear_error(data, options):
    try:
        frames = list(read_llrs(Config(GOLAY), io.BytesIO(data), **options))
    except InputError as error:
        assert str(error).startswith("the input")
    else:
        assert frames and all(frame.shape == (24,) and abs(frame).max() <= 31 for frame in frames)


def test_a_false_accept_rate_rejects_noise_and_decode_says_so(run):
    line, rate = f"decode {CRC} noise_184.llr", "--metric logistic --false-accept 0.001"
    assert run(f"{line} --budget 100000 --status").out.count("found") == 4
    for flags in ("", "--metric logistic", rate):
        last = run(f"{line} {flags}").err.splitlines()[-1]
        assert last.startswith("orbgrand: warning: abandoned 4 of 4 frames")
        result = run(f"{line} {flags} --status")
        assert result.out.count("abandoned") == 4 and "abandoned" not in result.err
    facts = json.loads(run(f"info {CRC} {rate} --json").out)
    assert facts["budget"] == 64 and 0.00098 < facts["false_accept"] <= 0.001
    assert re.search(r"about 7\d% of pure noise is found", run(f"info {CRC} --budget 100000").out)
    assert "at most 0.391% of pure noise is found" in run(f"info {CRC}").out


@pytest.mark.parametrize(
    ("spec", "options", "known"),
    [
        ("crc:64,52,poly=0x80f", {"budget": 5000}, True),
        ("polar:64,52", {"budget": 3000}, True),
        ("golay:23,12", {"budget": 1000}, True),
        ("crc:64,46,poly=0x23979", {"budget": 9000}, True),
        ("ebch:32,21", {"metric": "logistic", "false_accept": 0.05}, True),
        ("ebch:128,106", {"metric": "llr"}, True),
        ("golay:24,12", {"metric": "ml", "min_gap": 0}, True),
        ("golay:24,12", {}, False),
        ("golay:24,12", {"metric": "ml", "min_gap": 9}, False),
        ("golay:24,12", {"metric": "llr", "max_weight": 12}, False),
    ],
)
def test_the_stated_share_of_noise_is_the_measured_one(spec, options, known):
    config = Config(load_code(spec), **options)
    frames = 200 if rule_of(config).noise_share == 1 else 4000
    measured = decode_frames(config, noisy_frames(config.code, -100, frames)[1]).found.mean()
    if known:
        assert measured == pytest.approx(rule_of(config).noise_share, rel=0.05, abs=0.01)
    else:
        assert rule_of(config).noise_share is None and 0 < measured < 1


def test_the_manifest_and_the_header_state_the_share(run):
    run("generate ebch:8,4 --metric logistic --false-accept 0.25 --llrs-per-beat 1 -o out")
    manifest = json.loads(Path("out/orbgrand_8_4.json").read_text())
    assert manifest["budget"] == 3 and manifest["false_accept"] == 0.25
    design = Path("out/orbgrand_8_4.v").read_text()
    header = " ".join(design.replace("//", " ").split())
    assert "about 25% of pure noise is found, and at most 25%" in header
    assert design == verilog(Config(load_code("ebch:8,4"), budget=3, llrs_per_beat=1))
