"""Completes each guess with its pivots, and works out where the pattern stands in the order."""

from typing import Any

from amaranth import Cat, Const, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ....model.geometry import WEIGH_FAN_IN
from ...blocks.logic import delay, pick, pipelined_sum, register
from ...layouts import Layouts
from ...patterns.pipeline import pattern_mask


class Weigher(wiring.Component):
    """Turns a checked batch of guesses into candidates: whole patterns with weight and size.

    The constraint bits of a guess's syndrome say which rows' pivots flip. An adder tree sums their
    ranks, and another their magnitudes for the ``llr`` metric, while a crossbar puts them in rank
    order. A guess is a hit if its other syndrome bits are zero. Checker 0 holds the empty guess on
    the clock when ``solved`` rises.

    Latency is ``weigh_latency`` clocks, at a batch a clock.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "i": In(layouts.checked),
                "solved": In(1),
                "pivots": In(layouts.pivots),
                "o": Out(layouts.candidate).array(layouts.config.checkers),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, batch, pivots = self._layouts, self.i.batch, self.pivots
        p, clocks = layouts.config.p, layouts.geometry.weigh_latency
        fan_ins = [WEIGH_FAN_IN] * clocks
        empty_guess = self.solved & ~register(m, self.solved, "was_solved", reset=True)
        for i, candidate in enumerate(self.o):
            top, syndrome = batch.tops[i], self.i.syndromes[i]
            flips = syndrome[:p]
            ranks = [Mux(flips[row], pivots.ranks[row], 0) for row in range(p)]
            weight = pipelined_sum(m, [*ranks, batch.weight], fan_ins, f"weight{i}")
            size = pipelined_sum(m, [*flips, batch.size], fan_ins, f"size{i}")
            if layouts.by_llr:
                costs = [Mux(flips[row], pivots.magnitudes[row], 0) for row in range(p)]
                metric = pipelined_sum(m, [*costs, self.i.metrics[i]], fan_ins, f"metric{i}")
                m.d.comb += candidate.metric.eq(metric)

            guess = register(m, pattern_mask(layouts, batch, top), f"guess{i}")
            dictated = Const(0)
            if p:
                flips = register(m, flips, f"flips{i}")
                present = ~(pivots.absent | Const(0, len(pivots.flags)))
                dictated = pivots.flags & present & Cat(pick(flips, row) for row in pivots.rows)
            pattern = delay(m, guess | dictated, clocks - 1, f"pattern{i}")
            hit = (top.valid | empty_guess & (i == 0)) & ~syndrome[p:].any()
            hit = delay(m, hit, clocks, f"hit{i}", reset=True)
            m.d.comb += [
                candidate.hit.eq(hit & ~weight[layouts.candidate_weight :].any()),
                candidate.weight.eq(weight),
                candidate.size.eq(size),
                candidate.pattern.eq(pattern),
            ]
        return m
