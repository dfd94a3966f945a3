"""The full-width syndrome checkers."""

import operator
from collections.abc import Iterable
from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.engines.ordered.sizes import CHECK_LATENCY
from ....blocks.logic import delay, register, tree, xor_all
from ....blocks.storage import ram
from ....blocks.streams import flow
from .layouts import prefix


class Checkers(wiring.Component):
    """Adds the columns of each pattern's ranks to ``syndrome``, and sums their magnitudes.

    Every place has its own table of columns, no deeper than the ranks it can hold. The prefix's
    tables and partial syndrome serve all checkers. A column can be used two clocks after it
    came. Rank 0 can be used from the second clock after a reset.

    No pattern may end in a rank that is ``barred``. The keywords are widths. It takes
    ``CHECK_LATENCY`` clocks, at one batch a clock. The syndromes show on ``soon`` a clock before.
    """

    def __init__(
        self, checked: StructLayout, *, rank: int, magnitude: int = 0, barred: int = 0
    ) -> None:
        column, self._metric = (checked[each].shape.elem_shape for each in ("syndromes", "metrics"))
        self._stored = StructLayout({"column": column, "magnitude": magnitude, "barred": barred})
        ports = {
            "columns": In(flow(StructLayout({"rank": rank, **self._stored.members}))),
            "syndrome": In(column),
            "i": In(flow(checked["batch"].shape)),
            "o": Out(flow(checked)),
            "soon": Out(checked["syndromes"].shape),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        batch = self.i.payload
        # A reset writes the zero column of rank 0, so the tables need no initial contents. Nothing
        # else may write it: unused places read it on every clock.
        entry, writing = register(m, self.columns.payload, "entry", reset=True), Signal(init=1)
        m.d.sync += writing.eq(self.columns.valid)

        def look_up(rank: Value, name: str) -> Any:
            stored = Cat(entry.column, entry.magnitude, entry.barred)
            write = (writing & ~entry.rank[len(rank) :].any(), entry.rank, stored)
            return self._stored(ram(m, name, write=write, read=rank))

        def added(entries: list[Any], name: str) -> Any:
            return register(m, xor_all(x.column for x in entries), name)

        def summed(magnitudes: Iterable[Value]) -> Value:
            return tree(operator.add, magnitudes)[: self._metric]

        shared = [look_up(x, f"place{k}") for k, x in enumerate(prefix(batch), 4)]
        partial = added(shared, "partial")
        weighed = register(m, summed(x.magnitude for x in shared), "weighed")
        out = self.o.payload
        m.d.comb += [
            out.batch.eq(delay(m, batch, CHECK_LATENCY, "batch")),
            self.o.valid.eq(delay(m, self.i.valid, CHECK_LATENCY, "valid", reset=True)),
        ]
        for checker, top in enumerate(batch.tops):
            lower = [look_up(top[place], f"{place}{checker}") for place in ("third", "second")]
            # A deep table is a block RAM, whose output takes most of a clock: no adder fits after.
            upper = register(m, look_up(top.first, f"first{checker}"), f"upper{checker}")
            syndrome = self.syndrome ^ partial ^ added(lower, f"lower{checker}") ^ upper.column
            magnitudes = (register(m, x.magnitude, f"magnitude{checker}") for x in lower)
            metric = summed([weighed, upper.magnitude, *magnitudes])
            valid = delay(m, self.i.valid & top.valid, 2, f"top{checker}", reset=True)
            valid = register(m, valid & ~upper.barred.any(), f"allowed{checker}", reset=True)
            m.d.comb += [
                self.soon[checker].eq(syndrome),
                out.syndromes[checker].eq(register(m, self.soon[checker], f"syndrome{checker}")),
                out.metrics[checker].eq(register(m, metric, f"metric{checker}")),
                out.batch.tops[checker].valid.eq(valid),
            ]
        return m
