"""Packed bytes, data frames, decimal commas, logs, broken recordings and advice."""

import io
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from orbgrand.model import Config, InputError, load_code, read_llrs

RTCM = "decode crc:200,176,poly=0x864cfb"
X25 = "crc:88,72,name=X-25"
PACKETS = Config(load_code("crc:40,37,poly=0xb"), variable_length=True)
TEN = [-205, 134, 17, -83, 242, -262, 201, 220, 195, -185]


def config(n):
    return Config(load_code(f"spc:{n},{n - 1}"))


def read(data, config, **options):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return [frame.tolist() for frame in read_llrs(config, file, **options)]


def test_packed_frames_from_a_file_and_from_a_pipe(run):
    sent = Path("rtcm_packed.sent").read_text()
    assert run(f"{RTCM} rtcm_packed.bin --hard --hex").err.endswith(": pass --raw packed\n")
    assert run(f"{RTCM} rtcm_packed.bin --hard --hex --raw packed").out == sent
    command = [sys.executable, "-m", "orbgrand", *f"{RTCM} - --hard --hex --raw packed".split()]
    piped = subprocess.run(command, input=Path("rtcm_packed.bin").read_bytes(), capture_output=True)
    assert piped.stdout.decode() == sent


@pytest.mark.parametrize(
    ("order", "data", "padded"),
    [
        (None, "b1c0", "b1c1"),
        ("big", "b1c0", "b1e0"),
        ("little", "8d03", "8d83"),
        ("number", "02c7", "06c7"),
    ],
)
def test_packed_bits_lie_as_in_hexadecimal(order, data, padded):
    file = io.BytesIO(bytes.fromhex(data + padded))
    frames = read_llrs(config(10), file, hard=True, raw="packed", hexadecimal=order)
    assert next(frames).tolist() == [1 - 2 * int(bit) for bit in "1011000111"]
    with pytest.raises(InputError, match="frame 2 has a 1 in the padding"):
        next(frames)
    with pytest.raises(InputError, match="frame 2 is cut short"):
        read(bytes.fromhex(data + "00"), config(10), hard=True, raw="packed", hexadecimal=order)


def test_the_header_of_a_data_frame_is_no_frame(run):
    result = run("decode ebch:8,4 header_row.csv")
    Path("bare").write_text(Path("header_row.csv").read_text().partition("\n")[2])
    assert result.out == run("decode ebch:8,4 bare").out and len(result.out.split()) == 2
    assert "line 1 is taken for column numbers" in result.err


@pytest.mark.parametrize("n", [4, 8, 9, 128])
@pytest.mark.parametrize("gap", [",", ";", "\t"])
@pytest.mark.parametrize("corner", [None, "", '""', "frame"])
@pytest.mark.parametrize("label", ["{}", '"{}"', "{:.3e}"])
def test_a_data_frame_of_any_width(caplog, n, gap, corner, label):
    frames = np.random.default_rng(n).integers(-31, 32, (3, n)).tolist()
    rows = [[corner, *map(label.format, range(n))], *([i, *f] for i, f in enumerate(frames))]
    text = "\n".join(gap.join(map(str, row[corner is None :])) for row in rows)
    assert read(text, config(n)) == frames and "line 1" in caplog.text


def test_a_header_with_a_blank_last_column():
    assert read("0,1,2,3,\n5,-6,7,-8,\n", config(4)) == [[5, -6, 7, -8]]


@pytest.mark.parametrize("label", ["{}", "llr{}"])
def test_an_index_does_not_join_a_packet(label):
    header = ",".join(["", *map(label.format, range(39))])
    text = "\n".join([header, *(f"{i}" + ",-9,9,8" * 13 for i in range(1500))])
    assert read(text, PACKETS) == [[-9, 9, 8] * 13] * 1500


def test_a_frame_that_counts_up_is_named_and_can_be_kept(caplog):
    assert read("0 1 2 3\n+0 1 2 3", config(4)) == [[0, 1, 2, 3]]
    assert caplog.records[0].levelname == "WARNING" and "put + before" in caplog.messages[0]
    assert read("+0 1 2 3", config(4)) == read("x = [0 1 2 3]", config(4)) == [[0, 1, 2, 3]]


@pytest.mark.parametrize(
    ("cell", "gap"),
    [("{}", " "), ("{}", "  "), ("{}", "; "), ("{}", "\t"), ("{}", ", "), ('"{}"', ",")],
)
def test_decimal_commas_in_a_packet(cell, gap):
    line = gap.join(cell.format(f"{value / 10:.1f}".replace(".", ",")) for value in TEN)
    assert read(line, PACKETS, scale=1) == [np.rint(np.divide(TEN, 10)).tolist()]


def test_commas_that_part_numbers_stay_so():
    for line in ("1,-2,3,4,5,6", "1, -2, 3,4, 5, 6", "1,-2,3 4,5,6", "1.0,-2.0 3.0,4.0 5.0,6.0"):
        assert read(line, config(6)) == [[1, -2, 3, 4, 5, 6]]


