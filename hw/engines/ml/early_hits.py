"""Frames with two or three errors, settled in front of the elimination."""

from itertools import combinations
from typing import Any

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import encode, or_all, pinned, register, select, wire
from ...blocks.streams import flow


class EarlyHits(wiring.Component):
    """Tries each column with every set of up to ``size`` of the ``base`` lowest ranks.

    A rival of such a hit holds other ranks that weigh at least as much as the ``bounded`` ones
    without the set. ``bound`` is the sum of those that have come. The hit wins if it is lighter
    than that, or lies within them and is ``clear`` of ties.

    ``found`` rises ``EARLY_LATENCY`` clocks after the column. ``guess`` then has the hit in the
    places that are ``used``. All hold until the next ``start``.
    """

    def __init__(
        self,
        *,
        column: StructLayout,
        spot: StructLayout,
        bound: int,
        base: int,
        size: int,
        bounded: int,
    ) -> None:
        self._base, self._bounded, ranks = base, bounded, range(1, base + 1)
        self._sets = [each for count in range(size + 1) for each in combinations(ranks, count)]
        ports = {
            "start": In(1),
            "running": In(1),
            "syndrome": In(column["column"].width),
            "i": In(flow(column)),
            "bound": In(bound),
            "clear": In(bounded, init=(1 << bounded) - 1),
            "found": Out(1),
            "used": Out(size + 1),
            "guess": Out(ArrayLayout(spot, size + 1)),
        }
        super().__init__(ports)

    def _hits(self, m: Module, came: dict[int, Value]) -> dict[tuple[int, ...], Value]:
        """A clock after a column: whether it is what each set leaves of the syndrome."""
        column, hits = self.i.payload.column, {}
        left: dict[tuple[int, ...], Value] = {(): self.syndrome}
        for ranks in self._sets:
            name, whole = "".join(map(str, ranks)), came[ranks[-1]] if ranks else Const(1)
            if ranks:
                left[ranks] = register(m, left[ranks[:-1]] ^ column, f"left{name}", enable=~whole)
            hit = self.running & self.i.valid & whole & (column == left[ranks])
            hits[ranks] = register(m, hit, f"hit{name}")
        return hits

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        base, column = self._base, self.i.payload
        if not base:
            return m
        arrived = Signal(self._bounded, reset_less=True)
        with m.If(~self.running):
            m.d.sync += arrived.eq(0)
        with m.Elif(self.i.valid):
            m.d.sync += arrived.eq(Cat(1, arrived))
        came = dict(enumerate(arrived, 1))
        low = {r: register(m, column, f"rank{r}", enable=~came[r]) for r in range(1, base + 1)}
        hits, last = self._hits(m, came), register(m, column, "last")

        # The heaviest set of a size stands for them all, so no sum waits for the hit. It counts
        # twice: in the hit, and as missing from the bound.
        within, heaviest = register(m, ~arrived[-1], "within"), Const(0)
        sure, lighter = [], []
        for size in range(len(self.used)):
            if size:
                heaviest = register(m, heaviest + low[base + 1 - size].magnitude, f"set{size}")
            least = register(m, column.magnitude + 2 * heaviest, f"least{size}")
            hit = Cat(each for ranks, each in hits.items() if len(ranks) == size).any()
            # A rival holds ``bounded`` − size other ranks, and size + 1 of them match the hit's.
            clear = register(m, self.clear[self._bounded - 2 * size - 1], f"clear{size}")
            sure.append(hit & within & clear)
            beyond = pinned(m, self.running & hit & ~within, f"beyond{size}")
            lighter.append(beyond & (least < self.bound))

        def place(i: int) -> tuple[Value, Value]:
            members = [(hit, ranks[-i]) for ranks, hit in hits.items() if len(ranks) >= i]
            holds = Cat(or_all(hit for hit, each in members if each == rank) for rank in low)
            holds = wire(m, holds, f"place{i}_holds")
            position = select(zip(holds, (each.position for each in low.values()), strict=True))
            rank = Cat(encode(holds, [*low]), Const(0, len(last.rank)))[: len(last.rank)]
            return holds.any(), Cat(position, rank)

        used, spots = zip(*map(place, range(1, len(self.used))), strict=True)
        found = Signal(reset_less=True)
        # As gates, since the way to a flip-flop's enable is longer than that to its input.
        known = pinned(m, found | self.running & or_all(sure), "known")
        m.d.sync += found.eq(~self.start & (known | or_all(lighter)))
        m.d.comb += [
            self.found.eq(found),
            self.used.eq(Cat(1, register(m, Cat(used), "used", enable=~found))),
            self.guess.eq(
                register(m, Cat(last.position, last.rank, *spots), "guess", enable=~found)
            ),
        ]
        return m
