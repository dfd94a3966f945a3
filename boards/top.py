"""What goes on a board: a decoder and its self-test, or a tester; and the serial link."""

from typing import Any

from amaranth import Elaboratable, Module
from amaranth.lib import io, wiring
from amaranth.lib.wiring import In, Out

from ..hw.blocks.streams import share
from ..hw.decoder import Decoder
from ..hw.tester.tester import Tester
from ..model.config import Config
from .bridge import Bridge
from .catalogue import Board
from .link import Link
from .power_on_check import SelfTest
from .protocol import ACCESS, NUMBER_BITS, identity, tester_identity


class Served(wiring.Component):
    """A design behind a UART that takes ``divisor`` clocks a bit, with a signal for each LED."""

    identity: int

    def __init__(self, config: Config, divisor: int) -> None:
        self._config, self._divisor = config, divisor
        super().__init__({"rx": In(1, init=1), "tx": Out(1), "passed": Out(1), "failed": Out(1)})

    def _link(self, m: Module, *, lanes: int, bits: int) -> Link:
        link = Link(divisor=self._divisor, lanes=lanes, identity=self.identity, bits=bits)
        m.submodules.link = link
        share(m, self, "rx passed", link)
        share(m, link, "tx", self)
        return link


class SerialDecoder(Served):
    """The decoder belongs to the self-test until that ends, and to the link from then on."""

    def __init__(self, config: Config, divisor: int) -> None:
        self.identity = identity(config)
        super().__init__(config, divisor)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.decoder = decoder = Decoder(self._config)
        m.submodules.test = test = SelfTest(self._config)
        link = self._link(m, lanes=self._config.llrs_per_beat, bits=self._config.code.n)
        for owner, its_turn in (link, test.done), (test, ~test.done):
            with m.If(its_turn):
                wiring.connect(m, owner.llrs, decoder.s_axis)
                m.d.comb += decoder.m_axis.tready.eq(owner.word.tready)
                m.d.comb += owner.word.tvalid.eq(decoder.m_axis.tvalid)
        # The word goes to both readers as it is, which saves a gate for each bit.
        share(m, decoder.m_axis, "tdata tuser", link.word, test.word)
        m.d.comb += [self.passed.eq(test.done & ~test.failed), self.failed.eq(test.failed)]
        return m


class SerialTester(Served):
    """It has ``passed`` once its clock runs, as the host checks it before each Eb/N0."""

    def __init__(self, config: Config, divisor: int) -> None:
        self.identity = tester_identity(config)
        super().__init__(config, divisor)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.tester = tester = Tester(self._config)
        m.submodules.bridge = bridge = Bridge()
        link = self._link(m, lanes=ACCESS.size, bits=NUMBER_BITS)
        wiring.connect(m, link.llrs, bridge.request)
        wiring.connect(m, bridge.m_axil, tester.s_axil)
        wiring.connect(m, bridge.reply, link.word)
        share(m, link, "intact", bridge)
        m.d.sync += self.passed.eq(1)
        return m


class BoardTop(Elaboratable):
    """A design on a board's pins, with the board's own clock or a ``pll``'s."""

    def __init__(self, core: Served, board: Board, pll: Elaboratable | None = None) -> None:
        self._core, self._board, self._pll = core, board, pll

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.core = core = self._core
        if self._pll:
            m.domains.sync, m.submodules.pll = self._pll.domain, self._pll
        uart = platform.request("uart", 0, dir="-")
        m.submodules.rx = rx = io.Buffer("i", uart.rx)
        m.d.comb += core.rx.eq(rx.i)
        names = dict.fromkeys(resource for resource, _ in self._board.held_high)
        held = {resource: platform.request(resource, 0, dir="-") for resource in names}
        for name, port, value in (
            ("tx", uart.tx, core.tx),
            ("pass_led", platform.request("led", self._board.pass_led, dir="-"), core.passed),
            ("fail_led", platform.request("led", self._board.fail_led, dir="-"), core.failed),
            *(
                (f"{resource}_{pin}", getattr(held[resource], pin), 1)
                for resource, pin in self._board.held_high
            ),
        ):
            m.submodules[name] = buffer = io.Buffer("o", port)
            m.d.comb += buffer.o.eq(value)
        return m
