"""``decode`` on LLR files in the forms that users have them."""

import io
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

from orbgrand.cli import backends as command
from orbgrand.model import Config, InputError, read_llrs
from orbgrand.model.ports.status import answer
from orbgrand.sim import decode_frames
from support import EBCH, EXPECTED, LLRS, VECTORS, damaged, long, saved, text
from support.messages import SCALED

FRAMES = LLRS[-7:].astype(int)
WORDS = [row["word"] for row in EXPECTED[-7:]]
# The reference words are ORBGRAND's, and two of their frames are too loud to pass unscaled.
PAPERS, AS_THEY_ARE = "--metric=logistic", "--scale=1"
CSV = saved(np.savetxt, FRAMES, "%d", ",").decode()
FORMS = {
    "csv": (CSV, []),
    "titled utf-16": (("Frames at 4 dB\r\n\r\n" + CSV.replace(",", ";")).encode("utf-16"), []),
    "floats": (saved(np.savetxt, FRAMES / 8), ["--scale", "8"]),
    "decimal commas": (
        saved(np.savetxt, FRAMES / 4, "%.2f", ";").replace(b".", b","),
        ["--scale=4"],
    ),
    "matlab": (f"llr = [{CSV.replace(chr(10), ';')}];", []),
    "pandas": (
        saved(
            np.savetxt,
            np.c_[0:7, FRAMES],
            "%d",
            ",",
            header=",".join(["", *map(str, range(128))]),
            comments="",
        ),
        [],
    ),
    "python": (str(FRAMES.tolist()), []),
    "flipped": (saved(np.savetxt, -FRAMES), ["--flip-sign"]),
    "infinite": (
        saved(np.savetxt, np.where(abs(FRAMES) > 30, np.copysign(np.inf, FRAMES), FRAMES)),
        [],
    ),
    "npy": (saved(np.save, FRAMES.astype(">i2")), []),
    "npy by column": (saved(np.save, np.asfortranarray(FRAMES)), []),
    "npy flat": (saved(np.save, FRAMES.ravel()), []),
    "npy transposed": (saved(np.save, FRAMES.T), ["--llr-transpose"]),
    "npz": (saved(np.savez, a=FRAMES, b=-FRAMES), ["--llr-variable", "a"]),
    "mat": (saved(scipy.io.savemat, {"run": {"llr": FRAMES.T, "snr": 4}}), ["--llr-transpose"]),
    "int8": (FRAMES.astype(np.int8).tobytes(), ["--raw", "int8"]),
    "float32": (FRAMES.astype("<f4").tobytes(), ["--raw", "float32"]),
}


@pytest.fixture
def decode(orbgrand):
    def run(data, *options):
        Path("llrs").write_bytes(data.encode() if isinstance(data, str) else data)
        return orbgrand("decode", "ebch:128,106", "llrs", *options)

    return run


@pytest.mark.parametrize("backend", ["model", "rtl"])
@pytest.mark.sampled(2)
def test_the_reference_vectors_with_their_status(decode, backend):
    data = (VECTORS / "ebch_128_106.llr.csv").read_text() + "1,2\n"
    result = decode(data, "-p", "3", AS_THEY_ARE, "--status", "--backend", backend)
    assert [line.split() for line in result.out.splitlines()] == [
        [
            row["word"],
            "found" if row["found"] == "1" else "abandoned",
            str(sum(map(int, row["ranks"].split()))),
        ]
        for row in EXPECTED
    ]
    assert result.status == 2 and "line 127: a frame has n = 128" in result.err


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_words(decode, form):
    data, flags = FORMS[form]
    scaled = any(flag.startswith("--scale") for flag in flags)
    result = decode(data, PAPERS, *flags, *[AS_THEY_ARE] * (not scaled))
    assert (result.status, result.out.split()) == (0, WORDS)


@pytest.mark.parametrize("form", ["text", "npy"])
def test_many_frames_go_through_the_compiled_decoder_to_the_same_lines(decode, form):
    frames = np.tile(LLRS, (40, 1)).astype(float)
    frames[-2, 5] = np.nan
    data = saved(np.save, frames) if form == "npy" else saved(np.savetxt, frames, "%g", ",")
    result = decode(data, PAPERS, AS_THEY_ARE)
    assert result.out.split() == ([row["word"] for row in EXPECTED] * 40)[:-2]
    assert result.status == 2 and "5039: LLR 6 is NaN" in result.err


@pytest.mark.parametrize("flags", [[], [PAPERS]])
def test_a_few_frames_do_not_wait_for_a_compiler(flags):
    script = (
        "import sys, time; from orbgrand.cli.main import main; time.process_time = lambda: 0; "
        "main(); assert 'numba' not in sys.modules"
    )
    command = [sys.executable, "-c", script, "decode", "ebch:128,106", "-", AS_THEY_ARE, *flags]
    done = subprocess.run(command, input=CSV, text=True, capture_output=True)
    words = WORDS if flags else list(map(text, decode_frames(Config(EBCH), FRAMES).words))
    assert done.returncode == 0 and done.stdout.split() == words


