"""From the serial link's requests to a tester's registers."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..hw.buses.axi_lite import axi_lite
from ..hw.buses.axis import axi_stream, word_stream
from .protocol import ACCESS, NUMBER_BITS


class Bridge(wiring.Component):
    """Makes a request's access if it is ``intact``, and replies to any.

    The link holds a request until the reply has gone, so nothing but the answer is stored here.
    """

    def __init__(self) -> None:
        ports = {
            "request": In(axi_stream(8 * ACCESS.size)),
            "intact": In(1),
            "m_axil": Out(axi_lite()),
            "reply": Out(word_stream(NUMBER_BITS)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        request, bus, reply = self.request, self.m_axil, self.reply
        writes, address = request.tdata[0], Cat(0, request.tdata[1:16])
        m.d.comb += [
            Cat(request.tready, bus.wstrb, bus.bready, bus.rready).eq(-1),
            Cat(reply.tdata, bus.wdata).eq(request.tdata[16:]),
            bus.awaddr.eq(address),
            bus.araddr.eq(address),
            bus.wvalid.eq(bus.awvalid),
            reply.tuser.eq(bus.rdata),
        ]
        came, sound = Signal(), Signal()
        m.d.sync += [came.eq(request.tvalid & request.tlast), sound.eq(self.intact)]
        for flag, rises, falls in (
            (bus.awvalid, came & sound & writes, bus.awready),  # Its slave takes both at once.
            (bus.arvalid, came & sound & ~writes, bus.arready),
            (reply.tvalid, came & ~sound | bus.bvalid | bus.rvalid, reply.tready),
        ):
            m.d.sync += flag.eq(rises | flag & ~falls)
        return m
