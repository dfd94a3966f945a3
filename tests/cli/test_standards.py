"""Codes as standards name them, bytes in hexadecimal, and hints that lead to the right answer."""

import json
import re
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from amaranth.lib.crc import catalog

from orbgrand.inputs.diagnoses.mismatch import mismatch
from orbgrand.model import Config, InputError, load_code, noisy_frames
from orbgrand.model.codes.families.crc import catalogue
from orbgrand.model.codes.families.polar import information_set
from orbgrand.sim import verify
from orbgrand.sim.benches.traffic import Traffic
from orbgrand.sim.trials.frames import corner_packets
from orbgrand.sim.trials.verification import cosimulate
from support import warnings_of

X25 = "3132333435363738396e90\n"
PLS = "pls_G.txt --generator --metric ml"


def test_every_catalogue_crc_sends_what_amaranth_s_catalogue_computes():
    data, compared = b"123456789", 0
    for name in catalogue():
        theirs = getattr(catalog, re.sub(r"\W", "_", name.replace("CRC-", "CRC")), None)
        if theirs is None or theirs.crc_width > 64:
            continue
        width, order = theirs.crc_width, "little" if theirs.reflect_input else "big"
        message = np.unpackbits(np.frombuffer(data, np.uint8), bitorder=order)
        check = "".join(
            map(str, load_code(f"crc:{72 + width},72,name={name}").encode(message)[72:])
        )
        assert int(check[:: -1 if theirs.reflect_input else 1], 2) == theirs(8).compute(data), name
        compared += 1
    assert compared > 140


@pytest.mark.parametrize("name", ["CRC-16/X-25", "crc-16/ibm-sdlc", "x25"])
def test_a_reflected_crc_by_any_of_its_names(run, name):
    code = f"crc:88,72,name={name}"
    result = run(f"decode {code} x25.llr --hex --lsb-first")
    assert (result.out, result.err) == (X25, "")
    Path("message").write_text("# The catalogue's string.\r\n0x31 0x32 33 34 3536373839\r\n\r\n")
    assert run(f"encode {code} message --hex --lsb-first").out == X25


def test_every_hint_for_a_reflected_polynomial_leads_to_the_message(run):
    def follow(options):
        return run(f"decode crc:88,72,{options} x25.llr --hex --lsb-first")

    error = follow("poly=0x8408,init=0xffff,xorout=0xffff").err
    assert re.findall(r"write (\w+=\w+)", error) == ["poly=0x1021", "koopman=0x8408"]
    for start in ("koopman=0x8408,init=0xffff,xorout=0xffff", "koopman=0x8408", "poly=0x1021"):
        first = re.search(r"give the code as crc:88,72,(\S+?),?\s", follow(start).err)[1]
        assert (follow(first).out, follow(first).err) == (X25, "")


@pytest.mark.parametrize(
    ("sent", "given", "advice"),
    [
        ("crc:64,48,name=modbus", "crc:64,48,poly=0xa001", "as crc:64,48,poly=0x8005,init=0xffff"),
        (
            "crc:64,48,name=CRC-16/MCRF4XX,init=0x1d0f",
            "crc:64,48,poly=0x1021",
            "name=CRC-16/SPI-FUJITSU",
        ),
        (
            "crc:64,48,order=low,poly=0x1021",
            "crc:64,48,poly=0x1021",
            "low, where the message comes last",
        ),
        ("capolar:64,40,systematic=1", "capolar:64,40", "as capolar:64,40,systematic=1"),
    ],
)
def test_other_readings_are_tried(sent, given, advice):
    assert (
        advice
        in mismatch(Config(load_code(given)), noisy_frames(load_code(sent), 7, 16)[1]).warning
    )


@pytest.mark.parametrize(
    ("spec", "hint"),
    [
        ("bch:82,61", "bch:127,106,shorten=45"),
        ("golay:20,8", "golay:24,12,shorten=4"),
        ("hamming:13,9", "hamming:15,11,shorten=2"),
        ("ehamming:72,64", "ehamming:128,120,shorten=56"),
        ("bch:83,61,order=high,parity=last", "bch:128,106,order=high,parity=last,shorten=45"),
    ],
)
def test_a_shortened_code_s_hint_has_the_size_asked_for(spec, hint):
    with pytest.raises(InputError, match=f"up to 64; if it is a shortened code, write {hint}$"):
        load_code(spec)
    assert spec.partition(":")[2].startswith(f"{load_code(hint).n},{load_code(hint).k}")


def test_a_systematic_polar_code(run):
    code = "polar:32,20,profile=0x11f3fff,systematic=1"
    assert run(f"decode {code} polar_systematic.llr --message").out.split() == [
        "01110011001001001100",
        "11111001000010001010",
        "01000001110101101001",
        "01000101011100111000",
    ]


