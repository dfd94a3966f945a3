"""The full-width syndrome checkers."""

from typing import Any

from amaranth import Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import delay, register, xor_all
from ..blocks.storage import ram
from ..layouts import Layouts, flow

LATENCY = 3


class Checkers(wiring.Component):
    """Adds the columns of each pattern's ranks to ``syndrome``.

    Every place has its own table of columns, no deeper than the ranks it can hold. The prefix's
    tables and partial syndrome serve all checkers. A column can be used two clocks after it
    came, and ``columns`` must be idle for a clock before the first batch.

    Latency is three clocks, at one batch a clock.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "columns": In(flow(layouts.ranked_column)),
                "syndrome": In(layouts.column),
                "i": In(flow(layouts.batch)),
                "o": Out(flow(layouts.checked)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, batch = self._layouts, self.i.payload
        # Idle clocks write the zero column of rank 0, so the tables need no initial contents.
        entry = register(m, Mux(self.columns.valid, self.columns.payload.as_value(), 0), "entry")
        entry = layouts.ranked_column(entry)

        def column(rank: Value, name: str) -> Value:
            write = (~entry.rank[len(rank) :].any(), entry.rank, entry.column)
            return ram(m, name, write=write, read=rank)

        prefix = [column(batch[f"place{k}"], f"place{k}") for k in layouts.prefix_places]
        partial = register(m, xor_all([Const(0, layouts.column), *prefix]), "partial")
        for checker, top in enumerate(batch.tops):
            lower = [column(top[place], f"{place}{checker}") for place in ("third", "second")]
            own = [
                register(m, xor_all(lower), f"lower{checker}"),
                # The deepest table may be a block RAM, whose output takes most of a clock.
                register(m, column(top.first, f"first{checker}"), f"upper{checker}"),
            ]
            syndrome = register(m, xor_all([self.syndrome, partial, *own]), f"syndrome{checker}")
            m.d.comb += self.o.payload.syndromes[checker].eq(syndrome)
        m.d.comb += [
            self.o.payload.batch.eq(delay(m, batch, LATENCY, "batch")),
            self.o.valid.eq(delay(m, self.i.valid, LATENCY, "valid", reset=True)),
        ]
        return m
