"""The best candidate so far."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...blocks.logic import chunks, greater, less_wide, pick, register, wire
from ...layouts import Layouts, copy_fields


def _precedes(m: Module, a: Any, b: Any, name: str) -> Value:
    """Whether pattern ``a`` comes strictly before ``b``.

    The owner of the lowest differing rank is first, so the masks change sides.
    """
    ours, theirs = Cat(b.pattern[::-1], a.size, a.weight), Cat(a.pattern[::-1], b.size, b.weight)
    return less_wide(m, ours, theirs, name)


class BestKeeper(wiring.Component):
    """Keeps the hit that comes first in the pattern order, if it is within the limit.

    ``start`` sets the mark at the limit's last pattern; only while ``running`` does it move. The
    candidates of one clock play a knock-out round a clock, and the winner shows one clock later.

    ``unbeatable`` says that no guess of weight ``bound`` or more can win. By the code's distance, a
    rival holds several ranks that the best lacks. While the lightest ``pair`` of free ranks
    outweighs the best, one of those is ``bound`` or more, and the others add a ``lead``.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "start": In(1),
                "running": In(1),
                "limit": In(layouts.limit),
                "i": In(layouts.candidate).array(layouts.config.checkers),
                "bound": In(layouts.weight),
                "pair": In(layouts.weight),
                "unbeatable": Out(1),
                "o": Out(layouts.result),
            }
        )

    def _match(self, m: Module, players: Any, name: str) -> Any:
        winner, *others = players
        for other in others:
            wins = other.hit & (~winner.hit | _precedes(m, other, winner, name))
            winner = Mux(wire(m, wins, f"{name}_wins"), other, winner)
        kept = Signal(self._layouts.candidate, name=name)
        m.d.comb += kept.eq(register(m, Value.cast(winner), f"{name}_winner"))
        m.d.comb += kept.hit.eq(
            register(m, self.running & Cat(each.hit for each in players).any(), f"{name}_hit")
        )
        return kept

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        field = list(self.i)
        while len(field) > 1:
            name = f"round{len(field)}"
            field = [self._match(m, two, f"{name}_{i}") for i, two in enumerate(chunks(field, 2))]
        [candidate] = field

        best = Signal(self._layouts.candidate, reset_less=True)
        layouts = self._layouts
        leads = (Const(layouts.geometry.lead(size)) for size in range(1 << layouts.size))
        reach = wire(m, candidate.weight - pick(leads, candidate.size), "reach")
        safe_from = Signal(len(reach), reset_less=True)  # Its top bit is a sign.
        with m.If(
            self.start | self.running & candidate.hit & ~_precedes(m, best, candidate, "stays")
        ):
            m.d.sync += [best.eq(candidate), best.hit.eq(~self.start)]
            m.d.sync += safe_from.eq(reach)
            with m.If(self.start):
                m.d.sync += copy_fields(best, self.limit)
        passed = greater(m, self.bound, best.weight, "passed")
        early = greater(m, self.bound, safe_from[:-1], "clear") | safe_from[-1]
        early &= greater(m, self.pair, best.weight, "far")
        m.d.comb += self.unbeatable.eq(best.hit & (passed | early))
        m.d.comb += [*copy_fields(self.o, best), self.o.found.eq(best.hit)]
        return m
