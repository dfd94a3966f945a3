"""The full-width syndrome checkers."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.cycles.geometry import CHECK_LATENCY
from ..blocks.logic import delay, register, xor_all
from ..blocks.storage import ram
from ..blocks.streams import flow
from ..layouts import Layouts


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
                "columns": In(flow(layouts.entry)),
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
        entry = layouts.entry(entry)

        def column(rank: Value, name: str, *more: Value) -> Value:
            write = (~entry.rank[len(rank) :].any(), entry.rank, Cat(entry.column, *more))
            return ram(m, name, write=write, read=rank)

        prefix = [column(batch[f"place{k}"], f"place{k}") for k in layouts.prefix_places]
        partial = register(m, xor_all([Const(0, layouts.column), *prefix]), "partial")
        out = self.o.payload
        m.d.comb += [
            out.batch.eq(delay(m, batch, CHECK_LATENCY, "batch")),
            self.o.valid.eq(delay(m, self.i.valid, CHECK_LATENCY, "valid", reset=True)),
        ]
        for checker, top in enumerate(batch.tops):
            lower = [column(top[place], f"{place}{checker}") for place in ("third", "second")]
            lower = register(m, xor_all(lower), f"lower{checker}")
            # The deepest table may be a block RAM, whose output takes most of a clock.
            upper = column(top.first, f"first{checker}", entry.barred)
            upper = register(m, upper, f"upper{checker}")
            upper, barred = upper[: layouts.column], upper[layouts.column :]
            syndrome = xor_all([self.syndrome, partial, lower, upper])
            valid = delay(m, self.i.valid & top.valid, 2, f"top{checker}", reset=True)
            valid = register(m, valid & ~barred.any(), f"allowed{checker}", reset=True)
            m.d.comb += [
                out.syndromes[checker].eq(register(m, syndrome, f"syndrome{checker}")),
                out.batch.tops[checker].valid.eq(valid),
            ]
        return m
