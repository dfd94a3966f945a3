"""The table of a decoder of packets."""

from collections.abc import Sequence
from typing import Any

from amaranth import Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from .....model.rules.guard import Guard
from ....blocks.logic import greater
from ....blocks.storage import rom
from ....tables.interface import answer
from ....tables.layouts import ColumnLayouts


class Columns(wiring.Component):
    """The longest frame's columns, in a ROM or with ``asic`` as logic, and its ``guard``. A frame
    may flip one more bit for each of the ``steps`` that its length is within."""

    def __init__(
        self,
        layouts: ColumnLayouts,
        *,
        columns: Sequence[int],
        guard: Guard | None,
        steps: Sequence[int],
        asic: bool,
    ) -> None:
        self._columns, self._guard, self._steps, self._asic = columns, guard, steps, asic
        super().__init__({"core": In(layouts.lookup)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        core, out = self.core, self.core.columns.payload
        index = core.positions.payload.position[len(out.position) :][: len(out.position)]
        column = rom(m, "by_position", self._columns, len(out.column), read=index, logic=self._asic)
        answer(m, core, column, "core")
        if self._guard:
            within = (~greater(m, core.length, n, f"past{i}") for i, n in enumerate(self._steps))
            m.d.comb += core.guard.flips.eq(sum(within, Const(0)))
            m.d.comb += core.guard.weight.eq(self._guard.weight)
        return m
