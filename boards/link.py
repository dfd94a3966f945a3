"""The board's end of the serial link: bytes in, a frame to the decoder, and its word back out."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.crc.catalog import CRC16_IBM_3740
from amaranth.lib.wiring import In, Out

from ..hw.blocks.logic import pick
from ..hw.blocks.streams import flow
from ..hw.buses.axis import axi_stream, word_stream
from .protocol import END, ESC, ESCAPED_END, ESCAPED_ESC
from .uart import Receiver, Transmitter


class RequestReader(wiring.Component):
    """Streams a request's LLRs into the decoder as they come, with no buffer of its own.

    Whatever arrives becomes one frame, since the decoder copes with any length; ``intact`` then
    says whether the CRC agreed. ``tag`` and ``intact`` hold, and bytes are dropped, until
    ``answered``.
    """

    def __init__(self, lanes: int) -> None:
        self._lanes = lanes
        ports = {
            "i": In(flow(8)),
            "llrs": Out(axi_stream(8 * lanes)),
            "tag": Out(16),
            "intact": Out(1),
            "answered": In(1),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC16_IBM_3740(data_width=8).create()
        byte = Signal(8)
        escaped = Signal()
        tag_bytes = Signal(range(3))
        filled = Signal(range(self._lanes + 1))
        m.d.comb += [crc.data.eq(byte), self.intact.eq(Cat(self.tag[8:], self.tag[:8]) == crc.crc)]
        with m.FSM():
            with m.State("listen"), m.If(self.i.valid):
                plain = Mux(self.i.payload == ESCAPED_END, END, ESC)
                m.d.sync += [
                    escaped.eq(self.i.payload == ESC),
                    byte.eq(Mux(escaped, plain, self.i.payload)),
                ]
                with m.If(self.i.payload == END):
                    m.d.sync += tag_bytes.eq(0)
                    with m.If(filled):
                        m.next = "finish"
                with m.Elif(self.i.payload != ESC):
                    m.next = "store"
            with m.State("store"):
                with m.If(tag_bytes != 2):
                    m.d.sync += [self.tag.eq(Cat(self.tag[8:], byte)), tag_bytes.eq(tag_bytes + 1)]
                    m.d.comb += crc.start.eq(1)
                    m.next = "listen"
                with m.Elif(filled == self._lanes):
                    # Only this further byte shows that the full beat is not the last.
                    m.d.comb += self.llrs.tvalid.eq(1)
                    with m.If(self.llrs.tready):
                        m.d.sync += filled.eq(0)
                with m.Else():
                    m.d.sync += [
                        self.llrs.tdata.word_select(filled, 8).eq(byte),
                        filled.eq(filled + 1),
                    ]
                    m.d.comb += crc.valid.eq(1)
                    m.next = "listen"
            with m.State("finish"):
                m.d.comb += [self.llrs.tvalid.eq(1), self.llrs.tlast.eq(1)]
                with m.If(self.llrs.tready):
                    m.d.sync += filled.eq(0)
                    m.next = "wait"
            with m.State("wait"), m.If(self.answered):
                m.next = "listen"
        return m


class ReplyWriter(wiring.Component):
    """Sends the decoder's word as a reply, straight from its port, and takes it only then."""

    def __init__(self, identity: int, bits: int) -> None:
        self._identity = identity
        ports = {
            "word": In(word_stream(bits)),
            "tag": In(16),
            "flags": In(8),
            "o": Out(stream.Signature(8)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.crc = crc = CRC16_IBM_3740(data_width=8).create()
        body = Cat(
            Const(self._identity, 32), self.tag, self.flags, self.word.tuser, self.word.tdata
        )
        length = len(body) // 8
        fields = [body.word_select(i, 8) for i in range(length)] + [crc.crc[8:], crc.crc[:8]]
        index = Signal(range(len(fields) + 1))
        byte = Signal(8)
        special = (byte == END) | (byte == ESC)
        m.d.comb += crc.data.eq(byte)

        def send(value: Any) -> Any:
            m.d.comb += [self.o.valid.eq(1), self.o.payload.eq(value)]
            return m.If(self.o.ready)

        with m.FSM():
            with m.State("idle"), m.If(self.word.tvalid):
                m.d.comb += crc.start.eq(1)
                m.d.sync += index.eq(0)
                with send(END):
                    m.next = "fetch"
            with m.State("fetch"):
                m.d.sync += byte.eq(pick(fields, index))
                m.next = "count"
                with m.If(index == len(fields)):
                    m.next = "close"
            with m.State("count"):
                m.d.comb += crc.valid.eq(index < length)
                m.d.sync += index.eq(index + 1)
                m.next = "send"
            with m.State("send"), send(Mux(special, ESC, byte)):
                m.d.sync += byte.eq(Mux(byte == END, ESCAPED_END, ESCAPED_ESC))
                m.next = "fetch"
                with m.If(special):
                    m.next = "send"
            with m.State("close"), send(END):
                m.d.comb += self.word.tready.eq(1)
                m.next = "idle"
        return m


class Link(wiring.Component):
    """Requests leave as ``llrs``, on so many ``lanes``. Each is answered with a ``word`` of so many
    ``bits``, and with whether the self-test has ``passed``."""

    def __init__(self, *, divisor: int, lanes: int, identity: int, bits: int) -> None:
        self._divisor, self._lanes, self._reply = divisor, lanes, (identity, bits)
        ports = {
            "rx": In(1, init=1),
            "tx": Out(1),
            "llrs": Out(axi_stream(8 * lanes)),
            "intact": Out(1),
            "word": In(word_stream(bits)),
            "passed": In(1),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        m.submodules.receiver = receiver = Receiver(self._divisor)
        m.submodules.requests = requests = RequestReader(self._lanes)
        m.submodules.replies = replies = ReplyWriter(*self._reply)
        m.submodules.transmitter = transmitter = Transmitter(self._divisor)
        wiring.connect(m, receiver.o, requests.i)
        wiring.connect(m, requests.llrs, wiring.flipped(self.llrs))
        wiring.connect(m, wiring.flipped(self.word), replies.word)
        wiring.connect(m, replies.o, transmitter.i)
        m.d.comb += [
            receiver.rx.eq(self.rx),
            self.tx.eq(transmitter.tx),
            self.intact.eq(requests.intact),
            requests.answered.eq(replies.word.tready),
            replies.tag.eq(requests.tag),
            replies.flags.eq(Cat(requests.intact, self.passed)),
        ]
        return m
