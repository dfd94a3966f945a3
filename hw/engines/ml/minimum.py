"""The best candidate so far, and the threshold that it sets."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import chunks, pinned, register, select, wire
from .links import threshold_layout


class Minimum(wiring.Component):
    """Keeps the earliest candidate of the least metric, and whether a rival is within the gap.

    No second best is kept. A rival that was too close to an earlier best is further from the new
    one than that best itself. ``start`` empties it, and it changes only while ``running``.

    The candidates of one clock are merged pairwise, a level a clock, and show one clock after that.
    With a gap above 1, the ``threshold`` takes one more.
    """

    def __init__(
        self, *, candidate: StructLayout, bounds: ArrayLayout, checkers: int, gap: int
    ) -> None:
        self._candidate, metric = candidate, candidate["metric"].width
        self._gap = min(gap, (1 << metric) - 1)
        ports = {
            "start": In(1),
            "running": In(1),
            "bounds": In(bounds),
            "i": In(candidate).array(checkers),
            "o": Out(candidate),
            "threshold": Out(threshold_layout(metric=metric, bound=bounds.elem_shape)),
        }
        super().__init__(ports)

    def _contest(self, m: Module, old: Any, new: Any, wins: Value) -> Value:
        """Whether the better of two candidates, or the only one, has a rival within the gap."""
        if not self._gap:
            return Const(0)
        close = (old.metric < new.metric + self._gap) & (new.metric < old.metric + self._gap)
        if self._gap == 1:  # The same, without adders.
            close = old.metric == new.metric
        return Mux(wins, new.contested, old.contested) | old.hit & new.hit & close

    def _match(self, m: Module, old: Any, new: Any, name: str) -> Any:
        wins = wire(m, new.hit & (~old.hit | (new.metric < old.metric)), f"{name}_wins")
        kept = Signal(self._candidate, name=name, reset_less=True)
        m.d.sync += [
            kept.eq(Mux(wins, new, old)),
            kept.hit.eq((old.hit | new.hit) & self.running),
            kept.contested.eq(self._contest(m, old, new, wins)),
        ]
        return kept

    def _bounded(self, m: Module, new: Any, best: Any, wins: Value) -> dict[str, Value]:
        """The best metric less its bounds. Its light pivots can take those down to 0."""
        padded = pinned(m, new.metric + new.light, "padded") if len(new.light) else new.metric
        limits = dict.fromkeys(("magnitude", "pair"), best.metric)
        for guessed, name in enumerate([*limits][: len(self.bounds)]):
            bound = select(zip(new.size, [*self.bounds][guessed:], strict=False))
            bound = wire(m, bound, f"{name}_bound")
            # As gates, or its top bits would get a reset, which is slower to reach.
            spent = (bound - new.light)[-1].as_signed()
            limit = spent & new.metric | ~spent & padded - bound
            limits[name] = register(m, limit, name, enable=wins)
        return limits

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        field, nobody = list(self.i), Signal(self._candidate)
        while len(field) > 1:
            field = [
                self._match(m, two[0], [*two, nobody][1], f"round{len(field)}_{i}")
                for i, two in enumerate(chunks(field, 2))
            ]
        [new], best = field, Signal(self._candidate, reset_less=True)

        wins = wire(m, self.running & new.hit & (new.metric < best.metric), "wins")
        limits = {"metric": best.metric, **self._bounded(m, new, best, wins)}
        with m.If(wins):
            m.d.sync += best.eq(new)
        with m.If(self.running):
            m.d.sync += best.contested.eq(self._contest(m, best, new, wins))
        with m.If(self.start):
            m.d.sync += [best.hit.eq(0), best.contested.eq(0), best.metric.eq(-1)]

        is_set = best.hit
        # Once a rival is too close, only a new winner can change the outcome.
        m.d.comb += self.threshold.strict.eq(~best.contested & (self._gap == 1))
        if self._gap > 1:
            slack = wire(m, Mux(best.contested, 0, self._gap), "slack")
            is_set = register(m, best.hit & self.running, "late_set")
            limits = {name: register(m, limits[name] + slack, f"late_{name}") for name in limits}
        m.d.comb += [
            self.threshold.set.eq(is_set),
            *(self.threshold[name].eq(limits[name]) for name in limits),
        ]
        m.d.comb += self.o.eq(best)
        return m