@pytest.mark.parametrize("backend", ["model", long("rtl")])
def test_soft_output_follows_the_word(orbgrand, backend):
    options = "--soft-output", "--max-weight", "20", "--backend", backend
    result = orbgrand("decode", "ebch:32,26", VECTORS / "ebch_32_26.llr.csv", *options)
    rows = (VECTORS / "ebch_32_26.soft.csv").read_text().splitlines()[1:]
    assert result.out.splitlines() == [" ".join(row.split(",")[2:]) for row in rows]


def test_message_bits(decode):
    message = np.random.default_rng(0).integers(0, 2, 106)
    llrs = np.where(EBCH.encode(message), -20, 20)
    llrs[7] //= -10
    assert decode(str(llrs.tolist()), "--message").out == text(message) + "\n"


@pytest.mark.parametrize(
    ("factor", "options", "warning"),
    [
        (0.01, ["--scale", "1"], "most LLRs round to zero: try --scale"),
        (1, ["--scale", "50"], "most LLRs saturate at 31"),
        (0.01, [], SCALED),
        (0.33, [], SCALED),
        (0.25, ["--scale", "2"], ""),
    ],
)
def test_a_poor_scale_gets_a_warning(decode, factor, options, warning):
    result = decode(saved(np.savetxt, LLRS[:5] * factor), *options)
    assert result.status == 0 and warning in result.err and bool(warning) == bool(result.err)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (CSV + "\n" + "1," * 127 + "NaN", [], "line 9: LLR 128 is NaN"),
        (CSV + "1," * 127 + "x", [], "line 8: 'x' is not a number"),
        (saved(np.save, np.full((2, 128), np.nan)), [], "frame 1: LLR 1 is NaN"),
        (saved(np.save, FRAMES.T), [], "pass --llr-transpose"),
        (saved(np.save, FRAMES)[:-1], [], "frame 7 is cut short"),
        (FORMS["npz"][0], [], "pass --llr-variable with one of 'a', 'b'"),
        (FORMS["int8"][0], [], "pass --raw int8"),
        (FORMS["int8"][0][:-1], ["--raw", "int8"], "frame 7 is cut short"),
        ("(2.5)," + "1," * 127, [], "line 1: (2.5) is a spreadsheet's"),
        ("", [], "no frame"),
        (CSV, ["--scale", "0"], "positive number"),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_bad_files(decode, data, options, message):
    result = decode(data, *options)
    assert result.status == 2 and message in result.err


def test_standard_input_is_answered_frame_by_frame():
    command = [sys.executable, "-m", "orbgrand", "decode", "ebch:128,106", "-", PAPERS, AS_THEY_ARE]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        for line, word in zip(CSV.splitlines(keepends=True), WORDS, strict=True):
            process.stdin.write(line)
            process.stdin.flush()
            assert process.stdout.readline() == word + "\n"
    assert process.returncode == 0


@pytest.mark.parametrize(
    "data", [CSV.encode() * 500, saved(np.save, np.tile(FRAMES, (500, 1)))], ids=["text", "npy"]
)
def test_memory_does_not_grow_with_the_file(data):
    list(read_llrs(Config(EBCH), io.BytesIO(data)))  # What it imports on first use stays.
    frames = read_llrs(Config(EBCH), io.BytesIO(data))
    tracemalloc.start()
    count = sum(1 for _ in frames)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 3500 and peak < 1 << 20 < len(data)


@settings(max_examples=400)
@given(st.binary() | damaged([data for form, (data, _) in FORMS.items() if form != "mat"]))
def test_any_bytes_give_frames_or_a_clear_error(data):
    try:
        frames = list(read_llrs(Config(EBCH), io.BytesIO(data)))
    except InputError as error:
        assert str(error).startswith("the input")
    else:
        assert frames and all(frame.shape == (128,) and abs(frame).max() <= 31 for frame in frames)


@pytest.mark.long
def test_slow_frames_move_to_the_compiled_decoder_however_few_they_are(orbgrand, monkeypatch):
    junk, golden = np.random.default_rng(0).integers(-31, 32, (300, 128)), []
    np.save("junk.npy", junk)
    monkeypatch.setattr(command, "answer", lambda *frame: golden.append(1) or answer(*frame))
    monkeypatch.setattr(command.time, "process_time", lambda: 0.2 * len(golden))
    words = orbgrand("decode", "ebch:128,106", "junk.npy", "--metric", "llr").out.split()
    assert len(golden) == 3
    assert words == list(map(text, decode_frames(Config(EBCH, metric="llr"), junk).words))
