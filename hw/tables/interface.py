"""All that the decoder knows of its code and its search limit."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import delay, register
from ..blocks.streams import flow
from ..layouts import Layouts, copy_fields


def lookup(layouts: Layouts) -> wiring.Signature:
    """A core's view of the tables. While a search is ``running``, ``columns`` adds its column to
    each rank of ``positions``, two clocks later."""
    return wiring.Signature(
        {
            "running": Out(1),
            "positions": Out(flow(layouts.ranked_position)),
            "columns": In(flow(layouts.ranked_column)),
            "limit": In(layouts.limit),
            "all_ones": In(1),
        }
    )


class CodeTables(wiring.Component):
    """The columns of H: by beat for the syndrome, and by position for each core.

    ``beat_columns`` are those of the positions on beat ``beat``, two clocks later.
    """

    def __init__(self, layouts: Layouts, **more: Any) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "beat": In(layouts.beat_index),
                "beat_columns": Out(layouts.column * layouts.lanes),
                "cores": In(lookup(layouts.core)).array(layouts.config.cores),
                **more,
            }
        )

    def _answer(self, m: Module, core: int, column: Value, limit: Any, all_ones: Any) -> None:
        """Drive a core's lookup, given a table's answer to its position of the clock before."""
        port, name = self.cores[core], f"core{core}"
        ranked, out = port.positions.payload, port.columns.payload
        valid = register(m, port.positions.valid & port.running, f"{name}_valid")
        m.d.comb += [
            out.column.eq(register(m, column, f"{name}_column")),
            *copy_fields(out, delay(m, ranked, 2, name)),
            port.columns.valid.eq(register(m, valid & port.running, f"{name}_still_valid")),
            port.limit.eq(limit),
            port.all_ones.eq(all_ones),
        ]
