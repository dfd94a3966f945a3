"""When the ``ml`` engine may stop."""

from typing import Any

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.engines.ml.sizes import FETCH_LATENCY
from ...blocks.logic import delay, wire
from .links import reaches


class Termination(wiring.Component):
    """Says when the single ranks are settled, and then whether the search is ``done`` or must try
    ``larger`` guesses.

    Free ranks come in order of magnitude, so the last one kept bounds all the others. Once that is
    past the ``threshold``, neither they nor a guess that holds one can matter. The ranks before
    them may still, if their lightest pair is below it. A frame that is ``refused`` is done too.
    Both outputs are flip-flops.

    A guess has up to ``places`` ranks, and is kept ``weighing`` clocks after its ``own``
    magnitudes.
    """

    def __init__(
        self,
        *,
        step: StructLayout,
        indexer: StructLayout,
        threshold: StructLayout,
        places: int,
        weighing: int,
    ) -> None:
        self._places, self._weighing = places, weighing
        inputs = {
            "step": In(step),
            "own": In(indexer["floor"].width),
            "indexer": In(indexer),
            "threshold": In(threshold),
        }
        super().__init__(inputs | {"refused": In(1), "larger": Out(1), "done": Out(1)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        step, indexer, threshold = self.step, self.indexer, self.threshold
        places, weighing = self._places, self._weighing
        single, spent, final = (
            delay(m, flag, FETCH_LATENCY + weighing, name, reset=True)
            for name, flag in (
                ("single", step.valid[0] & ~step.used.any()),
                ("spent", step.spent),
                ("final", step.final),
            )
        )
        magnitude = delay(m, self.own, weighing, "magnitude")
        kept, has_kept = Signal(len(indexer.floor), reset_less=True), Signal()
        with m.If(single):
            m.d.sync += [kept.eq(magnitude), has_kept.eq(1)]
        bound = Mux(has_kept, kept, indexer.floor)
        past = reaches(bound, threshold, "magnitude") | (places == 0)
        settled = wire(m, threshold.set & past | spent, "settled")
        pairs = indexer.has_pair & ~reaches(indexer.pair, threshold, "pair") & (places > 1)
        pairs = wire(m, pairs, "pairs")
        done = final | self.refused | settled & ~pairs
        m.d.sync += [self.larger.eq(settled & pairs), self.done.eq(done)]
        return m
