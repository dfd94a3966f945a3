"""What every stage has that puts a frame's positions in rank order."""

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.streams import flow


class Ranker(wiring.Component):
    """A frame comes in ``parts``, and its job with the last. That is offered on ``o``. While its
    search is ``running``, ``positions`` names so many ``ranks``; a clock between two is a ``gap``.
    ``finish`` marks the search's last clock. The next frame may come after ``emptied``."""

    def __init__(self, *, part: StructLayout, job: StructLayout, position: StructLayout) -> None:
        ports = {
            "parts": In(flow(part)),
            "jobs": In(flow(job)),
            "emptied": Out(1),
            "o": Out(stream.Signature(job)),
            "running": In(1),
            "finish": In(1),
            "ranks": In(position["rank"].width),
            "positions": Out(flow(position)),
            "gap": Out(1),
        }
        super().__init__(ports)

    def _number(self, m: Module, offered: Value) -> None:
        """Give each position that is ``offered`` its rank."""
        rank = Signal(len(self.ranks), reset_less=True)
        spent = Signal(reset_less=True)
        with m.If(~self.running):
            m.d.sync += [rank.eq(1), spent.eq(0)]
        with m.Elif(offered):
            m.d.sync += [rank.eq(rank + 1), spent.eq(spent | (rank == self.ranks))]
        m.d.comb += [
            self.positions.valid.eq(self.running & offered & ~spent),
            self.positions.payload.rank.eq(rank),
            self.gap.eq(~offered & ~spent),
        ]
