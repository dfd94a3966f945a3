"""The PLLs' settings, against their data sheets' formulas, and the search for a clock."""

import json
import re

import pytest
from amaranth.hdl import Module, Signal

from orbgrand.boards import BOARDS, build, build_bitstream
from orbgrand.boards.flows import flow_of
from orbgrand.model import Config, InputError, load_code

TINY = Config(load_code("spc:4,3"), metric="chase", suspects=1, llr_bits=2, llrs_per_beat=1)


def ecp5(mhz, p):
    oscillator = mhz / p["CLKI_DIV"] * p["CLKFB_DIV"] * p["CLKOP_DIV"]
    return oscillator / p["CLKOS_DIV"], 400 <= oscillator <= 800 and mhz / p["CLKI_DIV"] >= 10


def ice40(mhz, p):
    oscillator = mhz * (p["DIVF"] + 1) / (p["DIVR"] + 1)
    return oscillator / 2 ** p["DIVQ"], 533 <= oscillator <= 1066 and p["FILTER_RANGE"] == 1


def gowin(mhz, p):
    out = mhz * (p["FBDIV_SEL"] + 1) / (p["IDIV_SEL"] + 1)
    return out, 500 <= out * p["ODIV_SEL"] <= 1200 and mhz / (p["IDIV_SEL"] + 1) >= 3


@pytest.mark.parametrize(
    ("board", "formula"), [("ulx3s-45f", ecp5), ("icebreaker", ice40), ("tang-nano-9k", gowin)]
)
@pytest.mark.parametrize("most", [30, 61.5, 100, 133])
def test_a_pll_makes_nearly_the_clock_that_is_asked_for(board, formula, most):
    platform = build.pkgutil.resolve_name(BOARDS[board].platform)()
    own = platform.default_clk_frequency / 1e6
    mhz, pll = build._pll_clock(flow_of(platform).pll, own, most)
    cell = pll._cell(Module(), platform, platform.request(platform.default_clk, dir="-"), Signal())
    assert formula(own, cell.parameters) == (pytest.approx(mhz), True) and 0.96 < mhz / most <= 1


@pytest.fixture
def reaching(monkeypatch):
    """Stands in for the tools: each placement reaches the next of some clocks."""
    tried, reached = [], []

    def route(folder, flow, mhz):
        tried.append(mhz)
        # The UART must count that clock's cycles.
        assert re.search(rf"'0*{round(mhz) - 1:b}\b", (folder / "orbgrand.il").read_text())
        return f"Info: Max frequency for clock 'clk': {reached.pop(0)} MHz (FAIL at 1 MHz)"

    monkeypatch.setattr(build, "route", route)
    monkeypatch.setattr(build, "pack", lambda *_: b"bits")
    return tried, reached


def test_a_tester_gets_the_first_of_ever_slower_clocks_that_it_meets(reaching, tmp_path):
    tried, reached = reaching
    reached += [120, 110, 109]
    _, manifest, _ = build_bitstream(TINY, "ulx3s-45f", tmp_path, tester=True)
    assert tried == pytest.approx([200, 117.5, 107.5], abs=0.5)
    assert json.loads(manifest.read_text())["clock_mhz"] == tried[-1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"tester": True, "clock_mhz": 100}, "reaches 90.00 MHz, and the clock is 100.00"),
        ({"tester": True, "clock_mhz": 1}, "PLL makes 3.9.* MHz or more"),
        ({"tester": True, "clock_mhz": float("nan")}, "a positive number"),
        ({"clock_mhz": 50}, "only a --tester"),
    ],
)
def test_a_clock_that_cannot_be_had_writes_nothing(reaching, tmp_path, options, cause):
    reaching[1].append(90)
    with pytest.raises(InputError, match=cause):
        build_bitstream(TINY, "ulx3s-45f", tmp_path, **options)
    assert not list(tmp_path.iterdir())
