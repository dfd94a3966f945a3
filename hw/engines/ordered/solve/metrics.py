"""Completes each guess with its pivots, and works out where the pattern stands in the order."""

from functools import partial
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from .....model.timing import METRIC_FAN_IN
from ....blocks.logic import delay, one_hot, pick, pipelined_sum, register, select
from ....tables.layouts import ColumnLayouts
from ..patterns.layouts import pattern_mask


class PatternMetrics(wiring.Component):
    """Turns a checked batch of guesses into candidates: whole patterns with weight and size.

    The constraint bits of a guess's syndrome say which rows' pivots flip. An adder tree sums their
    ranks, and another their magnitudes if they have any, while a crossbar puts them in rank
    order. A guess is a hit if its other syndrome bits are zero. Checker 0 holds the empty guess on
    the clock when ``solved`` rises.

    It takes ``clocks``, at a batch a clock. The syndromes come ``soon``, a clock before their
    batch, so that a pivot that stays is its register's reset and takes no LUTs.
    """

    def __init__(
        self,
        columns: ColumnLayouts,
        *,
        checked: StructLayout,
        pivots: StructLayout,
        candidate: StructLayout,
        weight: int,
        clocks: int,
    ) -> None:
        self._p, self._fan_ins = columns.p, [METRIC_FAN_IN] * clocks
        syndromes = checked["syndromes"].shape
        self._weight = weight
        inputs = {"i": In(checked), "soon": In(syndromes), "solved": In(1), "pivots": In(pivots)}
        for name, bits in ("ranks", columns.rank), ("magnitudes", columns.magnitude):
            inputs[name] = In(ArrayLayout(bits, columns.rows))
        super().__init__(inputs | {"o": Out(candidate).array(syndromes.length)})

    def _terms(self, m: Module, flips: Value, pivots: Any, name: str) -> list[Value]:
        costs = (Mux(flip, pivots[row], 0) for row, flip in enumerate(flips))
        return [register(m, each, f"{name}_row{row}") for row, each in enumerate(costs)]

    def _dictated(self, m: Module, flips: Value, ranks: list[Value], name: str) -> Value:
        """A clock later: the mask of the pivots that flip. Two ranks that have a result's top bit
        of ``weight`` would overflow that, so a hit's one such rank needs no crossbar."""
        pivots, top = self.pivots, self._weight - 1
        high = register(m, select((each[top:].any(), each) for each in ranks), f"{name}_high")
        flips, low = register(m, flips, f"{name}_flips"), min(len(pivots.flags), (1 << top) - 1)
        crossed = Cat(pick(flips, row) for row in [*pivots.rows][:low]) if ranks else 0
        crossed &= pivots.flags[:low] & ~(pivots.absent | Const(0, low))
        return Cat(crossed[:low], one_hot(high, len(pivots.flags) + 1)[low + 1 :])

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        batch, p, clocks = self.i.batch, self._p, len(self._fan_ins)
        total = partial(pipelined_sum, m, fan_ins=self._fan_ins, chained=True)
        empty_guess = self.solved & ~register(m, self.solved, "was_solved", reset=True)
        for i, candidate in enumerate(self.o):
            top, syndrome, soon = batch.tops[i], self.i.syndromes[i], self.soon[i][:p]
            ranks = self._terms(m, soon, self.ranks, f"rank{i}")
            weight = total([*ranks, batch.weight], name=f"weight{i}")
            size = total([*syndrome[:p], batch.size], name=f"size{i}", chained=False)
            if len(candidate.metric):
                costs = self._terms(m, soon, self.magnitudes, f"cost{i}")
                m.d.comb += candidate.metric.eq(
                    total([*costs, self.i.metrics[i]], name=f"metric{i}")
                )
            guess = register(m, pattern_mask(batch, top, len(candidate.pattern)), f"guess{i}")
            dictated = self._dictated(m, syndrome[:p], ranks, f"pivots{i}")
            pattern = delay(m, guess | dictated, clocks - 1, f"pattern{i}")
            hit = (top.valid | empty_guess & (i == 0)) & ~syndrome[p:].any()
            hit = delay(m, hit, clocks, f"hit{i}", reset=True)
            m.d.comb += [
                candidate.hit.eq(hit),
                candidate.weight.eq(weight),
                candidate.size.eq(size),
                candidate.pattern.eq(pattern),
            ]
        return m
