"""The output port of a decoder of packets."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.search.packets import SEND_LATENCY, STATUS_BYTES
from ....blocks.logic import below, chunks, delay, register, select, wire
from ....buses.axis import STATUS, word_stream


class PacketOutput(wiring.Component):
    """Takes the frames in order. It hands a frame's ``flips`` on to the ``store``, and then sends
    its bytes, one a clock, and with ``inline_status`` those of ``tuser``. A misframed one has a
    single zero byte. ``released`` pulses a clock after a packet has left."""

    def __init__(
        self,
        *,
        word: StructLayout,
        correction: StructLayout,
        store: wiring.Signature,
        count_flips: bool,
        inline_status: bool,
    ) -> None:
        self._count_flips, self._extra = count_flips, STATUS_BYTES * inline_status
        ports = {
            "words": In(stream.Signature(word)),
            "corrections": In(stream.Signature(correction)),
            "flips": In(store.members["flips"].signature),
            "store": Out(store),
            "m_axis": Out(word_stream(8)),
            "released": Out(1),
        }
        super().__init__(ports)

    def _status(self, m: Module) -> Any:
        word, correction, user = self.words.payload, self.corrections.payload, Signal(STATUS)
        weight, bits = correction.weight, len(user.weight)
        m.d.comb += [
            user.found.eq(Mux(word.searched, correction.found, ~word.misframed & ~word.muted)),
            user.misframed.eq(word.misframed),
            user.late.eq(word.searched & correction.late),
        ]
        with m.If(word.searched & correction.found):
            m.d.comb += user.weight.eq(Mux(weight[bits:].any(), -1, weight))
            m.d.comb += user.flips.eq(correction.count if self._count_flips else 0)
        return user

    def _send(self, m: Module, begin: Value, last: Value, user: Any) -> None:
        """From ``begin`` on, a packet whose data ends at bit ``last``."""
        axis, store = self.m_axis, self.store
        advance = wire(m, ~axis.tvalid | axis.tready, "advance")
        # Bit 0 stands for the data, and the others for the status's bytes.
        part, index = Signal(1 + self._extra), Signal(len(store.index), reset_less=True)
        final = wire(m, index == last[3:], "final")
        with m.If(begin):
            m.d.sync += [part.eq(1), index.eq(0)]
        with m.Elif(advance):
            m.d.sync += [part.eq(Mux(part[0] & ~final, 1, part << 1)), index.eq(index + 1)]
        part = delay(m, part, SEND_LATENCY - 1, "part", enable=advance, reset=True)
        final = delay(m, final, SEND_LATENCY - 1, "final", enable=advance)
        mask = Mux(user.misframed, 0, Mux(final, Cat(Const(1), below(last[:3], 7)), 0xFF))
        sources = [store.data & mask, *chunks(user.as_value(), 8)]
        ends = part[-1] & (final | (self._extra > 0))
        m.d.comb += [
            store.index.eq(index),
            store.advance.eq(advance),
            axis.tvalid.eq(register(m, part.any(), "valid", enable=advance, reset=True)),
            axis.tdata.eq(
                register(m, select(zip(part, sources, strict=False)), "data", enable=advance)
            ),
            axis.tlast.eq(register(m, ends, "ends", enable=advance)),
            axis.tuser.eq(user),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        axis, store, word = self.m_axis, self.store, self.words.payload
        idle, mending, slot = Signal(init=1), Signal(), Signal(len(store.slot))
        taken = self.words.valid & (self.corrections.valid | ~word.searched)
        user = register(m, self._status(m), "user", enable=idle)
        last = register(m, word.last, "last", enable=idle)
        left = Signal(len(self.corrections.payload.count), reset_less=True)
        mended = wire(m, mending & (left == 0), "mended")
        with m.If(idle):
            m.d.sync += [idle.eq(~taken), mending.eq(taken)]
            m.d.sync += left.eq(Mux(word.searched, self.corrections.payload.count, 0))
        with m.Elif(self.flips.ready):
            m.d.sync += left.eq(left - 1)
        with m.If(mended):
            m.d.sync += mending.eq(0)
        with m.If(self.released):
            m.d.sync += [idle.eq(1), slot.eq(slot + 1)]
        m.d.sync += self.released.eq(axis.tvalid & axis.tready & axis.tlast)
        m.d.comb += [
            # The correction is taken last, so that no flips of the next join these.
            self.words.ready.eq(mended),
            self.corrections.ready.eq(mended & word.searched),
            store.flips.valid.eq(self.flips.valid & mending & ~mended),
            store.flips.payload.eq(self.flips.payload),
            self.flips.ready.eq(store.flips.ready),
            store.wanted.eq(user.found),
            store.slot.eq(slot),
        ]
        self._send(m, mended, last, user)
        return m
