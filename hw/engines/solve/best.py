"""The best candidates so far."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...blocks.logic import chunks, greater, less_wide, pick, register, wire
from ...layouts import Layouts, copy_fields


def _precedes(m: Module, a: Any, b: Any, name: str) -> Value:
    """Whether candidate ``a`` is strictly the better: by metric, if any, then in pattern order.

    The owner of the lowest differing rank is first, so the masks change sides.
    """
    ours = Cat(b.pattern[::-1], a.size, a.weight, a.metric)
    return less_wide(m, ours, Cat(a.pattern[::-1], b.size, b.weight, b.metric), name)


def _merged(old: Sequence[Any], new: Sequence[Any], wins: list[list[Value]], place: int) -> Value:
    """One entry of the merger of two sorted lists; ``wins[j][i]`` puts new j in front of old i."""

    def choose(i: int, j: int) -> Value:
        # Just i old and j new entries may come first, if no more than i old ones do.
        if j == len(new):
            return Value.cast(old[i])
        fewer = Mux(wins[j][i - 1], choose(i - 1, j + 1), new[j]) if i else Value.cast(new[j])
        return Mux(wins[j][i], fewer, old[i]) if i < len(old) else fewer

    return choose(min(place, len(old)), max(0, place - len(old)))


class BestKeeper(wiring.Component):
    """Keeps a sorted list of the best hits: one, or several for soft output.

    ``start`` empties it; only while ``running`` does it change. Under the logistic metric a hit
    must be within the limit. The candidates of one clock are merged pairwise, a level a clock, and
    show one clock after that. ``bound`` is the weight of the guesses at the last level, or the
    least of those to come, and ``unbeatable`` says that they need not be tried.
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

    def _match(self, m: Module, lists: Sequence[list[Any]], name: str) -> list[Any]:
        """The best of one or two lists, a clock later."""
        old, new = [*lists, []][:2]
        wins = [
            [b.hit & (~a.hit | _precedes(m, b, a, f"{name}_{j}_{i}")) for i, a in enumerate(old)]
            for j, b in enumerate(new)
        ]
        merged = []
        for place in range(min(len(old) + len(new), self._layouts.config.kept)):
            chosen = self._layouts.candidate(wire(m, _merged(old, new, wins, place), name))
            merged.append(kept := Signal.like(chosen, name=f"{name}_kept{place}", reset_less=True))
            m.d.sync += [kept.eq(chosen), kept.hit.eq(chosen.hit & self.running)]
        return merged

    def _stop(self, m: Module, best: Any, candidate: Any, replaced: Value) -> Value:
        """Whether the search may end, given a ``best`` that is a hit."""
        layouts, config = self._layouts, self._layouts.config
        if layouts.by_llr:  # The margin is part of the definition.
            reach = candidate.weight + min(config.stop_margin, config.limit.weight)
            return greater(m, self.bound, register(m, reach, "reach", enable=replaced), "passed")
        # By the code's distance, a rival holds several ranks that the best lacks. While the
        # lightest pair outweighs the best, one is ``bound`` or more, and the rest add a lead.
        leads = (Const(layouts.geometry.lead(size)) for size in range(1 << layouts.size))
        reach = register(
            m, candidate.weight - pick(leads, candidate.size), "reach", enable=replaced
        )
        early = greater(m, self.bound, reach[:-1], "clear") | reach[-1]
        early &= greater(m, self.pair, best.weight, "far")
        return greater(m, self.bound, best.weight, "passed") | early

    def _show(self, m: Module, best: Any, *rivals: Any) -> None:
        m.d.comb += [*copy_fields(self.o, best), self.o.found.eq(best.hit)]
        for i, rival in enumerate(rivals):
            gap, shown = wire(m, rival.metric - best.metric, f"gap{i}"), self.o.gaps[i]
            m.d.comb += [
                self.o.rivals[i].eq(Mux(rival.hit, rival.pattern, 0)),
                shown.found.eq(rival.hit),
                shown.gap.eq(Mux(gap[len(shown.gap) :].any(), -1, gap)),
            ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, config = self._layouts, self._layouts.config
        field = [[candidate] for candidate in self.i]
        while len(field) > 1:
            name = f"round{len(field)}"
            field = [self._match(m, two, f"{name}_{i}") for i, two in enumerate(chunks(field, 2))]
        [new] = field

        # An empty place holds a mark that every allowed hit beats.
        kept = [
            Signal(layouts.candidate, name=f"best{i}", reset_less=True) for i in range(config.kept)
        ]
        counts = self.running & ~self.unbeatable if layouts.by_llr else self.running
        wins = [
            [
                wire(m, counts & b.hit & ~_precedes(m, a, b, f"stays{j}_{i}"), f"wins{j}_{i}")
                for i, a in enumerate(kept)
            ]
            for j, b in enumerate(new)
        ]
        for place, entry in enumerate(kept):
            # Nothing changes unless the best newcomer wins here, so only the enable waits for that.
            given = [[Const(1) if i == place else won for i, won in enumerate(wins[0])], *wins[1:]]
            with m.If(self.start | wins[0][place]):
                m.d.sync += entry.eq(_merged(kept, new, given, place))
                with m.If(self.start):
                    m.d.sync += [
                        *copy_fields(entry, self.limit),
                        entry.metric.eq(-1),
                        entry.hit.eq(0),
                    ]
        if not config.soft_output:
            stop = self._stop(m, kept[0], new[0], self.start | wins[0][0])
            m.d.comb += self.unbeatable.eq(kept[0].hit & stop)
        self._show(m, *kept)
        return m
