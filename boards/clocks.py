"""The PLLs, which make a fast clock from a board's own. Frequencies are in MHz."""

from abc import abstractmethod
from collections.abc import Iterator
from itertools import product
from typing import Any

from amaranth import ClockDomain, Const, Elaboratable, Instance, Module, Signal
from amaranth.lib import io
from amaranth.lib.cdc import ResetSynchronizer

Dividers = tuple[int, int, int]


class Pll(Elaboratable):
    """Drives its ``domain``, which is in reset until it has locked."""

    def __init__(self, reference: float, dividers: Dividers) -> None:
        self._reference, self._dividers = reference, dividers
        self.domain = ClockDomain("sync")

    @staticmethod
    @abstractmethod
    def choices(reference: float) -> Iterator[tuple[float, Dividers]]:
        """Each frequency that it can make, with its dividers. The first of equals is the best."""

    @abstractmethod
    def _cell(self, m: Module, platform: Any, pin: Any, locked: Signal) -> Instance:
        """The vendor's, behind the pin of the board's clock."""

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        pin, locked = platform.request(platform.default_clk, dir="-"), Signal()
        m.submodules.cell = self._cell(m, platform, pin, locked)
        m.submodules.reset = ResetSynchronizer(~locked)
        return m


def _buffered(m: Module, pin: Any) -> Signal:
    m.submodules.buffer = buffer = io.Buffer("i", pin)
    return buffer.i


class Ecp5Pll(Pll):
    """Its first output closes the loop at the phase detector's frequency, and its second is the
    clock."""

    @staticmethod
    def choices(reference: float) -> Iterator[tuple[float, Dividers]]:
        for down, up, out in product(range(1, 1 + int(reference // 10)), *[range(1, 129)] * 2):
            if 400 <= (oscillator := reference * up / down) <= 800:
                yield oscillator / out, (down, up, out)

    def _cell(self, m: Module, platform: Any, pin: Any, locked: Signal) -> Instance:
        (down, up, out), feedback = self._dividers, Signal()
        outputs = {
            f"p_CLK{name}_{key}": value
            for name, divisor in (("OP", up), ("OS", out))
            for key, value in {"ENABLE": "ENABLED", "DIV": divisor, "CPHASE": divisor - 1}.items()
        }
        return Instance(
            "EHXPLLL",
            a_ICP_CURRENT="6",
            a_LPF_RESISTOR="16",
            a_MFG_ENABLE_FILTEROPAMP="1",
            a_MFG_GMCREF_SEL="2",
            p_CLKI_DIV=down,
            p_CLKFB_DIV=1,
            p_FEEDBK_PATH="CLKOP",
            **outputs,
            i_CLKI=_buffered(m, pin),
            i_CLKFB=feedback,
            i_RST=0,
            i_STDBY=0,
            o_CLKOP=feedback,
            o_CLKOS=self.domain.clk,
            o_LOCK=locked,
        )


class Ice40Pll(Pll):
    """It takes the clock straight from its pin, which must be the PLL's own."""

    _FILTERS = (0, 17, 26, 44, 66, 101)
    """The phase detector's frequency from which each range of the loop filter serves."""

    @staticmethod
    def choices(reference: float) -> Iterator[tuple[float, Dividers]]:
        for down, up, out in product(
            range(1, 1 + int(reference // 10)), range(1, 129), range(2, 7)
        ):
            oscillator = reference * up / down
            if 533 <= oscillator <= 1066 and oscillator / 2**out >= 16:
                yield oscillator / 2**out, (down, up, out)

    def _cell(self, m: Module, platform: Any, pin: Any, locked: Signal) -> Instance:
        down, up, out = self._dividers
        return Instance(
            "SB_PLL40_PAD",
            p_FEEDBACK_PATH="SIMPLE",
            p_DIVR=down - 1,
            p_DIVF=up - 1,
            p_DIVQ=out,
            p_FILTER_RANGE=sum(self._reference / down >= each for each in self._FILTERS),
            i_PACKAGEPIN=pin.io,
            i_RESETB=1,
            i_BYPASS=0,
            o_PLLOUTGLOBAL=self.domain.clk,
            o_LOCK=locked,
        )


class GowinPll(Pll):
    """Its loop closes behind the output's divider. The oscillator's range suits GW1N and GW2A."""

    _OUTPUTS = (2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128)

    @staticmethod
    def choices(reference: float) -> Iterator[tuple[float, Dividers]]:
        downs = range(1, 1 + int(reference // 3))
        for down, up, out in product(downs, range(1, 65), GowinPll._OUTPUTS):
            if 500 <= reference * up * out / down <= 1200:
                yield reference * up / down, (down, up, out)

    def _cell(self, m: Module, platform: Any, pin: Any, locked: Signal) -> Instance:
        down, up, out = self._dividers
        unused = {"RESET": 1, "RESET_P": 1, "CLKFB": 1, "FBDSEL": 6, "IDSEL": 6, "ODSEL": 6}
        unused |= {"PSDA": 4, "DUTYDA": 4, "FDLY": 4}
        return Instance(
            "rPLL",
            *(("i", name, Const(0, bits)) for name, bits in unused.items()),
            p_DEVICE=platform.family,
            p_FCLKIN=f"{self._reference:g}",
            p_IDIV_SEL=down - 1,
            p_FBDIV_SEL=up - 1,
            p_ODIV_SEL=out,
            i_CLKIN=_buffered(m, pin),
            o_CLKOUT=self.domain.clk,
            o_LOCK=locked,
        )
