"""The best of a frame's candidates."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import PipelineSizes
from ....model.designs.chase.selection import least_latency
from ...blocks.logic import delay, register, saturated, wire
from .least import gathered, least


class Ranking(wiring.Component):
    """Completes each checker's set with the position that was located, and keeps the best in order.

    Sets are numbered as the metric's tie rule wants, so the earlier wins a tie. ``starts`` marks a
    frame's first turn. The list follows its last by a clock for the sums, and the selection's own.
    """

    def __init__(
        self,
        sizes: PipelineSizes,
        *,
        subset: StructLayout,
        located: StructLayout,
        best: ArrayLayout,
    ) -> None:
        self._sizes = sizes
        ports = {
            "starts": In(int(sizes.turns > 1)),
            "sets": In(ArrayLayout(subset, sizes.checkers)),
            "located": In(ArrayLayout(located, sizes.checkers)),
            "o": Out(best),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes = self._sizes
        metrics, loads = [], []
        for i, (subset, other) in enumerate(zip(self.sets, self.located, strict=True)):
            total = (subset.metric + Mux(subset.whole, 0, other.magnitude))[: len(subset.metric)]
            exists = subset.whole | other.known & ~subset.barred
            metrics.append(saturated(m, total, ~exists, f"metric{i}"))
            loads.append(register(m, Cat(subset.first, ~subset.whole, other.address), f"load{i}"))
        best = least(m, metrics, loads, sizes.kept, "best")
        if sizes.turns > 1:
            first = delay(m, self.starts, least_latency(sizes.checkers, sizes.kept) + 1, "first")
            count = Signal(range(sizes.turns), reset_less=True)
            turn = wire(m, Mux(first, 0, count), "turn")
            m.d.sync += count.eq(turn + 1)
            best = [each._replace(place=Cat(each.place, turn)) for each in best]
            best = gathered(m, best, sizes.kept, valid=Const(1), first=first, name="so_far")
        for out, each in zip(self.o, best, strict=True):
            p = sizes.rule.p
            m.d.comb += [
                out.metric.eq(each.key),
                out.subset.eq(Cat(each.load[:p], each.place)),
                Cat(out.other, out.address).eq(each.load[p:]),
            ]
        return m
