"""What `decode` makes of bits, and what its last warning says."""

from pathlib import Path

import numpy as np
import pytest

from orbgrand.model import load_code, noisy_frames
from support import long, text

BCH248 = "decode bch:255,207,order=high,shorten=7 bch248.hex --hard --hex"
BLE = "decode crc:40,16,name=CRC-24/BLE,init=0x3a7c19 ble_flip_count.hex --hard --hex --lsb-first"


@pytest.mark.parametrize(
    ("line", "right"),
    [
        ("bch:63,16,order=high p25.bits --hard", "p25.sent"),
        ("bch:127,92,order=high,shorten=36 bch91.hex --hard --hex", "bch91.sent"),
    ],
)
def test_errors_within_reach_are_corrected_without_a_warning(run, line, right):
    result = run(f"decode {line}")
    assert (result.out, result.err) == (Path(right).read_text(), "")


def test_a_memory_s_double_errors_are_abandoned_unless_the_gap_is_zero(run):
    result = run("decode secded_H.txt secded.bits --hard --status")
    lines = [line.rpartition(" ")[0] for line in result.out.splitlines()]
    assert (lines, result.err) == (Path("secded.right").read_text().splitlines(), "")
    result = run("decode secded_H.txt secded.bits --hard --status --min-gap 0")
    assert "abandoned" not in result.out and "5 of 12 words are found by flipping" in result.err
    assert "--max-flips 1" in result.err and "--guess-size" not in result.err


def test_a_line_error_that_nrzi_doubles_is_a_tie(run):
    result = run("decode crc:184,168,name=X-25 nrzi.hex --hard --hex --lsb-first")
    assert result.out == Path("nrzi.hex").read_text() and "abandoned 20 of 20" in result.err


@pytest.mark.parametrize("count", [1, long(4)])
@pytest.mark.sampled(2)
def test_a_search_that_falls_short_of_the_reach_says_so(run, count):
    lines = Path("bch248.hex").read_text().splitlines(keepends=True)[:count]
    Path("bch248.hex").write_text("".join(lines))
    result = run(BCH248)
    assert "--guess-size" in result.err and "--max-flips 6" in result.err
    capped = run(f"{BCH248} --max-flips 6 --status")
    assert "found" not in capped.out and "--guess-size" in capped.err


def test_flips_are_counted_and_capped(run):
    def statuses(options):
        return [line.split()[1:] for line in run(f"{BLE} --status {options}").out.splitlines()]

    assert statuses("") == [["found", "33"], ["abandoned", "0"]]
    assert statuses("--min-gap 1") == [["found", "33"], ["found", "18"]]
    assert statuses("--min-gap 1 --count-flips") == [["found", "33", "1"], ["found", "18", "3"]]
    assert statuses("--count-flips --max-flips 2")[1] == ["abandoned", "0", "0"]


def test_hard_llrs_get_the_warning_too_and_erasures_do_not_count(run):
    bits = np.array([list(map(int, line)) for line in Path("p25.bits").read_text().split()])
    np.savetxt("hard.llr", 20 - 40 * bits, "%d")
    result = run("decode bch:63,16,order=high hard.llr")
    assert (result.out, result.err) == (Path("p25.sent").read_text(), "")
    err = run("decode bch:63,16,order=high hard.llr --guess-size 3").err
    assert "--max-flips 11" in err and "--guess-size" in err
    word = 1 - 2 * load_code("golay:24,12").encode(np.ones(12)).astype(int)
    np.savetxt("erased.llr", [word * (np.arange(24) > 6)], "%d")
    result = run("decode golay:24,12 erased.llr --metric ml")
    assert (result.out, result.err) == (text(1 * (word < 0)) + "\n", "")


def test_a_deadline_ends_a_hopeless_search(run):
    line = "decode bch:255,191,shorten=127 noise_128.bits --hard --guess-size 8 --max-cycles 1000"
    assert run(f"{line} --status").out.split()[1] == "late"


@pytest.mark.parametrize("backend", ["model", long("rtl")])
@pytest.mark.sampled(2)
def test_the_last_warning_counts_late_words(orbgrand, backend):
    np.save("frames.npy", noisy_frames(load_code("ebch:128,106"), 4.5, 60)[1])
    line = ["decode", "ebch:128,106", "frames.npy", "--metric=ml", "--max-cycles=60"]
    late = orbgrand(*line, "--status").out.count("late")
    result = orbgrand(*line, "--backend", backend, "--emit", "message")
    assert late and f"{late} of 60 words are late" in result.err


@pytest.mark.parametrize("option", ["--max-weight=9", "--budget=9", "--margin=1"])
def test_a_refusal_blames_only_what_was_given(run, option):
    result = run(f"decode bch:63,16 p25.bits --hard {option}")
    blame = f"--metric ml, which --hard chooses, has no {option.partition('=')[0]}: leave it out"
    assert result.status == 2 and blame in result.err and result.err.count("--metric") == 1


def test_a_false_accept_rate_goes_by_flips(run):
    line = "decode bch:63,16,order=high p25.bits --hard --status --count-flips --false-accept"
    # The patterns of up to 11 flips are 0.0055 of the syndromes.
    wide, narrow = (run(f"{line} {rate}").out.splitlines() for rate in (0.0056, 0.0054))
    assert [each.split()[0] for each in wide] == Path("p25.sent").read_text().split()
    refused = ["abandoned" in each for each in narrow]
    assert any(refused) and refused == [each.endswith(" 11") for each in wide]


def test_a_deadline_that_is_shorter_than_a_search_gets_a_warning(orbgrand):
    line = ["info", "ebch:64,51", "--metric", "ml", "--max-cycles"]
    assert "more than 23 clocks" in orbgrand(*line, 15).err and orbgrand(*line, 24).err == ""


def test_a_product_s_block_that_converges_past_its_reach_is_counted(orbgrand):
    """A word of the product has at least nine ones, and here five of them are errors."""
    hamming = load_code("hamming:7,4")
    line = next(row for row in hamming.generator if row.sum() == 3)
    ones, block = np.flatnonzero(np.outer(line, line)), np.zeros((2, 49), int)
    block[0, ones[0]] = block[1, ones[:5]] = 1
    block[1, np.setdiff1d(range(49), ones)[0]] = 1
    np.savetxt("blocks.bits", block, "%d")
    line = "decode hamming:7,4 blocks.bits --hard --product --max-weight 12 --status"
    result = orbgrand(*line.split())
    words = np.array([list(map(int, each.split()[0])) for each in result.out.splitlines()])
    assert result.out.count("converged") == 2 and (words != block).sum(axis=1)[1] > 4
    assert "1 of 2 words are found by flipping more than 4" in result.err
