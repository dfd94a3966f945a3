"""AXI4-Lite's handshakes, and the port of a programmable decoder."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.ports.registers import word_count
from ..blocks.logic import register
from ..blocks.streams import awake, flow
from .registers import (
    ADDRESS_BITS,
    CAPACITY,
    COLUMNS,
    CONTROL,
    COSET,
    GUARD,
    LIMIT,
    SHAPE,
)

_SLVERR = 2
_NO, _YES = Const(0), Const(1)

WRITE = StructLayout({"address": ADDRESS_BITS, "data": 32})


def axi_lite() -> wiring.Signature:
    """The signals of a 32-bit AXI4-Lite bus, as its manager sees them."""
    sent = {"awaddr": ADDRESS_BITS, "awvalid": 1, "wdata": 32, "wstrb": 4, "wvalid": 1, "bready": 1}
    sent |= {"araddr": ADDRESS_BITS, "arvalid": 1, "rready": 1}
    answers = {"awready": 1, "wready": 1, "bresp": 2, "bvalid": 1}
    answers |= {"arready": 1, "rdata": 32, "rresp": 2, "rvalid": 1}
    return wiring.Signature(
        {name: Out(bits) for name, bits in sent.items()}
        | {name: In(bits) for name, bits in answers.items()}
    )


def accept_writes(m: Module, bus: Any, writes: Any, exists: Value, busy: Value = _NO) -> None:
    """Pass on whole-word writes to an address that ``exists``. Any other gets SLVERR and has no
    effect. A write takes three clocks, and appears on ``writes`` together with its response."""
    taking = Signal()
    allowed = register(m, exists & bus.wstrb.all(), "allowed")
    m.d.comb += [
        bus.awready.eq(taking),
        bus.wready.eq(taking),
        writes.payload.eq(register(m, Cat(0, 0, bus.awaddr[2:], bus.wdata), "write")),
    ]
    m.d.sync += [
        taking.eq(bus.awvalid & bus.wvalid & ~taking & ~bus.bvalid & ~busy),
        writes.valid.eq(taking & allowed),
    ]
    with m.If(taking):
        m.d.sync += [bus.bvalid.eq(1), bus.bresp.eq(Mux(allowed, 0, _SLVERR))]
    with m.Elif(bus.bready):
        m.d.sync += bus.bvalid.eq(0)


def answer_reads(m: Module, bus: Any, word: Value, exists: Value, settled: Value = _YES) -> None:
    """Answer with the ``word`` at an address that ``exists``, or else with SLVERR, once both have
    ``settled``."""
    m.d.comb += bus.arready.eq(awake(m) & ~bus.rvalid & settled)
    with m.If(bus.rvalid):
        m.d.sync += bus.rvalid.eq(~bus.rready)
    with m.Elif(bus.arvalid & bus.arready):
        m.d.sync += [bus.rvalid.eq(1), bus.rdata.eq(word), bus.rresp.eq(Mux(exists, 0, _SLVERR))]


class RegisterPort(wiring.Component):
    """Passes on whole-word writes to the registers that exist, and answers reads.

    Writes wait while ``busy``. The sizes are the code's length, and the bits of a position, a
    column and the limit. Only some cores have a ``guard``.
    """

    def __init__(
        self, *, n: int, position: int, column: int, limit: int, guard: bool = False
    ) -> None:
        self._guard = guard
        self._n, self._position, self._column, self._limit = n, position, column, limit
        super().__init__({"s_axil": In(axi_lite()), "busy": In(1), "o": Out(flow(WRITE))})

    def _writable(self) -> Any:
        address = self.s_axil.awaddr
        word, words = address[2:8], word_count(self._limit)
        limit = (address[8:] == LIMIT >> 8) & (word < words) if words else 0
        position = address[3 : COLUMNS.bit_length() - 1]
        column = address[-1] & ~position[self._position :].any()
        column &= ~address[2] | (self._column > 32)
        single = (address[2:] == CONTROL >> 2) | (address[2:] == SHAPE >> 2)
        single |= (address[2:] == GUARD >> 2) & self._guard
        coset = (address[3:] == COSET >> 3) & (~address[2] | (self._column > 32))
        return single | coset | limit | column

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        bus = self.s_axil
        accept_writes(m, bus, self.o, self._writable(), self.busy)
        control, capacity = (bus.araddr[2:] == each >> 2 for each in (CONTROL, CAPACITY))
        word = Mux(capacity, self._n | self._column << 16, control & self.busy)
        answer_reads(m, bus, word, control | capacity)
        return m
