"""The output port: the winning pattern is flipped in the hard decision."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import encode, one_hot, register, split_first, wire
from ..blocks.storage import ram
from ..buses.axis import word_stream
from ..layouts import Layouts, flow


class Output(wiring.Component):
    """Pairs each hard decision with its search's result, if it had one, and sends the word.

    It notes each rank's position as ``positions`` goes by during the search of ``slot``, and flips
    one rank a clock. A frame takes 2 clocks with nothing to flip, else 6 and one for each rank.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "words": In(stream.Signature(layouts.word)),
                "results": In(stream.Signature(layouts.result)),
                "positions": In(flow(layouts.ranked_position)),
                "slot": In(layouts.slot),
                "m_axis": Out(word_stream(layouts.config.code.n)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, n, axis = self._layouts, self._layouts.config.code.n, self.m_axis
        word, result, ranked = self.words.payload, self.results.payload, self.positions.payload

        idle = Signal(init=1)
        flipping = Signal()
        pending = Signal(layouts.config.ranks, reset_less=True)
        # The slot of the frame being sent. Frames leave in the order in which they took slots.
        slot = Signal(layouts.slot)
        first, rest = split_first(m, pending, "pending")
        picked = register(m, first, "picked")
        rank = register(m, encode(picked, range(1, len(picked) + 1)), "rank")
        write = (self.positions.valid, Cat(ranked.rank, self.slot), ranked.position)
        position = register(m, ram(m, "positions", write=write, read=Cat(rank, slot)), "position")
        # Bit i says that stage i holds a rank: picked, rank, RAM, position.
        active = Signal(4)
        m.d.sync += active.eq(Cat(flipping & pending.any(), active))
        flip = wire(m, Mux(active[-1], one_hot(position, n), 0), "flip")

        data = Signal(n, reset_less=True)
        found, misframed, late = (
            Signal(name=name, reset_less=True) for name in ("found", "misframed", "late")
        )
        weight = Signal(layouts.weight, reset_less=True)
        corrected = wire(m, word.searched & result.found, "corrected")
        take = wire(m, idle & self.words.valid & (self.results.valid | ~word.searched), "take")
        primed = register(m, flipping, "primed")
        m.d.comb += [
            self.words.ready.eq(take),
            self.results.ready.eq(idle & self.words.valid & word.searched),
            axis.tdata.eq(data),
            axis.tlast.eq(1),
            axis.tuser.eq(Cat(found, misframed, late, Const(0, 13), weight)),
        ]
        m.d.sync += [data.eq(data ^ flip), pending.eq(rest)]
        with m.If(idle):
            m.d.sync += [
                data.eq(word.hard),
                pending.eq(result.pattern),
                found.eq(Mux(word.searched, result.found, ~word.misframed)),
                misframed.eq(word.misframed),
                late.eq(word.searched & result.late),
                weight.eq(Mux(corrected, result.weight, 0)),
            ]
        with m.If(take):
            m.d.sync += [idle.eq(0), flipping.eq(corrected), axis.tvalid.eq(~corrected)]
        with m.If(flipping & primed & ~active[:-1].any()):
            m.d.sync += [flipping.eq(0), axis.tvalid.eq(1)]
        with m.If(axis.tvalid & axis.tready):
            m.d.sync += [axis.tvalid.eq(0), idle.eq(1), slot.eq(slot + 1)]
        return m