def test_with_a_crc_its_bits_are_systematic_too():
    code, message = load_code("capolar:64,40,crc=6,init=0x15,systematic=1"), np.arange(40) % 3 % 2
    word, outer = code.encode(message), load_code("crc:46,40,init=0x15")
    assert (word[information_set(64, 46, "5g")] == outer.encode(message)).all()
    assert not load_code("polar:64,46").syndrome(word).any()


def test_a_scrambler(run):
    result = run(f"decode {PLS} pls_scrambled.llr --message --scramble 0x719d83c953422dfa")
    assert (result.out, result.err) == ("0010001\n", "")
    Path("zero").write_text("00")
    assert run("encode spc:5,4 zero --hex --scramble 0x13").out == "98\n"
    run("generate spc:5,4 --scramble 0x13 --top encoder -o out")
    [manifest] = Path("out").glob("*.json")
    assert "spc:5,4 --scramble=0x13 " in json.loads(manifest.read_text())["command"]


def test_a_missing_or_reversed_scrambler_is_noticed():
    llrs = noisy_frames(load_code("ebch:32,21", scramble=0x12345678), 8, 16)[1]
    pattern = re.search(
        r"with --scramble (\w+)", mismatch(Config(load_code("ebch:32,21")), llrs).warning
    )[1]
    assert mismatch(Config(load_code("ebch:32,21", scramble=pattern)), llrs).warning == ""
    reversed_bits = Config(load_code("ebch:32,21", scramble=0x1E6A2C48))
    assert mismatch(reversed_bits, llrs).warning.endswith("pass --scramble 0x12345678")


def test_the_gateware_takes_a_scrambler():
    code = load_code("hamming:7,4", scramble="0x5b")
    config = Config(code, metric="ml", emit="message")
    packets = list(islice(corner_packets(config, 0), 12))
    assert cosimulate(config, packets, Traffic(), simulator="amaranth").passed
    assert verify(Config(code), top="encoder", simulator="amaranth", frames=16).passed


@pytest.mark.parametrize(
    ("line", "order", "word"),
    [("abc", "", "abc8"), ("AB C0", "", "abc8"), ("bc0a", "--lsb-first", "bc1a")],
)
def test_bits_that_do_not_fill_a_byte(run, line, order, word):
    Path("message").write_text(line)
    assert run(f"encode spc:13,12 message --hex {order}").out == f"{word}\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("abc1", "line 2: 12 bits leave the last byte's lowest 4 over"),
        ("ab", "line 2: 12 bits take 4 hexadecimal digits, but here are 2"),
        ("a b c", "line 2: 'a' is not a whole number of bytes"),
        ("abg0", "line 2: 'abg0' is not hexadecimal"),
    ],
)
def test_bad_hexadecimal_comes_after_the_good_words(run, line, message):
    Path("message").write_text(f"abc\n{line}")
    result = run("encode spc:13,12 message --hex")
    assert (result.status, result.out) == (2, "abc8\n") and message in result.err


@pytest.mark.parametrize("line", ["abc0", "1230"])
def test_hexadecimal_without_its_flag_is_named(run, line):
    Path("message").write_text(line)
    assert "pass --hex" in run("encode spc:13,12 message").err


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("crc:88,72,name=CRC-16/X-26", "the nearest are CRC-16/X-25"),
        ("crc:88,80,name=CRC-16/X-25", "16 check bits, but n - k is 8"),
        ("crc:88,72,name=X-25,poly=0x1021", "leave out poly="),
        ("crc:88,72,poly=0x1020", "has no constant term\n"),
        ("spc:8,6", "spc:8,7"),
        ("polar:8,4,systematic=2", "from 0 to 1"),
        ("spc:8,7 --scramble 0x100", "9 bits, more than n = 8"),
        ("spc:8,7 --scramble 0110", "hexadecimal"),
    ],
)
def test_impossible_codes(run, code, message):
    result = run(f"info {code}")
    assert result.status == 2 and message in result.err


def test_the_warning_of_a_hopeless_search_fits_the_metric():
    code = load_code("ebch:128,64")
    [logistic], [llr] = (warnings_of(Config(code, metric=each)) for each in ("logistic", "llr"))
    assert logistic.endswith("use --metric ml") and llr.endswith("use --metric ml")
    assert "syndromes" in logistic and "syndromes" not in llr
    assert not [
        *warnings_of(Config(code, metric="ml")),
        *warnings_of(Config(code, metric="logistic", false_accept=1e-15)),
    ]
