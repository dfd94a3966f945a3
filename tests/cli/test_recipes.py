"""Each recipe of the manual, with as many errors as it claims to correct."""

import json
import re
from itertools import combinations, cycle
from pathlib import Path

import numpy as np
import pytest

from support import ROOT, long
from support import transmitters as theirs
from support.messages import SCALED_LINE
from support.recipes import (
    PAGE,
    RECIPES,
    ROWS,
    assert_gives,
    decode_bits,
    decode_llrs,
    flipped,
    without,
)
from support.transmitters import TRANSMITTERS

BLOCK_CODES = [name for name, recipe in RECIPES.items() if "--product" not in recipe.words]
# Receivers whose positive values mean 1 give no bits.
FROM_BITS = [name for name in RECIPES if "--flip-sign" not in RECIPES[name].words]


def damaged(sent, t, random=2):
    """Messages, words, and the words with t errors.

    A guessing decoder's hardest errors are all among the k bits that it guesses, which lie at one
    end or the other. So there are bursts at the ends of both stretches, and errors all over each.
    """
    (k, n), rng = map(len, sent[0]), np.random.default_rng(t)
    starts = {0, max(0, k - t), max(0, k - t // 2), min(n - k, n - t), n - t}
    errors = [range(start, start + t) for start in sorted(starts)]
    for stretch in [range(max(k, t)), range(n - max(k, t), n), range(n)] * random:
        errors.append(rng.choice(stretch, t, replace=False))
    different = sorted({tuple(sorted(at)) for at in errors})  # A repeated one is a scrambler.
    frames = [(*pair, flipped(pair[1], at)) for pair, at in zip(cycle(sent), different)]
    return map(np.array, zip(*frames, strict=True))


def code_options(name, *others):
    """The recipe without what only ``decode`` takes, and without these flags."""
    words = [word for word in RECIPES[name].words if word != "--flip-sign"]
    for flag in ("--raw", *others):
        words = without(flag, words)
    return words


def test_every_row_of_the_manual_has_a_transmitter():
    assert [name for name, _ in ROWS] == list(TRANSMITTERS)
    tables = PAGE[: PAGE.index("## Lines that multiply errors")]
    assert len(re.findall(r"^\| (?!transmitter \|)", tables, re.MULTILINE)) == len(ROWS)


@pytest.mark.parametrize("name", RECIPES)
def test_encode_sends_the_same_words(orbgrand, name):
    messages, words = zip(*TRANSMITTERS[name].sent(), strict=True)
    Path("messages").write_text("\n".join(map(TRANSMITTERS[name].written, messages)))
    code, *flags = code_options(name, "--false-accept", "--max-flips")
    assert_gives(orbgrand("encode", code, "messages", *flags), name, words)


@pytest.mark.parametrize("random", [2, long(60)])
@pytest.mark.parametrize("name", FROM_BITS)
@pytest.mark.sampled(3)
def test_t_wrong_bits_are_corrected(orbgrand, name, random):
    _, words, frames = damaged(TRANSMITTERS[name].sent(), RECIPES[name].t, random)
    assert_gives(decode_bits(orbgrand, name, frames), name, words)


@pytest.mark.parametrize("random", [2, long(60)])
@pytest.mark.parametrize("name", RECIPES)
@pytest.mark.sampled(5)
def test_t_wrong_llrs_are_corrected_though_as_strong_as_the_rest(orbgrand, name, random):
    messages, _, frames = damaged(TRANSMITTERS[name].sent(), RECIPES[name].t, random)
    assert_gives(decode_llrs(orbgrand, name, 20 - 40 * frames, "--message"), name, messages)


@pytest.mark.parametrize("name", BLOCK_CODES)
def test_info_states_the_same_t(orbgrand, name):
    TRANSMITTERS[name].sent()
    words = [word for word in code_options(name) if not re.match("--hex|--lsb", word)]
    result = orbgrand("info", *words, "--json")
    assert json.loads(result.out)["corrects"] == RECIPES[name].t


@pytest.mark.parametrize("name", BLOCK_CODES)
def test_a_recipe_moves_the_guard_only_where_t_needs_it(orbgrand, name):
    TRANSMITTERS[name].sent()
    plain = code_options(name, "--false-accept", "--max-flips")
    words = [word for word in plain if not re.match("--hex|--lsb", word)]
    corrects = json.loads(orbgrand("info", *words, "--json").out)["corrects"]
    needed = corrects > 0 if name == "5G PDCCH's CRC" else corrects < RECIPES[name].t
    assert needed == (plain != code_options(name))


def follow(orbgrand, name, sent, *changes):
    """Try a recipe with the changes that its notes give."""
    command = " ".join(RECIPES[name].words)
    for old, new in changes:
        assert old in command
        command = command.replace(old, new)
    messages, _, frames = damaged(sent, RECIPES[name].t)
    result = decode_bits(orbgrand, name, frames, "--message", words=command.split())
    assert_gives(result, name, messages)


@pytest.mark.parametrize("block", ["B", "C", "C′", "D"])
def test_the_other_blocks_of_rds(orbgrand, block):
    offset = re.search(f"{block} `(.*?)`", RECIPES["RDS"].notes)[1]
    sent = theirs.cyclic(16, 0x5B9, mask=theirs.RDS_OFFSETS[block]).sent()
    follow(orbgrand, "RDS", sent, ("0xfc", offset))


def test_aff3ct_s_longer_bch_codes(orbgrand):
    field = re.search("n = 255, `(.*?)`", RECIPES["AFF3CT's BCH"].notes)[1]
    sent = theirs.encoded(239, lambda message: theirs.aff3ct_bch(255, 239, 0x171, message))
    follow(orbgrand, "AFF3CT's BCH", sent, ("127,113", "255,239"), ("field=0x83", field))


def test_galois_s_shorter_messages(orbgrand):
    sent = theirs.encoded(64, theirs.galois_bch(127, 106).encode)
    follow(orbgrand, "galois, MATLAB's `bchenc`", sent, ("high", "high,shorten=42"))


def test_a_data_channel_of_bluetooth(orbgrand):
    check = theirs.crc.Crc(24, 0x65B, 0x3A7C19, True, True)
    sent = theirs.checksum(88, check.calc, 3, "little").sent()
    follow(orbgrand, "Bluetooth LE", sent, ("BLE", "BLE,init=0x3a7c19"))


def test_bluetooth_s_longest_pdu_and_the_byte_order_of_its_init(orbgrand):
    """Scapy 2.8's ``compute_crc`` gives this CRC for 0x197c3a."""
    (code, *flags), notes, _ = RECIPES["Bluetooth LE"]
    size, init = re.findall(r"`((?:crc:|init=0x)[^`]+)`", notes)
    words = [f"{code.replace('crc:112,88', size)},{init}", *flags, "--variable-length"]
    line = (bytes(range(256)) + b"ab").hex() + "fdcea5"
    result = decode_bits(orbgrand, "Bluetooth LE", [line, f"01{line[2:]}"], words=words)
    assert (result.out.split(), result.err) == ([line] * 2, "") and "0x197c3a" in notes


def test_can_fd_s_longer_crc(orbgrand):
    options = re.search("write `(.*?)`", RECIPES["CAN FD"].notes)[1]
    sent = theirs.encoded(200, lambda message: theirs.can_fd(0x302899, message))
    follow(
        orbgrand, "CAN FD", sent, ("110,93,name=CRC-17/CAN-FD,init=0x10000", f"221,200,{options}")
    )


def test_the_pdcch_s_recipe_passes_no_other_user_s_frame(run, orbgrand):
    name, lines = "5G PDCCH's CRC", Path("dci_other_rnti.bits").read_text().split()
    fields = decode_bits(orbgrand, name, lines, "--status").out.split()
    assert fields[::3] == lines and "another user's RNTI" in RECIPES[name].notes
    assert fields[1::3] == ["found", "abandoned", "found", *["abandoned"] * 3]


@pytest.mark.parametrize("k", [40, 304, long(1000)])
def test_the_running_xor_s_code_suits_any_length(orbgrand, k):
    words = [theirs.running_xor(word)[:-1] for _, word in theirs.encoded(k, theirs.x25)]
    sent = [(word[:k], word) for word in words]
    follow(orbgrand, "AX.25, AIS, from hard bits", sent, ("183,168", f"{k + 15},{k}"))


def test_400zr_s_matrix_follows_its_rule():
    assert np.array_equal(np.loadtxt(ROOT / "examples" / "400zr_H.txt"), theirs.checks_of_400zr())


def test_gnu_radio_s_symbols_need_no_scale(orbgrand):
    name, rng = "GNU Radio", np.random.default_rng(0)
    _, words, frames = damaged(TRANSMITTERS[name].sent(), RECIPES[name].t)
    llrs = (1 - 2 * frames) * np.where(frames == words, 8, 1) * rng.uniform(0.5, 1, frames.shape)
    result = decode_llrs(orbgrand, name, llrs)
    assert (result.out.split(), result.err) == (list(map(theirs.text, words)), SCALED_LINE)


def test_a_memory_s_double_errors_are_all_abandoned(orbgrand):
    name = "SEC-DED memories"
    _, word = TRANSMITTERS[name].sent()[0]
    frames = [flipped(word, pair) for pair in combinations(range(39), 2)]
    result = decode_bits(orbgrand, name, frames, "--status")
    assert result.out.split()[1::3] == ["abandoned"] * len(frames)


def test_lora_s_payload_needs_llrs(orbgrand):
    name = "LoRa's payload CRC"
    _, word = TRANSMITTERS[name].sent()[0]
    frames = np.array([flipped(word, i) for i in range(48, 64)])
    assert decode_bits(orbgrand, name, frames, "--status").out.count("abandoned") == 16
    llrs = (1 - 2 * frames) * np.where(frames == word, np.arange(80) % 24 + 8, 2)
    assert_gives(decode_llrs(orbgrand, name, llrs), name, [word] * 16)


def test_llrs_make_a_word_of_ccsds_s_tail_sequence(orbgrand):
    name, tail = "CCSDS telecommand", theirs.bits(0xC5C5C5C5C5C5C579 >> 1, 63)
    assert "abandoned" in decode_bits(orbgrand, name, [tail], "--status", "--max-flips", 1).out
    llrs = (1 - 2 * tail) * np.random.default_rng(0).integers(14, 26, 63)
    assert " found" in decode_llrs(orbgrand, name, [llrs], "--status").out


@pytest.mark.parametrize("name", ["ADS-B", "5G PDCCH's CRC"])
def test_a_mask_that_changes_with_each_frame(orbgrand, name):
    k, encode, width = {
        "ADS-B": (88, lambda mask, message: theirs.divided(0x1FFF409, message, mask), 24),
        "5G PDCCH's CRC": (39, theirs.pdcch, 16),
    }[name]
    rng, llrs = np.random.default_rng(0), []
    messages = rng.integers(0, 2, (8, k))
    for message, mask in zip(messages, rng.integers(1 << width, size=8).tolist(), strict=True):
        frame = flipped(encode(mask, message), rng.choice(k, 2, replace=False))
        llrs.append((20 - 40 * frame) * (1 - 2 * theirs.bits(mask, k + 24)))
    words = [re.sub(r",xorout=\w+", "", word) for word in RECIPES[name].words]
    words = without("--max-flips", words)  # Each frame's mask is known.
    assert_gives(decode_llrs(orbgrand, name, llrs, "--message", words=words), name, messages)


def test_aff3ct_s_bch_words_need_their_message_s_place(orbgrand):
    name = "AFF3CT's BCH"
    _, words, frames = damaged(TRANSMITTERS[name].sent(), RECIPES[name].t)
    plain = without("--message-positions", RECIPES[name].words)
    result = decode_bits(orbgrand, name, frames, "--message", words=plain)
    assert result.out.split() == [theirs.text(word[:113]) for word in words]
    assert "--message-positions last" in result.err
