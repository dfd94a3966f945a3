"""Bitstreams, with a tiny code so that they build quickly."""

import json
from pathlib import Path

import pytest
from amaranth.build import Clock, Pins, Resource
from amaranth_boards.icebreaker import ICEBreakerPlatform

from orbgrand.boards import Board, build_bitstream
from orbgrand.model import Config, InputError, load_code

pytestmark = pytest.mark.long

TINY = ["hamming:7,4", "--budget", "9", "--llrs-per-beat", "1"]


@pytest.mark.parametrize(
    ("board", "file", "preamble"),
    [
        ("ulx3s-45f", "orbgrand.bit", b"LFE5U-45F"),
        ("icebreaker", "orbgrand.bin", b"\x7e\xaa\x99\x7e"),
        ("tang-primer-20k", "orbgrand.fs", b"1111111111111111"),
    ],
)
@pytest.mark.sampled(3)
def test_a_bitstream_meets_its_board_s_clock(orbgrand, board, file, preamble):
    design = TINY if board == "icebreaker" else ["hamming:7,4", "--metric=ml", "--llrs-per-beat=1"]
    assert orbgrand("board", board, *design, "-o", "out").status == 0
    manifest = json.loads(Path("out/orbgrand.json").read_text())
    assert manifest["fmax_mhz"] > manifest["clock_mhz"] >= 12
    assert preamble in Path("out", file).read_bytes()[:100]


@pytest.mark.parametrize(("board", "mhz"), [("tang-nano-9k", 54), ("icebreaker", 24)])
@pytest.mark.sampled(2)
def test_a_tester_is_timed_on_its_pll(orbgrand, board, mhz):
    design = "spc:4,3 --metric chase --suspects 1 --llr-bits 2 --llrs-per-beat 1 --tester"
    assert orbgrand("board", board, *design.split(), "--clock", mhz, "-o", "out").status == 0
    manifest = json.loads(Path("out/orbgrand.json").read_text())
    assert manifest["tester"] and manifest["fmax_mhz"] > manifest["clock_mhz"] == mhz
    assert any("PLL" in cell for cell in manifest["cells"])


class Overclocked(ICEBreakerPlatform):
    resources = (
        Resource("clk12", 0, Pins("35", dir="i"), Clock(250e6)),
        *ICEBreakerPlatform.resources[1:],
    )


def test_missed_timing_fails_and_writes_nothing(tmp_path):
    config = Config(load_code("hamming:7,4"), budget=9, llrs_per_beat=1)
    with pytest.raises(InputError, match=r"timing is not met: .* the clock is 250\.00 MHz"):
        build_bitstream(config, Board(f"{__name__}:Overclocked", 0, 1), tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_unknown_board_lists_the_known_ones(orbgrand):
    assert "one of icebreaker, ulx3s-45f" in orbgrand("board", "arty", *TINY, "-o", "out").err


def test_the_first_manual_s_icebreaker_design_fits(orbgrand):
    design = "ebch:64,51 --engine solve --max-weight 28 --llr-bits 5 --llrs-per-beat 1"
    assert (
        orbgrand("board", "icebreaker", *design.split(), "--frame-buffers=2", "-o=out").status == 0
    )
    used, available = json.loads(Path("out/orbgrand.json").read_text())["cells"]["ICESTORM_LC"]
    assert used < 0.89 * available


def test_a_design_with_too_many_cells_is_refused_before_placement(orbgrand):
    design = "ebch:128,106 --metric ml --llr-bits 5 --llrs-per-beat 1 --frame-buffers 2"
    result = orbgrand("board", "icebreaker", *design.split(), "-o", "out")
    assert result.status == 2 and "ICESTORM_LC of 5280" in result.err and not Path("out").exists()
