"""When the ``ml`` engine may stop."""

from typing import Any

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ....model.geometry import FETCH_LATENCY
from ...blocks.logic import delay, wire
from ...layouts import Layouts


class Judge(wiring.Component):
    """Says when the single ranks are settled, and then whether the search is ``done`` or must try
    ``larger`` guesses.

    Free ranks come in order of magnitude, so the last one kept bounds all the others. Once that is
    out of ``reach``, neither they nor a guess that holds one can matter. The ranks before them may
    still, if their lightest ``pair`` is below the ``bar``. Both outputs are flip-flops.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "step": In(layouts.step),
                "verdict": In(layouts.verdict),
                "floor": In(layouts.magnitude),
                "pair": In(layouts.magnitude + 1),
                "has_pair": In(1),
                "set": In(1),
                "bar": In(layouts.metric + 1),
                "reach": In(signed(max(layouts.metric, layouts.lead) + 2)),
                "larger": Out(1),
                "done": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, step, places = self._layouts, self.step, self._layouts.geometry.guess_places
        weighing = layouts.geometry.result_latency - 1
        single, spent, final = (
            delay(m, flag, FETCH_LATENCY + weighing, name, reset=True)
            for name, flag in (
                ("single", step.valid[0] & ~step.used.any()),
                ("spent", step.spent),
                ("final", step.final),
            )
        )
        magnitude = delay(m, self.verdict.own[: layouts.magnitude], weighing, "magnitude")
        kept, has_kept = Signal(layouts.magnitude, reset_less=True), Signal()
        with m.If(single):
            m.d.sync += [kept.eq(magnitude), has_kept.eq(1)]
        bound = Mux(has_kept, kept, self.floor)
        settled = wire(m, self.set & ((bound >= self.reach) | (places == 0)) | spent, "settled")
        pairs = wire(m, self.has_pair & (self.pair < self.bar) & (places > 1), "pairs")
        m.d.sync += [self.larger.eq(settled & pairs), self.done.eq(final | settled & ~pairs)]
        return m
