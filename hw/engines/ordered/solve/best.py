"""The best candidates so far."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....blocks.logic import chunks, greater, less_wide, pick, pinned, wire
from ....blocks.streams import copy_fields


def candidate_layout(*, metric: int, weight: int, size: int, ranks: int) -> StructLayout:
    """A whole pattern. A metric of all ones is above any, and marks an empty place in the list."""
    return StructLayout(
        {"hit": 1, "metric": metric, "weight": weight, "size": size, "pattern": ranks}
    )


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


class BestHits(wiring.Component):
    """Keeps a sorted list of the best hits: one, or several for soft output.

    ``start`` empties it; only while ``running`` does it change. A hit without a metric must be
    within the ``limit``. The candidates of one clock are merged pairwise, a level a clock, and
    show one clock after that. ``bound`` is the weight of the guesses that reach the last level
    on the next clock, or the least of those to come. ``unbeatable`` then says that they need not be
    tried, which here it never does. It is a flip-flop, since the whole core waits for it.
    """

    def __init__(
        self, *, candidate: StructLayout, result: StructLayout, limit: StructLayout, checkers: int
    ) -> None:
        self._candidate, self._kept = candidate, 1 + result["rivals"].shape.length
        ports = {
            "start": In(1),
            "running": In(1),
            "limit": In(limit),
            "i": In(candidate).array(checkers),
            "bound": In(limit["weight"].width),
            "pair": In(limit["weight"].width),
            "unbeatable": Out(1),
            "o": Out(result),
        }
        super().__init__(ports)

    def _match(self, m: Module, lists: Sequence[list[Any]], name: str) -> list[Any]:
        """The best of one or two lists, a clock later."""
        old, new = [*lists, []][:2]
        wins = [
            [b.hit & (~a.hit | _precedes(m, b, a, f"{name}_{j}_{i}")) for i, a in enumerate(old)]
            for j, b in enumerate(new)
        ]
        merged = []
        for place in range(min(len(old) + len(new), self._kept)):
            chosen = self._candidate(wire(m, _merged(old, new, wins, place), name))
            merged.append(kept := Signal.like(chosen, name=f"{name}_kept{place}", reset_less=True))
            with m.If(self.running):
                m.d.sync += kept.eq(chosen)
            with m.If(self.start):
                m.d.sync += kept.hit.eq(0)
        return merged

    def _stop(self, m: Module, size: Value, weight: Value) -> Value:
        """Whether the search may end on the next clock, if the best hit is then of this size and
        weight."""
        return Const(0)

    @property
    def _counts(self) -> Value:
        """Whether this clock's candidates take part."""
        return self.running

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
        field = [[candidate] for candidate in self.i]
        while len(field) > 1:
            name = f"round{len(field)}"
            field = [self._match(m, two, f"{name}_{i}") for i, two in enumerate(chunks(field, 2))]
        [new] = field

        # An empty place holds a mark that every allowed hit beats.
        kept = [
            Signal(self._candidate, name=f"best{i}", reset_less=True) for i in range(self._kept)
        ]
        # One LUT is to join each with the carry chains.
        counts = [pinned(m, self._counts & each.hit, "counts") for each in new]
        wins = [
            [pinned(m, counted & ~_precedes(m, a, b, "stays"), "wins") for a in kept]
            for counted, b in zip(counts, new, strict=True)
        ]
        for place, entry in enumerate(kept):
            # Nothing changes unless the best newcomer wins here, so only the enable waits for that.
            given = [[Const(1) if i == place else won for i, won in enumerate(wins[0])], *wins[1:]]
            with m.If(wins[0][place]):
                m.d.sync += entry.eq(_merged(kept, new, given, place))
            with m.If(self.start):
                m.d.sync += [*copy_fields(entry, self.limit), entry.metric.eq(-1), entry.hit.eq(0)]
        bits = len(self.o.weight)
        old, won = (self._stop(m, x.size, x.weight[:bits]) for x in (kept[0], new[0]))
        stops = Mux(self.running, kept[0].hit & old, self.unbeatable)
        stops = pinned(m, Cat(stops & ~self.start, won), "stops")
        m.d.sync += self.unbeatable.eq(Mux(wins[0][0], stops[1], stops[0]))
        self._show(m, *kept)
        return m


class EarliestHit(BestHits):
    """Stops when no guess to come can give an earlier pattern. Entry t of ``rival_weights`` is the
    least that a rival of a hit of t ranks weighs, less any one rank."""

    def __init__(self, *, rival_weights: Sequence[int], **layouts: Any) -> None:
        self._rival_weights = rival_weights
        super().__init__(**layouts)

    def _stop(self, m: Module, size: Value, weight: Value) -> Value:
        # By the code's distance, a rival holds several ranks that the best lacks. While the
        # lightest pair outweighs the best, one is ``bound`` or more, and the rest add theirs.
        rest = pick(map(Const, self._rival_weights), size)
        far = pinned(m, greater(m, self.pair, weight, "far"), "far")
        ahead = wire(m, weight - self.bound, "ahead")
        if not any(self._rival_weights):
            return ahead[-1]
        return ahead[-1] | far & greater(m, rest, ahead[:-1], "outweighs")


class HitWithMargin(BestHits):
    """Stops ``margin`` past the best candidate's weight. That is part of the metric's definition,
    so later candidates must not count."""

    def __init__(self, *, margin: int, **layouts: Any) -> None:
        self._margin = margin
        super().__init__(**layouts)

    def _stop(self, m: Module, size: Value, weight: Value) -> Value:
        return self.bound - self._margin > weight

    @property
    def _counts(self) -> Value:
        return self.running & ~self.unbeatable
