"""Completes each guess with its pivots, and adds up the magnitudes."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....model.engines.ml.sizes import FETCH_LATENCY
from ....model.timing import METRIC_FAN_IN
from ...blocks.logic import bits_for, delay, one_hot, pipelined_sum, register, wire
from ...blocks.storage import ram
from ...blocks.streams import flow
from ...tables.layouts import ColumnLayouts
from .enumerator import prefix_sums
from .links import reaches


class MetricUnit(wiring.Component):
    """Keeps the free columns by name, in a table for each checker, and weighs the enumerator's
    steps.

    A step that ``extends`` the prefix adds a column to it. Any other adds one to the prefix and the
    target, which gives the pivots that flip. ``FETCH_LATENCY`` clocks after the step, the
    first guess's ``own`` magnitudes give its ``verdict``. The candidates come ``clocks`` after
    that. The first ``light`` rows count apart from their sizes. Checker 0 takes the empty guess on
    the clock when ``solved`` rises, before the first step. It is ``crowded`` beside other cores, or
    a screen.
    """

    def __init__(
        self,
        layouts: ColumnLayouts,
        *,
        step: StructLayout,
        verdict: StructLayout,
        candidate: StructLayout,
        threshold: StructLayout,
        names: int,
        light: int,
        clocks: int,
        crowded: bool = False,
    ) -> None:
        self._clocks, self._names, self._light, self._crowded = clocks, names, light, crowded
        spot = candidate["guess"].shape.elem_shape
        self._entry = StructLayout(
            {"column": layouts.column, "magnitude": layouts.magnitude, "spot": spot}
        )
        ports = {
            "columns": In(flow(layouts.eliminated)),
            "known": In(verdict["name"].width),
            "target": In(layouts.column),
            "solved": In(1),
            "magnitudes": In(ArrayLayout(layouts.magnitude, layouts.rows)),
            "i": In(step),
            "threshold": In(threshold),
            "verdict": Out(verdict),
            "own": Out(layouts.magnitude),
            "o": Out(candidate).array(step["valid"].width),
        }
        super().__init__(ports)

    def _entries(self, m: Module) -> list[Any]:
        """Each checker's column, two clocks after the step; 0 if it has none."""
        step, column, bits = self.i, self.columns.payload, bits_for(self._names - 1)
        kept = Cat(column.column, column.magnitude, column.position, column.rank)
        write = (column.free, self.known[:bits], kept)
        entries = []
        for i, name in enumerate(step.names):
            entry = ram(
                m, f"table{i}", write=write, read=name[:bits], depth=self._names, block=True
            )
            wanted = register(m, step.valid[i] | step.extends & (i == 0), f"wanted{i}", reset=True)
            entries.append(self._entry(register(m, Mux(wanted, entry, 0), f"entry{i}")))
        return entries

    def _cost(self, stay: Value, magnitude: Value) -> Value:
        """A multiplexer becomes the flip-flops' reset, and takes no LUTs. But a tile has only two
        resets, so in a crowd those flip-flops end up far from their adders."""
        if self._crowded:
            return magnitude & ~stay.replicate(len(magnitude))
        return Mux(stay, 0, magnitude)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        entries, light = self._entries(m), self._light
        fan_ins = [METRIC_FAN_IN] * self._clocks
        early = delay(m, self.i, FETCH_LATENCY - 1, "early", reset=True)
        step = register(m, early, "step", reset=True)

        prefix, spent = prefix_sums(
            m, early, column=entries[0].column, magnitude=entries[0].magnitude
        )
        # The places are read from the last to the first, so their spots shift into place.
        spots = [delay(m, e.spot, self._clocks + 1, f"spot{i}") for i, e in enumerate(entries)]
        lower = Signal(spots[0].shape().size * len(step.used), reset_less=True)
        with m.If(delay(m, step.extends, self._clocks, "extends")):
            m.d.sync += lower.eq(Cat(spots[0], lower))
        empty_guess = self.solved & ~register(m, self.solved, "was_solved", reset=True)
        for i, (entry, candidate) in enumerate(zip(entries, self.o, strict=True)):
            stays = wire(m, ~(self.target ^ prefix ^ entry.column), f"stays{i}")
            own = register(m, (spent + entry.magnitude)[: len(spent)], f"own{i}")
            costs = [
                register(m, self._cost(stay, magnitude), f"cost{i}_{row}")
                for row, (stay, magnitude) in enumerate(zip(stays, self.magnitudes, strict=True))
            ]
            pattern = Cat(~stays[light:], early.valid[i], early.used)
            size = pipelined_sum(m, list(pattern), [*fan_ins[1:], len(pattern)], f"size{i}")
            hit = step.valid[i] | empty_guess & (i == 0)
            m.d.comb += [
                candidate.metric.eq(
                    pipelined_sum(m, [*costs, own], fan_ins, f"metric{i}", chained=True)
                ),
                candidate.light.eq(
                    pipelined_sum(m, costs[:light], fan_ins, f"light{i}", chained=True)
                    if light
                    else 0
                ),
                candidate.size.eq(register(m, one_hot(size, len(candidate.size)), f"sized{i}")),
                candidate.pattern.eq(
                    Cat(
                        ~delay(m, stays, len(fan_ins) + 1, f"stayed{i}"),
                        delay(m, Cat(step.valid[i], step.used), len(fan_ins), f"used{i}"),
                    )
                ),
                candidate.guess.eq(Cat(spots[i], lower)),
                candidate.hit.eq(delay(m, hit, len(fan_ins), f"hit{i}", reset=True)),
            ]
            if i == 0:
                pair = register(m, early.used == 1, "pair") if len(step.used) else 0
                limit = self.threshold
                heavy = reaches(own, limit, "metric") | pair & reaches(own, limit, "pair")
                m.d.comb += self.verdict.eq(Cat(step.opens, step.valid[0], step.names[0], heavy))
                m.d.comb += self.own.eq(own)
        return m
