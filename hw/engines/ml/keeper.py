"""The best candidate so far, and the bar that it sets."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...blocks.logic import chunks, pick, register, wire
from ...layouts import Layouts
from .leads import leads_layout


class Keeper(wiring.Component):
    """Keeps the earliest candidate of the least metric, and whether a rival is within the gap.

    No second best is kept. A rival that was too close to an earlier best is further from the new
    one than that best itself. ``start`` empties it, and it changes only while ``running``.

    The candidates of one clock are merged pairwise, a level a clock, and show one clock after that.
    With a gap, the other outputs take one more.

    Attributes:
        bar: A candidate of this metric or more cannot change the outcome; until ``set``, none is.
        reach: Nor can one whose guess holds a rank of this magnitude or more.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        self._gap = min(layouts.config.gap, (1 << layouts.metric) - 1)
        super().__init__(
            {
                "start": In(1),
                "running": In(1),
                "leads": In(leads_layout(layouts)),
                "i": In(layouts.candidate).array(layouts.config.checkers),
                "o": Out(layouts.candidate),
                "set": Out(1),
                "bar": Out(layouts.metric + 1),
                "reach": Out(signed(max(layouts.metric, layouts.lead) + 2)),
            }
        )

    def _contest(self, m: Module, old: Any, new: Any, wins: Value) -> Value:
        """Whether the better of two candidates, or the only one, has a rival within the gap."""
        if not self._gap:
            return Const(0)
        close = (old.metric < new.metric + self._gap) & (new.metric < old.metric + self._gap)
        return Mux(wins, new.contested, old.contested) | old.hit & new.hit & close

    def _match(self, m: Module, old: Any, new: Any, name: str) -> Any:
        wins = wire(m, new.hit & (~old.hit | (new.metric < old.metric)), f"{name}_wins")
        kept = Signal(self._layouts.candidate, name=name, reset_less=True)
        m.d.sync += [
            kept.eq(Mux(wins, new, old)),
            kept.hit.eq((old.hit | new.hit) & self.running),
            kept.contested.eq(self._contest(m, old, new, wins)),
        ]
        return kept

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        field, nobody = list(self.i), Signal(self._layouts.candidate)
        while len(field) > 1:
            field = [
                self._match(m, two[0], [*two, nobody][1], f"round{len(field)}_{i}")
                for i, two in enumerate(chunks(field, 2))
            ]
        [new], best = field, Signal(self._layouts.candidate, reset_less=True)

        leads = [*self.leads, *[Const(0)] * ((1 << len(new.size)) - len(self.leads))]
        wins = wire(m, self.running & new.hit & (new.metric < best.metric), "wins")
        reach = register(m, new.metric - pick(leads, new.size), "reach", enable=wins)
        with m.If(wins):
            m.d.sync += best.eq(new)
        with m.If(self.running):
            m.d.sync += best.contested.eq(self._contest(m, best, new, wins))
        with m.If(self.start):
            m.d.sync += [best.hit.eq(0), best.contested.eq(0), best.metric.eq(-1)]

        shown = {"set": best.hit, "bar": best.metric, "reach": reach}
        if self._gap:
            # Once a rival is too close, only a new winner can change the outcome.
            slack = wire(m, Mux(best.contested, 0, self._gap), "slack")
            shown = {
                "set": best.hit & self.running,
                "bar": best.metric + slack,
                "reach": reach + slack,
            }
            shown = {name: register(m, value, f"late_{name}") for name, value in shown.items()}
        m.d.comb += [self.o.eq(best), *(getattr(self, key).eq(each) for key, each in shown.items())]
        return m
