"""Where the ``solve`` engine's guesses come from, in order of their weight."""

from typing import Any

from amaranth import Const, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....blocks.logic import greater, register, wire
from ....blocks.streams import flow


class Rounds(wiring.Component):
    """Counts through the single ranks, and hands over to the pattern pipeline when pairs begin.

    Below the weight of the ``pair`` of lowest free ranks, each weight has at most one guess: the
    rank itself. Those follow the columns at once, from ``start`` on. The pipeline, told by
    ``paired`` to begin at that weight, fills meanwhile. Pivots are counted too, and left to the
    checkers to drop. Until ``start``, ``o`` holds the empty guess.

    No guess is heavier than ``heaviest``. Soft output tries every one, in any order, so there it
    counts through ``all_singles`` first.
    """

    def __init__(self, *, batch: StructLayout, ranks: int, all_singles: bool) -> None:
        self._ranks, self._all_singles, weight = ranks, all_singles, batch["weight"].width
        ports = {
            "start": In(1),
            "lowest": In(weight),
            "pair": In(weight),
            "heaviest": In(weight),
            "paired": Out(1),
            "i": In(stream.Signature(batch)),
            "o": Out(flow(batch)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        out = self.o.payload
        begun, counting, handed_over = Signal(), Signal(), Signal()
        rank = Signal(len(self.pair), reset_less=True)
        following = Signal(len(self.pair), reset_less=True)
        pairs_begin = Const(0) if self._all_singles else following == self.pair
        last = wire(m, (rank == self._ranks) | pairs_begin, "last")
        in_limit = ~greater(m, self.pair, self.heaviest, "too_heavy")
        m.d.comb += [
            self.paired.eq(register(m, in_limit, "has_pair", reset=True)),
            self.i.ready.eq(handed_over | ~self.i.valid),
        ]
        m.d.sync += [rank.eq(following), following.eq(following + 1)]
        with m.If(~begun):
            m.d.sync += [
                rank.eq(self.lowest),
                following.eq(self.lowest + 1),
                begun.eq(self.start),
                counting.eq(self.start),
            ]
        with m.If(counting & last):
            m.d.sync += [counting.eq(0), handed_over.eq(self.paired)]

        with m.If(handed_over):
            m.d.comb += [self.o.valid.eq(self.i.valid), out.eq(self.i.payload)]
        with m.Elif(counting):
            m.d.comb += [
                self.o.valid.eq(1),
                out.weight.eq(rank),
                out.size.eq(1),
                out.tops[0].valid.eq(1),
                out.tops[0].first.eq(rank),
                out.final.eq(last & ~self.paired),
            ]
        return m
