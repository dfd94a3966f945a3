"""Where the hard decisions of packets wait, and are corrected."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....blocks.logic import one_hot, register, wire
from ....blocks.storage import ram
from ....blocks.streams import flow


def reader(*, slot: int, position: int) -> wiring.Signature:
    """A store, as its reader sees it, who names a ``slot``.

    Byte ``index`` is ``data`` two clocks later, counting those that ``advance``. Between packets it
    takes ``flips``, each in ``MEND_CLOCKS``, and makes them if they are ``wanted``.
    """
    flipping = {"flips": Out(stream.Signature(position)), "wanted": Out(1)}
    reading = {"index": Out(max(0, position - 3)), "advance": Out(1), "data": In(8)}
    return wiring.Signature({"slot": Out(slot), **flipping, **reading})


class Store(wiring.Component):
    """Keeps the signs as bytes, with zeros behind a frame's last."""

    def __init__(self, *, token: StructLayout, position: int) -> None:
        reading = reader(slot=token["slot"].width, position=position)
        super().__init__({"i": In(flow(token)), "reader": In(reading)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        port = self.reader
        token, flip, bits = self.i.payload, port.flips.payload, len(port.index)
        place, byte = token.position[:3], Signal(8, reset_less=True)
        with m.If(self.i.valid & ~token.ends):
            m.d.sync += byte.eq(Mux(place == 0, 0, byte) | Mux(token.sign, one_hot(place, 8), 0))
        whole = self.i.valid & Mux(token.ends, place.any(), place.all())
        whole = register(m, whole, "whole", reset=True)
        address = register(m, Cat(token.slot, token.position[3:][:bits]), "address")

        # A byte comes on few clocks, so a flip can wait for the write port.
        asked, read = Signal(), Signal()
        m.d.comb += port.flips.ready.eq(read & ~whole)
        m.d.sync += [asked.eq(port.flips.valid & ~asked & ~read), read.eq(asked | read & whole)]
        wanted = wire(m, Cat(port.slot, Mux(port.flips.valid, flip[3:], port.index)), "wanted_byte")
        flipped = port.data ^ one_hot(flip[:3], 8)
        write = whole | read & port.wanted, Mux(whole, address, wanted), Mux(whole, byte, flipped)
        stored = ram(m, "bytes", write=write, read=wanted, read_enable=port.advance)
        m.d.comb += port.data.eq(register(m, stored, "stored", enable=port.advance))
        return m
