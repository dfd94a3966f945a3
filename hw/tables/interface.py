"""All that the decoder knows of its code and its search limit."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.timing import FIRST_COLUMN
from ..blocks.logic import delay, register
from ..blocks.streams import copy_fields
from ..front.framing import Framing
from .layouts import ColumnLayouts


def answer(m: Module, port: Any, column: Value, name: str) -> None:
    """Drive a core's lookup, given a table's answer to its position of the clock before."""
    ranked, out = port.positions.payload, port.columns.payload
    valid = register(m, port.positions.valid & port.running, f"{name}_valid")
    m.d.comb += [
        out.column.eq(register(m, column, f"{name}_column")),
        *copy_fields(out, delay(m, ranked, FIRST_COLUMN, name)),
        port.columns.valid.eq(register(m, valid & port.running, f"{name}_still_valid")),
    ]


class CodeTables(wiring.Component):
    """The columns of H: by beat for the syndrome, and by position for each core.

    ``beat_columns`` are those of the positions on beat ``beat``, two clocks later. ``target`` is
    the syndrome of a codeword. With ``asic``, constant tables are logic, since an ASIC's memories
    have no initial contents.
    """

    def __init__(
        self, framing: Framing, layouts: ColumnLayouts, *, cores: int, asic: bool, **more: Any
    ) -> None:
        self._framing, self._layouts, self._asic = framing, layouts, asic
        ports = {
            "beat": In(framing.beat_index),
            "beat_columns": Out(layouts.column * framing.lanes),
            "target": Out(layouts.column),
            "cores": In(layouts.lookup).array(cores),
            **more,
        }
        super().__init__(ports)

    def _answer(self, m: Module, core: int, column: Value, **settings: Any) -> None:
        port = self.cores[core]
        answer(m, port, column, f"core{core}")
        m.d.comb += [getattr(port, name).eq(value) for name, value in settings.items()]
