"""Files as public tools write them, and frames that another code sent."""

import json
from pathlib import Path

import numpy as np
import pytest

from orbgrand.inputs.diagnoses.mismatch import mismatch
from orbgrand.model import Config, load_code, noisy_frames
from support import text


@pytest.mark.parametrize(
    ("code", "file", "remedy", "right"),
    [
        ("bch:31,21", "bch_high_first.llr", "order=high", "1011001110001010110100110101001"),
        (
            "ebch:32,21",
            "ebch_parity_last.llr",
            "order=high,parity=last",
            "10110011100010101101001101010010",
        ),
        ("crc:63,56,poly=0x45", "inverted_parity.llr --message", "xorout=0x7f", "10110011" * 7),
    ],
)
def test_a_warning_names_the_option_that_gives_the_right_word(run, code, file, remedy, right):
    wrong, mended = run(f"decode {code} {file}"), run(f"decode {code},{remedy} {file} --status")
    assert f"give the code as {code},{remedy}\n" in wrong.err and len(wrong.out.split()) == 1
    assert (mended.out, mended.err) == (f"{right} found 0\n", "")


@pytest.mark.parametrize(
    ("line", "status", "out", "err"),
    [
        ("decode message_last_H.txt message_last.llr --message", 0, "0001\n", "0 to 3 are assumed"),
        (
            "decode message_last_H.txt message_last.llr --message --message-positions last",
            0,
            "1011\n",
            "",
        ),
        (
            "decode message_last_H.txt message_last.llr --emit message --message-positions 6,5,4,3",
            0,
            "1101\n",
            "",
        ),
        ("decode G_and_H.mat message_last.llr --message", 0, "1011\n", ""),
        ("decode G_and_H.mat message_last.llr --variable H", 0, "0001011\n", "the matching G"),
        (
            "decode ebch:16,11 damaged_first_frame.csv --scale 2.7",
            2,
            "",
            "line 1: '6.66-' is not a number\n",
        ),
        ("decode crc:31,21,poly=0x769 hard_bits.txt", 0, "0" * 31 + "\n", "look like bits"),
        ("info polynomial_only.mat", 2, "", "a vector named 'poly', and no matrix"),
        ("info hex_rows.txt", 2, "", "hexadecimal"),
        ("info polar_order.pc", 2, "", "reliability order, not a matrix: give its frozen set as"),
    ],
)
def test_no_file_is_misread_in_silence(run, line, status, out, err):
    result = run(line)
    assert (result.status, result.out) == (status, out)
    assert err in result.err and bool(err) == bool(result.err)


@pytest.mark.parametrize(
    ("file", "n", "k", "skipped"),
    [
        ("gap_dots.txt", 16, 11, []),
        ("generator.gmat --generator", 15, 11, []),
        ("matlab_columns.txt", 32, 26, []),
        ("pattern.mtx", 7, 4, []),
        ("galois_repr.txt", 7, 4, []),
        ("pandas.csv", 15, 11, [1]),
        ("quasi_cyclic.qc", 20, 10, []),
    ],
)
def test_matrices_as_tools_print_them(run, file, n, k, skipped):
    result = run(f"info {file} --json")
    facts = json.loads(result.out)
    assert (facts["n"], facts["k"], facts["skipped_lines"], result.err) == (n, k, skipped, "")


def test_info_names_what_it_skipped_and_doubts_a_generator_matrix(run):
    assert "skipped      line 1," in run("info pandas.csv").out
    assert "pass --generator for k = 11" in run("info generator.gmat").err
    first_row = json.loads(run("info quasi_cyclic.qc --json").out)["parity_check"][0]
    assert first_row == "10000" + "01000" + "00100" + "00000"


def test_encode_is_undone_by_decode(run):
    messages = np.random.default_rng(0).integers(0, 2, (3, 20))
    Path("messages").write_text("\n".join(map(text, messages)))
    words = run("encode nr:40,20 messages").out.split()
    np.savetxt("llrs", [[9 - 18 * int(bit) for bit in word] for word in words])
    assert run("decode nr:40,20 llrs --message").out.split() == list(map(text, messages))
    Path("messages").write_text("1011\n1021\n")
    result = run("encode hamming:7,4,order=high messages")
    assert (result.status, result.out) == (2, "1011000\n") and "line 2: bit 3 is not" in result.err


@pytest.mark.parametrize(
    ("sent", "given", "sign", "advice"),
    [
        ("bch:127,106,order=high", "bch:127,106", 1, "as bch:127,106,order=high"),
        ("crc:64,48", "crc:64,48", -1, "you pass --flip-sign"),
        ("crc:64,48,xorout=0x1234", "crc:64,48", 1, "as crc:64,48,xorout=0x1234"),
        ("golay:24,12,parity=first", "golay:24,12", 1, "as golay:24,12,parity=first"),
        ("nr:64,40", "capolar:64,40", 1, "as nr:64,40"),
        ("random:64,48,seed=1", "random:64,48", 1, "check the code, the bit order"),
    ],
)
def test_noisy_frames_of_another_code_are_noticed(sent, given, sign, advice):
    _, llrs = noisy_frames(load_code(sent), 6, 32)
    assert advice in mismatch(Config(load_code(given)), sign * llrs).warning


def test_g_taken_for_h_is_noticed(run):
    code = load_code("random:32,16")
    np.savetxt("matrix", code.generator)
    np.savetxt("llrs", noisy_frames(code, 6, 10)[1])
    assert "they fit if you pass --generator" in run("decode matrix llrs").err


@pytest.mark.parametrize(
    "spec", ["hamming:7,4", "golay:24,12", "crc:63,56,poly=0x45", "ebch:128,106"]
)
def test_ordinary_frames_raise_no_warning(spec):
    config = Config(load_code(spec))
    for ebn0_db, frames in ((-100, 32), (0, 32), (2, 1), (4, 3), (4, 32), (8, 32)):
        assert mismatch(config, noisy_frames(config.code, ebn0_db, frames)[1]).warning == ""
