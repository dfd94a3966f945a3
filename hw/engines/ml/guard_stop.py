"""Ends a search whose winner is sure to fail the guard."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.timing import SUM_FAN_IN
from ...blocks.logic import delay, greater, pipelined_sum, register, wire
from ...blocks.streams import flow


class GuardStop(wiring.Component):
    """Guesses come by size, and none is lighter than the lowest free ranks. So from some size on,
    no candidate can pass the ``guard``. If the ``best`` then fails it too, the frame is ``refused``
    whatever follows. On noise that spares nearly all of a search.

    It sees the first checker's candidates as they are ``weighed``, ``keeping`` clocks before they
    can show as the best. That one's flips and ranks are added up in ``clocks``, and ``refused``
    takes one more.
    """

    def __init__(
        self,
        *,
        column: StructLayout,
        candidate: StructLayout,
        guard: StructLayout,
        keeping: int,
        clocks: int,
    ) -> None:
        self._keeping, self._clocks = keeping, clocks
        candidates = dict.fromkeys(("weighed", "best"), In(candidate))
        super().__init__(
            {"i": In(flow(column)), "guard": In(guard), **candidates, "refused": Out(1)}
        )

    def _capped(self, rank: Value) -> Value:
        """All ones is above the guard's weight, so no more bits are needed."""
        bits = min(len(rank), len(self.guard.weight))
        return Mux(rank[bits:].any(), (1 << bits) - 1, rank[:bits])

    def _hopeless(self, m: Module, rank: Value) -> Value:
        """Bit i says that no guess of more than i ranks can pass."""
        places, guard = len(self.best.guess), self.guard
        total, came = Signal(len(rank) + places.bit_length()), Signal(places + 1)
        with m.If(self.i.payload.free):
            m.d.sync += [total.eq(total + rank), came.eq(Cat(1, came))]
        heavy, hopeless = wire(m, total > guard.weight, "heavy"), Signal(places)
        for i in range(places):
            with m.If(came[i] & ~came[i + 1]):
                m.d.sync += hopeless[i].eq(heavy & ~greater(m, guard.flips, i, f"allowed{i}"))
        return hopeless

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        column, best, guard = self.i.payload, self.best, self.guard
        rank = wire(m, self._capped(column.rank), "rank")
        pivots = [register(m, rank, f"row{i}", enable=row) for i, row in enumerate(column.row)]
        ranks = [*pivots, *(self._capped(spot.rank) for spot in best.guess)]
        terms = [Mux(flips, each, 0) for flips, each in zip(best.pattern, ranks, strict=True)]
        fan_ins = [SUM_FAN_IN] * self._clocks
        weight = pipelined_sum(m, terms, fan_ins, "weight", chained=True)
        flips = pipelined_sum(m, list(best.pattern), fan_ins, "flips")

        used, past = self.weighed.pattern[len(pivots) :], Signal()
        m.d.sync += past.eq(past | self.weighed.hit & (used & self._hopeless(m, rank)).any())
        past = delay(m, past, self._keeping - 1 + self._clocks, "late", reset=True)
        m.d.sync += self.refused.eq(past & (flips > guard.flips) & (weight > guard.weight))
        return m
