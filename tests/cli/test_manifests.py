"""A manifest in the place of CODE, and codes as papers write them."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest

from orbgrand.boards.protocol import identity
from orbgrand.model import Config, InputError, load_code, load_config
from orbgrand.model.ports.describe import describe
from support import built

DESIGNS = (
    *built.DESIGNS,
    "crc:40,24,name=X-25",
    "crc:40,24,name=X-25 --false-accept 0.01 --max-flips 1 --hard",
    "crc:16,8,name=CRC-8 -p 2",
    "ebch:8,4 --product --column-code g.txt --generator",
    "golay:24,12 --top encoder --dma",
    "hamming:15,11 -p 2 --top generator",
    "ebch:16,7 --max-cycles 50 --frame-buffers 16",
)


@pytest.fixture
def command(orbgrand):
    for name, text in built.FILES.items():
        Path(name).write_text(text)
    return lambda line: orbgrand(*shlex.split(line))


def info(command, design):
    result = command(f"info {design} --json")
    Path("core.json").write_text(json.dumps({"format_version": 1} | json.loads(result.out)))


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.sampled(3)
def test_it_makes_its_own_files_again_without_the_code_s(command, design, monkeypatch):
    if design not in DESIGNS[::8]:  # The Verilog takes seconds, and follows from the manifest.
        monkeypatch.setattr("orbgrand.export.verilog", lambda *_, **__: "")
    first = [Path(each) for each in command(f"generate {design} --name core -o a").out.split()]
    for name in built.FILES:
        Path(name).unlink()
    again = [Path(each) for each in command("generate a/core.json -o b").out.split()]
    assert first and [each.read_text() for each in again] == [each.read_text() for each in first]


@pytest.mark.parametrize(
    "options", [{}, {"frame_buffers": 64}, {"constraints": 2}, {"suspects": 3, "count_flips": True}]
)
@pytest.mark.parametrize("reading", [{}, {"scramble": 0x51, "message_positions": "last"}])
def test_that_of_a_board_has_no_command_and_keeps_its_identity(tmp_path, options, reading):
    config = Config(load_code("bch:63,45", **reading), **options)
    (path := tmp_path / "board.json").write_text(
        json.dumps({"format_version": 1} | describe(config))
    )
    assert identity(load_config(path)) == identity(config)
    assert (load_config(path).code.encode(np.eye(45)) == config.code.encode(np.eye(45))).all()


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        (
            "info core.json --llr-bits 6",
            "--llr-bits contradicts core.json, whose design has --llr-bits 5",
        ),
        ("info core.json --metric chase", "whose design has --metric ml"),
        ("info core.json --dma", "whose design has no --dma"),
        ("info core.json --hard", "whose design has no --hard"),
        ("info core.json --frame-buffers 4", "whose design has --frame-buffers 16"),
        ("info core.json --scramble 0x1", "--scramble contradicts core.json"),
        ("info core.json --message-positions last", "--message-positions contradicts"),
        ("info core.json --generator", "--generator contradicts"),
        ("report core.json --cores 1,2", "whose design has --cores 1"),
        ("encode core.json - --product", "whose design has no --product"),
        ("info ebch:8,4 --product --column-code core.json", "stands for a whole design"),
    ],
)
def test_an_option_that_contradicts_it_is_refused(command, line, problem):
    info(command, "golay:24,12 --llr-bits 5")
    result = command(line)
    assert (result.status, result.out) == (2, "") and problem in result.err


def test_an_option_that_agrees_is_taken(command):
    info(command, "golay:24,12 --llr-bits 5 --scramble 0x12")
    agreeing = "--llr-bits 5 --metric ml -p 12 --frame-buffers 16 --cores 1 --scramble 0x012"
    plain = command("info core.json").out
    assert plain and command(f"info core.json {agreeing} --message-positions first").out == plain


def test_decode_takes_bytes_as_the_core_does_and_still_scales_symbols(command):
    """Saturated, the error of position 0 is as heavy as the rest."""
    Path("loud.txt").write_text("-40 120 120 120 120 120 120 120\n")
    Path("symbols.txt").write_text("-0.4 1.2 1.2 1.2 1.2 1.2 1.2 1.2\n")
    info(command, "ebch:8,4 --suspects 1")
    assert command("decode core.json loud.txt --status").out == "00000000 found 31\n"
    scaled = command("decode ebch:8,4 loud.txt --suspects 1 --status").out
    assert scaled == command("decode core.json symbols.txt --status").out == "00000000 found 7\n"


@pytest.mark.long
def test_every_command_takes_one_with_a_bound_on_its_latency(command):
    command("generate ebch:16,11 --max-latency 80 --name core -o .")
    Path("message.txt").write_text("1" * 11 + "\n")
    Path("word.txt").write_text(word := command("encode core.json message.txt").out)
    assert word == command("encode ebch:16,11 message.txt").out
    decoded, simulated = command("decode core.json word.txt --hard"), command("simulate core.json")
    assert decoded.out == word and "BLER" in simulated.out
    assert all("every frame is taken to be in time" in each.err for each in (decoded, simulated))
    [row] = json.loads(command("report core.json --target none --clock 50 --json").out)
    assert "--max-latency 80" in row["options"]
    assert row["info_mbps"] == pytest.approx(11 * 50 / row["mean_cycles"])


@pytest.mark.long
def test_verify_and_soak_check_the_verilog_beside_it(command):
    command("generate ebch:16,11 --name core -o .")
    command("generate ebch:16,11 --max-flips 1 --name core -o other")
    assert command("verify core.json").status == command("soak core.json --frames 900").status == 0
    Path("other/core.v").replace("core.v")
    assert command("verify core.json").status == command("soak core.json --frames 900").status == 1
    Path("core.v").unlink()
    assert "cannot read core.v" in command("verify core.json").err
    assert command("verify core.json --top encoder").status == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_have_saved_it(command, encoding):
    info(command, "golay:24,12")
    plain, path = command("info core.json").out, Path("core.json")
    path.write_text(json.dumps(json.loads(path.read_text()), indent=1), encoding, newline="\r\n")
    assert command("info core.json").out == plain


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda text: text[:200], "not a whole JSON file"),
        (lambda text: '{"format_version": 2, "tallies": []}', "not a manifest"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 9'), "version is 9"),
        (lambda text: text.replace('"options": {', '"options": {"x": 1, '), "is damaged"),
        (lambda text: text.replace('"llr_bits": 6', '"llr_bits": 60'), "LLR bits"),
        (lambda text: text.replace('"parity_check": [', '"parity_check": [7, '), "is damaged"),
    ],
)
def test_a_bad_one_is_named_with_the_cause(command, change, problem):
    info(command, "golay:24,12")
    Path("core.json").write_text(change(Path("core.json").read_text()))
    result = command("info core.json")
    assert result.status == 2 and "core.json: " in result.err and problem in result.err


def test_a_matrix_in_a_json_file_is_still_a_matrix(command):
    Path("h.json").write_text("[[1,1,1,0,1,0,0],\n[0,1,1,1,0,1,0],\n[1,1,0,1,0,0,1]]")
    assert load_code("h.json").rows == load_code("h.txt").rows


@pytest.mark.parametrize(
    ("written", "spec"),
    [
        ("BCH(63,51)", "bch:63,51"),
        ("eBCH(128, 106)", "ebch:128,106"),
        ("BCH (63, 45, 7)", "bch:63,45"),
        ("BCH(63,45,3)", "bch:63,45"),
        ("extended Golay(24,12)", "golay:24,12"),
        ("[24,12,8] Golay code", "golay:24,12"),
        ("(8,4) extended Hamming", "ehamming:8,4"),
        ("CA-Polar(128,105)", "capolar:128,105"),
        ("RM(2,5)", "rm:2,5"),
    ],
)
def test_a_code_as_papers_write_it(written, spec):
    assert load_code(written) == load_code(spec)


@pytest.mark.parametrize(
    ("written", "problem"),
    [
        ("BCH(63,45,6)", "6 is neither the distance"),
        ("(63,51)", "names no family"),
        ("BHC(63,51)", "neither a file nor of a family, such as .*bch"),
        ("BCH(63,50)", "63,51"),
    ],
)
def test_and_one_that_is_wrong(written, problem):
    with pytest.raises(InputError, match=problem):
        load_code(written)