@pytest.mark.parametrize(
    "line",
    [
        "12:00:01 313233343540bb",
        "12:00:01 31:32:33:34:35:40:bb",
        "12-00-01 31 32 33 34 35 40 bb",
        "12,31 32 33 34 35 40 bb",
        "120001 313233343540bb",
        "313233343540bb 72",
    ],
)
def test_a_time_does_not_join_a_packet(run, line):
    Path("log").write_text(line)
    result = run(f"decode {X25} log --hard --hex --lsb-first --variable-length")
    assert (result.status, result.out) == (2, "") and "part them in one way" in result.err


@pytest.mark.parametrize(
    "text",
    [
        "3132 3334 3540 bb",
        "31:32:33:34:35:40:bb",
        "[0x31, 0x32,0x33, 0x34, 0x35, 0x40, 0xbb]",
        'data\n""\n313233343540bb',
        "data\n313233343540bb",
        "sep=,\nMy packets\n313233343540bb",
        "```text\n313233343540bb\n```",
    ],
)
def test_a_packet_in_one_notation_under_any_title(run, text):
    Path("log").write_text(text)
    result = run(f"decode {X25} log --hard --hex --lsb-first --variable-length")
    assert result.out == "313233343540bb\n"


def test_a_damaged_first_packet_is_no_title():
    with pytest.raises(InputError, match="line 1: 'deadbeeg' is not hexadecimal"):
        read("deadbeeg\ndeadbeef", config(32), hard=True, hexadecimal="big")


@pytest.mark.parametrize(
    ("indices", "optional", "message"),
    [
        ((100, 104, 108), True, None),
        ((100, None, 108), True, None),
        ((100, 104, 111), True, "jumps by 3 at sample 8, in capture 3"),
        ((None, 9, 13), True, "jumps by 5 at sample 4, in capture 2"),
        ((0, 4, 8), False, "core:extensions needs 'zipped'"),
        ((0, "4", 8), True, "not SigMF"),
    ],
)
def test_recordings_with_gaps_or_extensions(tmp_path, indices, optional, message):
    captures = [
        {"core:sample_start": 4 * i} | ({} if index is None else {"core:global_index": index})
        for i, index in enumerate(indices)
    ]
    extension = {"name": "zipped", "version": "1.0.0", "optional": optional}
    facts = {"core:datatype": "ri8", "core:extensions": [extension]}
    (meta := tmp_path / "x.sigmf-meta").write_text(
        json.dumps({"global": facts, "captures": captures})
    )
    np.arange(-6, 6, dtype="i1").tofile(tmp_path / "x.sigmf-data")
    if message:
        with pytest.raises(InputError, match=f"x.sigmf-meta: .*{message}"):
            next(read_llrs(config(4), meta))
    else:
        assert np.ravel([*read_llrs(config(4), meta)]).tolist() == [*range(-6, 6)]


WORD = bytes.fromhex("3132333435363738396e90")
BITS = np.unpackbits(np.frombuffer(WORD, "u1"), bitorder="little")
FILES = {
    "hex": WORD.hex().encode(),
    "short hex": b"313233343540bb",
    "bits": "".join(map(str, BITS)).encode(),
    "spaced bits": " ".join(map(str, BITS)).encode(),
    "packed": WORD,
    "packed zeros": WORD + bytes(11),
    "bytes": BITS.tobytes() * 8,
}


@pytest.mark.parametrize("file", FILES)
@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--scale 2",
        "--soft-bits 3",
        "--complex bpsk",
        "--raw packed --scale 2",
        "--hard",
        "--hard --hex --lsb-first",
        "--hard --hex --lsb-first --metric logistic",
        "--hard --variable-length",
    ],
)
@pytest.mark.sampled(9)
def test_a_reader_s_advice_goes_with_the_other_options(run, file, flags):
    Path("file").write_bytes(FILES[file])
    first = run(f"decode {X25} file {flags}").err.partition("\n")[0]
    advice = re.search(r"(?:;|:|, so).*?pass (--.*?)(?: without (--\S+))?$", first)
    if not advice or "reflected" in first:
        return
    rest = re.sub(rf"{advice[2]}( \w+)?", "", flags) if advice[2] else flags
    for option in advice[1].split(" or "):
        result = run(f"decode {X25} file {rest} {'--raw ' * (option[0] != '-')}{option}")
        assert first not in result.err
        # What is left to refuse is the file, which may be of another kind than was guessed.
        assert result.status == 0 or "error: file" in result.err


def test_encode_can_name_an_array(run):
    np.savez("two.npz", a=[[1, 0, 0, 1]], b=[[1, 1, 1, 0]])
    assert "pass --message-variable with" in run("encode spc:5,4 two.npz").err
    assert run("encode spc:5,4 two.npz --message-variable b").out == "11101\n"


@pytest.mark.parametrize("corner", [None, ""])
@pytest.mark.parametrize("count", [2, 3000])
def test_the_header_of_a_joined_file_is_no_frame(corner, count):
    frames = np.random.default_rng(count).integers(-31, 32, (count, 8)).tolist()
    rows = [[corner, *range(8)], *([i, *frame] for i, frame in enumerate(frames))]
    text = "".join(",".join(map(str, row[corner is None :])) + "\n" for row in rows)
    assert read(text * 3, config(8)) == frames * 3
