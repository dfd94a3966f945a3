"""The outer loops of the pattern order: logistic weight, then size."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....blocks.logic import greater, wire


class ClassCounter(wiring.Component):
    """Counts through the classes of patterns, one a clock and without end, once ``start`` is high.

    Patterns use no rank below ``lowest``, and entry m − 1 of ``lightest`` is the least that m ranks
    can weigh. With ``alternate``, only even sizes are counted if ``even``, else only odd ones:
    patterns that break the all-ones constraint are never generated.

    With ``from_pairs`` the count begins at the weight of the lightest pair, and without ``singles``
    it leaves out single ranks. Whoever asks for that counts those by itself.
    """

    def __init__(
        self, classes: StructLayout, *, places: int, from_pairs: bool, singles: bool
    ) -> None:
        self._from_pairs, self._singles, weight = from_pairs, singles, classes["weight"].width
        ports = {
            "start": In(1),
            "lowest": In(weight, init=1),
            "lightest": In(ArrayLayout(weight, places)),
            "alternate": In(1),
            "even": In(1),
            "o": Out(stream.Signature(classes)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        places = len(self.lightest)
        now = Signal.like(self.o.payload, name="now", reset_less=True)
        m.d.comb += self.o.payload.eq(now)
        even = wire(m, self.alternate & self.even, "even_sizes")

        next_weight = Signal(len(now.weight), reset_less=True)
        # Bit i: the size i + 1 above the present one also fits in this weight.
        larger = Signal(places, reset_less=True)
        fits = Cat(
            ~greater(m, self.lightest[i], next_weight, f"too_heavy{i + 1}")
            for i in range(1, places)
        )
        more = Mux(self.alternate, larger[1], larger[0])

        # Each weight opens with one rank or with two, of this least weight.
        pairs = even if self._singles else Const(1)
        least, ceiling = Mux(even, 3, self.lowest), Mux(even, 3, self.lowest + 1)
        if not self._singles:
            least, ceiling = Cat(1, self.lowest), self.lowest + 2

        def open_weight(weight: Any, slack: Any) -> list[Any]:
            return [
                now.weight.eq(weight),
                next_weight.eq(weight + 1),
                now.size.eq(Mux(pairs, 2, 1)),
                now.slack.eq(slack),
                now.ceiling.eq(ceiling),
            ]

        with m.If(~self.o.valid):
            if self._from_pairs:
                first = self.lightest[1]
                m.d.sync += [*open_weight(first, first - least), larger.eq(~pairs)]
            else:
                m.d.sync += [*open_weight(wire(m, least, "first_weight"), 0), larger.eq(0)]
            m.d.sync += self.o.valid.eq(self.start)
        with m.Elif(self.o.ready):
            with m.If(more):
                step = wire(m, Mux(self.alternate, 2, 1), "step")
                m.d.sync += [
                    now.size.eq(now.size + step),
                    now.slack.eq(now.slack - Mux(self.alternate, Cat(1, now.ceiling), now.ceiling)),
                    now.ceiling.eq(now.ceiling + step),
                    larger.eq(Mux(self.alternate, larger[2:], larger[1:])),
                ]
            with m.Else():
                m.d.sync += open_weight(next_weight, next_weight - least)
                m.d.sync += larger.eq(Mux(pairs, fits[1:], fits))
        return m
