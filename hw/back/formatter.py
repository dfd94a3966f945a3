"""What ``m_axis_tdata`` carries, where that is not just the word."""

from typing import Any

from amaranth import Cat, Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.config import Config
from ..blocks.linear import multiply
from ..blocks.logic import delay, wire
from ..buses.axis import whole_bytes, word_stream


def output_stream(config: Config) -> wiring.Signature:
    """The decoder's ``m_axis``."""
    return word_stream(8 * config.output_bytes)


class Formatter(wiring.Component):
    """Turns words into messages, and copies the status above the data, as configured.

    A systematic code's message is only wires. Any other takes ``message_latency`` clocks, at a
    frame a clock.
    """

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__({"i": In(word_stream(config.code.n)), "o": Out(output_stream(config))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, code, data, clocks = self._config, self._config.code, self.i.tdata, 0
        advance = wire(m, ~self.o.tvalid | self.o.tready, "advance")
        if config.emit == "message":
            data, clocks = multiply(m, wire(m, data ^ code.offset, "word"), code.recovery, advance)
        user = delay(m, self.i.tuser, clocks, "user", enable=advance)
        spare = Const(0, whole_bytes(len(data)) - len(data))
        m.d.comb += [
            self.i.tready.eq(advance),
            self.o.tvalid.eq(delay(m, self.i.tvalid, clocks, "valid", enable=advance, reset=True)),
            self.o.tdata.eq(Cat(data, spare, user if config.status_in_data else ())),
            self.o.tuser.eq(user),
            self.o.tlast.eq(delay(m, self.i.tlast, clocks * config.dma, "last", enable=advance)),
        ]
        return m
