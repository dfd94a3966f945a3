"""A UART with 8 data bits, no parity and one stop bit."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from ..hw.blocks.streams import flow

_BITS = 10


class Receiver(wiring.Component):
    """Samples each bit in its middle, ``divisor`` clocks apart. A byte without its stop bit is
    dropped."""

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"rx": In(1, init=1), "o": Out(flow(8))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        line = Signal(init=1)
        bits = Signal(_BITS)
        m.submodules.synchronizer = FFSynchronizer(self.rx, line, init=1)
        timer = Signal(range(self._divisor))
        left = Signal(range(_BITS + 1))
        m.d.comb += self.o.payload.eq(bits[1:])
        m.d.sync += [self.o.valid.eq(0), timer.eq(timer - 1)]
        with m.If(left == 0):
            with m.If(~line):
                m.d.sync += [left.eq(_BITS), timer.eq(self._divisor // 2 - 1)]
        with m.Elif(timer == 0):
            m.d.sync += [
                bits.eq(Cat(bits[1:], line)),
                timer.eq(self._divisor - 1),
                left.eq(left - 1),
                self.o.valid.eq((left == 1) & line),
            ]
            with m.If((left == _BITS) & line):  # A glitch, not a start bit.
                m.d.sync += left.eq(0)
        return m


class Transmitter(wiring.Component):
    """Sends a bit every ``divisor`` clocks."""

    def __init__(self, divisor: int) -> None:
        self._divisor = divisor
        super().__init__({"i": In(stream.Signature(8)), "tx": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bits = Signal(_BITS - 1, init=1)
        timer = Signal(range(self._divisor))
        left = Signal(range(_BITS + 1))
        m.d.comb += [self.tx.eq(bits[0]), self.i.ready.eq(left == 0)]
        m.d.sync += timer.eq(timer - 1)
        with m.If(self.i.ready):
            m.d.sync += timer.eq(self._divisor - 1)
            with m.If(self.i.valid):
                m.d.sync += [bits.eq(Cat(0, self.i.payload)), left.eq(_BITS)]
        with m.Elif(timer == 0):
            m.d.sync += [bits.eq(Cat(bits[1:], 1)), left.eq(left - 1), timer.eq(self._divisor - 1)]
        return m
