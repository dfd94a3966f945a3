"""The parallel constraint-parity units: a whole window is tested on each clock."""

from functools import partial
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from .....model.engines.ordered.sizes import WindowSizes
from ....blocks.logic import below, or_all, register, wire, xor_all
from ....blocks.streams import copy_fields
from .layouts import prefix

_FINE_BITS = 3


def _shift(m: Module, bits: Value, amount: Value, unit: int, width: int, name: str) -> Value:
    """Bits ``amount`` × ``unit`` and up. Long steps go first, so every level is narrower."""
    for level in reversed(range(len(amount))):
        step = unit << level
        kept = width + step - unit
        padded = Cat(bits, Const(0, kept + step))
        bits = wire(m, Mux(amount[level], padded[step:][:kept], padded[:kept]), f"{name}{level}")
    return Cat(bits, Const(0, width))[:width]


class ParityUnits(wiring.Component):
    """Marks the lanes of a window whose pattern meets the constraints and the limit.

    Bit r − 1 of plane b of ``signatures`` is bit b of the signature of rank r. A lane passes if its
    ranks' signatures add up to ``target``. The prefix's share is computed once for the window. Each
    lane has a fixed rank in place 2, and one shifter a plane serves place 1 of all lanes, since the
    top pair's sum is fixed. Signatures of ranks that no lane uses may be unknown.

    With ``barring``, the only plane marks ranks that no lane may hold, and there is no target.
    Lane 0, a single rank, is then left to the checkers, since its column may not have come yet.

    Latency is three clocks, at one window a clock. Nothing follows the ``final`` window.
    """

    def __init__(
        self,
        sizes: WindowSizes,
        *,
        window: StructLayout,
        tested: StructLayout,
        limit: StructLayout,
        planes: int,
        barring: bool = False,
    ) -> None:
        self._sizes, self._planes, self._barring = sizes, planes, barring
        members = {
            "i": In(stream.Signature(window)),
            "limit": In(limit),
            "o": Out(stream.Signature(tested)),
            "signatures": In(ArrayLayout(sizes.ranks, planes)),
            "target": In(planes * (not barring)),
        }
        super().__init__(members)

    def _failing(self, m: Module, plane: int, windows: list[Any]) -> list[Value]:
        """For each tier, the lanes that break one constraint; two clocks after the input."""
        weights, spans = 1 << len(self.limit.weight), self._sizes.tier_spans
        stage = partial(register, m, enable=self.o.ready)
        name = f"plane{plane}"
        join = or_all if self._barring else xor_all
        by_rank = Cat(Const(0, 1), self.signatures[plane], Const(0, weights))

        def at(rank: Value, offset: int = 0) -> Value:
            return by_rank[offset:][: 1 << len(rank)].bit_select(rank, 1)

        # Bit j of ``firsts`` is the signature of the rank total − j.
        extent = max(span[-1] + tier for tier, span in enumerate(spans)) + 1
        falling = by_rank[:weights][::-1]
        coarse, fine = ~windows[0].total[_FINE_BITS:], ~windows[1].total[:_FINE_BITS]
        unit = 1 << _FINE_BITS
        nearby = _shift(m, falling, coarse, unit, extent + unit - 1, f"{name}_coarse")
        firsts = _shift(m, stage(nearby, f"{name}_nearby"), fine, 1, extent, f"{name}_fine")
        firsts = stage(firsts, f"{name}_firsts")

        lower = [at(rank) for rank in prefix(windows[0])]
        target = Const(0) if self._barring else self.target[plane]
        shared = stage(Cat(target, *lower), f"{name}_prefix")
        failing = []
        for tier, span in enumerate(spans):
            third = stage(at(windows[0].third, tier), f"{name}_third{tier}")
            wanted = stage(join([*shared, third]), f"{name}_wanted{tier}")
            seconds = by_rank[span.start : span.stop]
            terms = [seconds, firsts[span.start + tier :][: len(span)], wanted.replicate(len(span))]
            failing.append(join(terms))
        return failing

    def _existing(self, m: Module, window: Any) -> list[Value]:
        """For each tier, the lanes that hold a pattern; one clock after ``window``."""
        ranks, spans = self._sizes.ranks, self._sizes.tier_spans
        stage = partial(register, m, enable=self.o.ready)
        width = max(2 * span[-1] + tier for tier, span in enumerate(spans)) + 1
        # In lane (tier, second) the top ranks are third + tier, second and total − tier − second.
        below_first = stage(below(window.total, width), "below_first")
        single = window.size == 1
        rising = Cat(single, Mux(single, 0, ~below(window.third, width)))
        above_third = stage(rising, "above_third")
        has_third = stage(window.third.any(), "has_third")
        within_n = Const(-1, width)
        if self._sizes.weight > ranks:
            excess = Mux(window.total > ranks, (window.total - ranks).as_unsigned(), 0)
            within_n = stage(~below(excess, width), "within_n")
        return [
            below_first[2 * span.start + tier :: 2][: len(span)]
            & above_third[span.start - tier :][: len(span)]
            & within_n[span.start + tier :][: len(span)]
            & (has_third if tier else Const(1)).replicate(len(span))
            for tier, span in enumerate(spans)
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        limit = self.limit
        stage = partial(register, m, enable=self.o.ready)
        m.d.comb += self.i.ready.eq(self.o.ready)
        windows, valid = [self.i.payload], self.i.valid
        for clock in (1, 2):
            windows.append(stage(windows[-1], f"window_{clock}"))
            valid = stage(valid, f"valid_{clock}", reset=True)

        def identity(payload: Any) -> Value:
            return Cat(payload.weight, payload.size, payload.third, *prefix(payload))

        at_limit = stage(identity(windows[1]) == identity(limit), "at_limit")
        count = len(self._sizes.lanes)
        late = stage(Cat(0, ~below(limit.lane, count - 1)), "past_limit")
        failing = [Cat(self._failing(m, plane, windows)) for plane in range(self._planes)]
        if self._barring:
            failing = [Cat(0, each[1:]) for each in failing]
        lanes = Cat(self._existing(m, windows[1])) & ~or_all([*failing, Mux(at_limit, late, 0)])

        tested = Signal.like(self.o.payload, name="tested")
        ended = Signal()
        m.d.comb += copy_fields(tested, windows[2])
        m.d.comb += [tested.lanes.eq(lanes), tested.final.eq(windows[2].final | at_limit)]
        with m.If(self.o.ready & valid):
            m.d.sync += ended.eq(ended | tested.final)
        m.d.comb += [
            self.o.payload.eq(stage(tested, "out")),
            self.o.valid.eq(stage(valid & ~ended, "out_valid", reset=True)),
        ]
        return m
