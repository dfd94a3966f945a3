"""The input port: saturation, framing, and the count of free frame buffers."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.formats.word import MODE_BITS
from ..blocks.logic import below, chunks, negated, pick, register, saturated, wire
from ..blocks.streams import awake, flow, occupancy
from ..buses.axis import axi_stream
from .framing import Framing


def absolute(m: Module, value: Value, bits: int, name: str, blank: Any = 0) -> Signal:
    """A clock later: the magnitude of a two's complement number, which saturates at all ones of
    ``bits``; so does a ``blank`` one."""
    negative, high = value[-1], value[bits:]
    large = Mux(negative, ~high.all() | ~value[:bits].any(), high.any())
    return saturated(m, negated(value[:bits], negative), large | blank, name)


class Ingest(wiring.Component):
    """Turns whatever arrives into frames of exactly ⌈n/L⌉ beats, so no later stage has a bad case.

    A short frame is padded and the excess of a long one is dropped; both are marked ``misframed``.
    Padding has the highest magnitude, so it ranks behind every real position. Behind a DMA a
    frame also ends with its last beat, so none is too long; but one whose packet ends with a lane
    of it not kept is too short.

    It takes ``INGEST_LATENCY`` clocks, at a beat a clock. ``tready`` is low while a short frame is
    padded, and between frames while ``capacity`` are inside; ``release`` says that one has left.
    ``next_index`` is the index of the beat that ``o`` shows next. ``begins`` marks a frame's first
    beat on the port.

    With a ``loaded`` code, frames end at ``last_position`` and are padded to the full length.
    ``pause`` holds back the next frame, and ``empty`` says that the decoder holds no part of one.

    With ``modes``, the ``tid`` of a frame's first beat is its ``code``, and chooses among these
    numbers of beats, which are 3 or more. A frame that names none is a misframed one of the first.
    """

    def __init__(
        self, framing: Framing, *, capacity: int, loaded: bool = False, modes: Sequence[int] = ()
    ) -> None:
        self._framing, self._capacity, self._loaded, self._modes = framing, capacity, loaded, modes
        ids = MODE_BITS * bool(modes)
        members = {
            "s_axis": In(axi_stream(8 * framing.lanes, keep=framing.dma, id_bits=ids)),
            "begins": Out(1),
            "release": In(1),
            "next_index": Out(framing.beat_index),
            "o": Out(flow(framing.beat)),
        }
        if loaded:
            members |= {"last_position": In(framing.position), "pause": In(1), "empty": Out(1)}
        super().__init__(members)

    def _mode(self, m: Module, between: Value, index: Value) -> tuple[Value, Value, Value]:
        """Whether the next beat is its frame's last; and from the clock after its first, its mode
        and whether it named an unknown one."""
        modes, named = self._modes, self.s_axis.tid
        every = [*modes, *[modes[0]] * ((1 << MODE_BITS) - len(modes))]
        held = partial(register, m, enable=between)
        penultimate = held(pick((Const(each - 2, len(index)) for each in every), named), "late")
        unknown = named >= len(modes)
        mode = held(Mux(unknown, 0, named), "mode")
        return ~between & (index == penultimate), mode, held(unknown, "unknown")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framing, axis, lanes = self._framing, self.s_axis, self._framing.lanes

        index = Signal(framing.beat_index)
        at_end = Signal(init=framing.beats == 1)
        padding = Signal()
        excess = Signal()
        accept = wire(m, axis.tvalid & axis.tready, "accept")
        ends = Signal()  # The beat on the bus is its frame's last.
        emit = wire(m, padding | accept & (~at_end | ends), "emit")
        finish = wire(m, emit & at_end, "finish")
        held = occupancy(m, finish, self.release, self._capacity, "frames")
        slot = Signal(framing.slot)

        paused, misframed, closing = Const(0), padding | excess, at_end
        spare = Cat(at_end & (lane > (framing.n - 1) % lanes) for lane in range(lanes))
        between = Signal(init=1)
        m.d.sync += between.eq(finish | between & ~accept)
        m.d.comb += self.begins.eq(accept & between)
        ending = framing.beats == 1 or index == framing.beats - 2
        if self._modes:
            ending, mode, unknown = self._mode(m, between, index)
        if self._loaded:
            past = Signal()
            at_last = wire(m, index == self.last_position[framing.lane_index :], "at_last")
            with m.If(emit):
                m.d.sync += past.eq(~at_end & (past | at_last))
            m.d.comb += self.empty.eq(between & held.empty)
            closing = at_last
            paused = self.pause & between
            ended_wrong = register(m, ~at_last, "ended_wrong", enable=~padding)
            misframed = Mux(padding, ended_wrong, excess | ~at_last)
            last_lane = self.last_position[: framing.lane_index]
            spare = Mux(past, -1, Mux(at_last, Cat(0, ~below(last_lane, lanes - 1)), 0))[:lanes]
        m.d.comb += [
            axis.tready.eq(awake(m) & ~padding & ~held.full & ~paused),
            ends.eq(axis.tlast | closing & framing.dma),
        ]

        # A frame of one beat is never padded and always at its end, which synthesis cannot see.
        with m.If(accept):
            m.d.sync += [padding.eq(0 if framing.beats == 1 else ends), excess.eq(at_end)]
        with m.If(finish):
            m.d.sync += [
                index.eq(0),
                slot.eq(slot + 1),
                at_end.eq(framing.beats == 1),
                padding.eq(0),
                excess.eq(0),
            ]
        with m.Elif(emit):
            m.d.sync += [
                index.eq(index + 1),
                at_end.eq(ending),
            ]

        lacking = Mux(axis.tlast, ~axis.tkeep, 0) if framing.dma else Const(0, lanes)
        padded = wire(m, Mux(padding, -1, spare | lacking)[:lanes], "padded")
        if framing.beats == 1 and not (self._loaded or framing.dma):  # It cannot be short.
            padded = Cat(Const(lane >= framing.n, 1) for lane in range(lanes))
        beat, out = Signal(framing.beat, reset_less=True), self.o.payload
        m.d.sync += [
            self.o.valid.eq(emit),
            beat.index.eq(index),
            beat.slot.eq(slot),
            beat.last.eq(at_end),
            beat.misframed.eq(misframed),
            beat.spare.eq(spare),
            beat.closing.eq(closing),
        ]
        with m.If(~padding):
            m.d.sync += beat.continued.eq(~axis.tlast)
        with m.If(~excess):  # Of a frame that is too long, only the hard decision matters.
            m.d.sync += beat.signs.eq(axis.tdata[7::8] & ~padded)
        m.d.comb += [out.eq(beat), self.next_index.eq(index)]
        if self._modes:
            m.d.comb += [out.code.eq(mode), out.misframed.eq(beat.misframed | unknown)]
        if framing.dma:  # A loaded code's padding comes after the beat that is cut.
            cut = Signal(reset_less=True)
            with m.If(emit):
                m.d.sync += cut.eq((padded & ~spare).any() | cut & index.any())
            m.d.comb += out.misframed.eq(beat.misframed | cut)
        for lane, byte in enumerate(chunks(axis.tdata, 8)):
            size = absolute(m, byte, framing.magnitude, f"size{lane}", padded[lane])
            m.d.comb += out.magnitudes[lane].eq(size)
        return m
