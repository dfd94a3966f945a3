"""Hard frames: each hint leads to the code that sent them, and honest ones get none."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from orbgrand.inputs.diagnoses.mismatch import mismatch
from orbgrand.model import Config, load_code
from orbgrand.model.codes.distance import known_distance
from support import long


def words_of(code, frames=12, seed=0):
    return code.encode(np.random.default_rng(seed).integers(0, 2, (frames, code.k)))


def llrs_of(bits):
    return 9 - 18 * bits.astype(np.int8)


def warning(code, llrs, **options):
    return mismatch(Config(code, metric="ml"), llrs, **options).warning or None


def offered(text):
    return [spec.rstrip(",") for spec in re.findall(r" as (\w+:\S+)", text)]


@pytest.mark.parametrize(
    "spec",
    [
        "bch:63,16,order=high",
        "bch:127,92,order=high,shorten=36",
        "bch:255,207,shorten=7",
        "ebch:128,64",
        long("bch:511,466"),
        "rm:3,7",
        "golay:24,12",
        "crc:89,57,name=CRC-32",
    ],
)
def test_frames_within_reach_are_no_noise_wherever_their_errors_and_erasures_are(spec):
    code, rng = load_code(spec), np.random.default_rng(1)
    spare = known_distance(code) - 1
    for erased, frames in ((0, 8), (0, 32), (2, 16), (spare - 4, 16), (spare, 16)):
        llrs = llrs_of(words_of(code, frames))
        for index, frame in enumerate(llrs):
            # Bursts near the end, which a search in the order of the positions sees last.
            burst = code.n - 1 - index - np.arange(code.n)
            places = burst if frames == 32 else rng.permutation(code.n)
            frame[places[: (spare - erased) // 2]] *= -1
            frame[places[code.n - erased :]] = 0
        assert warning(code, llrs) is None, (erased, frames)


@pytest.mark.parametrize("spec", ["bch:63,16", "bch:63,36,shorten=6", "crc:64,40"])
@pytest.mark.parametrize("erased", [0, 2])
@pytest.mark.long
@pytest.mark.sampled(3)
def test_noise_gets_no_hint_and_the_last_warning_counts_it(run, spec, erased):
    llrs = llrs_of(np.random.default_rng(0).integers(0, 2, (32, load_code(spec).n)))
    llrs[:, :erased] = 0
    np.save("noise.npy", llrs)
    [last] = run(f"decode {spec} noise.npy").err.splitlines()
    assert sum(map(int, re.findall(r"(\d+) of 32", last))) >= 30 and "they fit" not in last


def test_the_same_error_in_every_frame_is_named_but_is_no_noise():
    code = load_code("bch:63,45")
    llrs = llrs_of(words_of(code))
    llrs[:, [3, 20, 40]] *= -1
    assert "noise" not in warning(code, llrs) and "on purpose" in warning(code, llrs)


@pytest.mark.parametrize(
    ("code", "file", "option", "right"),
    [
        ("crc:40,16,name=crc-24/ble", "ble_other_init.hex --lsb-first", "init=0x3a7c19", None),
        ("bch:127,92,order=high,shorten=36", "bch_other_field.hex", "field=0x83", None),
        ("crc:336,320,name=crc-16/ccitt-false", "crc_swapped.hex", "swap=1", "crc_swapped.sent"),
    ],
)
def test_the_hint_gives_the_words_that_were_sent(run, code, file, option, right):
    flags = f"{file} --hard --hex --guess-size 1 --min-gap 1"
    assert offered(run(f"decode {code} {flags}").err)[0] == f"{code},{option}"
    result = run(f"decode {code},{option} {flags}")
    assert (result.out, result.err) == (Path(right or file.split()[0]).read_text(), "")


@pytest.mark.parametrize(
    ("given", "options"),
    [
        ("crc:64,48,poly=0x8005", "init=0x1234"),
        ("crc:64,48,name=x-25", "init=0x1234"),
        ("crc:64,48,name=x-25", "xorout=0x1234"),
        ("crc:44,32,name=crc-12/umts", "xorout=0x123"),
        ("crc:64,48,order=low,shorten=5,xorout=0xffff", "init=0x1234"),
        ("crc:65,48,parity=last", "init=0x1234"),
        ("capolar:64,40", "init=0x234"),
        ("crc:64,48,name=modbus", "swap=1,init=0x1234"),
        ("crc:72,40,name=crc-32", "swap=1"),
        ("hamming:31,26", "field=0x3d"),
        ("ehamming:128,120,shorten=56", "field=0x83"),
        ("ebch:64,45,order=high,shorten=9", "parity=last,field=0x67"),
        ("bch:64,51,parity=first", "field=0x5b"),
        ("bch:255,239", "field=0x171"),
        ("bch:255,239,order=high", "field=0x12b"),
        long("bch:1023,1003,order=high,shorten=900", "field=0x7f9"),
    ],
)
@pytest.mark.parametrize("scramble", [0, 0x5A5])
def test_any_value_of_an_option_is_found_despite_errors(given, options, scramble):
    sent = load_code(f"{given},{options}", scramble=scramble)
    words = words_of(sent)
    llrs = llrs_of(words)
    llrs[[0, 1], [4, 9]] *= -1
    specs = offered(warning(load_code(given, scramble=scramble), llrs))
    assert f"{given},{options}" in specs
    for code in (load_code(spec, scramble=scramble) for spec in specs):
        assert (code.encode(sent.message(words)) == words).all()


def test_a_swap_that_was_not_made_and_a_field_of_soft_frames():
    plain = load_code("crc:64,48")
    assert offered(warning(load_code("crc:64,48,swap=1"), llrs_of(words_of(plain)))) == [plain.name]
    sent = load_code("bch:127,106,field=0x83")
    noise = np.random.default_rng(0).normal(0, 4, (12, 127))
    text = warning(load_code("bch:127,106"), (llrs_of(words_of(sent)) + noise).astype(np.int8))
    assert offered(text) == [sent.name] and "--message-positions last" in text


def test_words_that_are_numbers_are_not_taken_for_a_scrambler(run):
    command = "decode bch:15,5,order=high --scramble 0x5412 number_words.hex --hard --hex --message"
    err, mended = run(command).err, run(f"{command} --hex-number")
    assert (mended.out, mended.err) == (Path("number_words.message").read_text(), "")
    assert "they fit if you pass --hex-number\n" in err and "--scramble" not in err


def read(words, written, reading):
    """The bits of lines that were written in one way and read in another."""
    spare = np.zeros((len(words), -words.shape[1] % 8), np.uint8)
    padded = np.hstack([spare, words] if written == "number" else [words, spare])
    data = np.packbits(padded, axis=1, bitorder="little" if written == "little" else "big")
    bits = np.unpackbits(data, axis=1, bitorder="little" if reading == "little" else "big")
    kept = bits[:, -words.shape[1] :] if reading == "number" else bits[:, : words.shape[1]]
    return kept[kept.sum(axis=1) == words.sum(axis=1)]  # The others are refused.


@pytest.mark.parametrize(
    ("written", "reading", "remedy"),
    [
        ("number", "big", "pass --hex-number"),
        ("little", "big", "pass --lsb-first"),
        ("big", "little", "leave out --lsb-first"),
        ("number", "little", "pass --hex-number instead of --lsb-first"),
        ("big", "number", "pass --hex instead of --hex-number"),
        ("little", "number", "pass --hex --lsb-first instead of --hex-number"),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_every_other_reading_of_hexadecimal_is_tried(written, reading, remedy, sign):
    code = load_code("random:46,26")
    bits = read(words_of(code, 64) ^ (sign < 0), written, reading)[:3]
    text = warning(code, sign * llrs_of(bits), flipped=sign < 0, hexadecimal=reading)
    assert text.endswith(f"they fit if you {remedy}")
    assert warning(code, sign * llrs_of(bits), flipped=sign < 0) is None


def test_two_mistakes_at_once(run):
    err = run("decode crc:40,16,name=CRC-24/BLE ble_other_init.hex --hard --hex --guess-size 0").err
    assert "pass --lsb-first and give the code as crc:40,16,name=crc-24/ble,init=0x3a7c19" in err


def test_a_note_names_the_other_place_of_a_bch_code_s_message(run):
    command, sent = "decode bch:63,45,order=low aff3ct_bch.llr --metric ml", Path("aff3ct_bch.sent")
    for line in (f"{command} --message", f"{command} --emit message", f"encode bch:63,45 {sent}"):
        assert re.search("positions 0 to 44, .* pass --message-positions last\n", run(line).err)
    result = run(f"{command} --message --message-positions last")
    assert (result.out, result.err) == (sent.read_text(), "")
    assert run(command).err == run(f"{command} --message --message-positions first").err == ""
    assert run(f"encode bch:63,45,order=high {sent}").err == ""
    assert "positions 18-62\n" in run(f"encode ebch:64,45,parity=last {sent}").err


@pytest.mark.parametrize(
    ("code", "positions"),
    [
        ("bch:15,7", range(7)),
        ("bch:15,7,order=low,shorten=2", range(5)),
        ("bch:15,7,order=high", range(7)),
        ("hamming:15,11,order=low", range(11)),
        ("ebch:16,7", range(7)),
        ("ebch:16,7,parity=last", range(7)),
        ("ebch:16,7,order=high", range(1, 8)),
        ("ebch:16,7,order=high,parity=last", range(7)),
        ("bch:16,7,parity=first", range(1, 8)),
        ("crc:24,8", range(8)),
        ("crc:64,48,order=low", range(16, 64)),
        ("golay:23,12,order=low", range(11, 23)),
        ("golay:24,12,order=low", range(11, 23)),
        ("ebch:16,7,parity=last --message-positions 8-14", range(8, 15)),
        ("hamming:7,4 --message-positions 6-4,3", [6, 5, 4, 3]),
    ],
)
def test_the_message_is_where_the_manual_says(run, code, positions):
    assert json.loads(run(f"info {code} --json").out)["message_positions"] == [*positions]
