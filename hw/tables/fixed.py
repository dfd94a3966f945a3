"""All that the decoder knows of its code and its search limit."""

from typing import Any

from amaranth import Module, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import chunks, delay, register
from ..blocks.storage import rom
from ..layouts import Layouts, flow


class CodeTables(wiring.Component):
    """The columns of H, by beat and by position.

    ``beat_columns`` are those of the positions on beat ``beat``, two clocks later. While a search
    is ``running``, ``columns`` adds its column to each rank of ``positions``, two clocks later.
    """

    def __init__(self, layouts: Layouts, **more: Any) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "beat": In(layouts.beat_index),
                "beat_columns": Out(layouts.column * layouts.config.llrs_per_beat),
                "running": In(1),
                "positions": In(flow(layouts.ranked_position)),
                "columns": Out(flow(layouts.ranked_column)),
                "limit": Out(layouts.limit),
                "all_ones": Out(1),
                **more,
            }
        )

    def _send_columns(self, m: Module, looked_up: Value) -> None:
        """Drive ``columns``, given a table's answer to ``positions`` of the clock before."""
        valid = register(m, self.positions.valid & self.running, "valid")
        m.d.comb += [
            self.columns.payload.column.eq(register(m, looked_up, "column")),
            self.columns.payload.rank.eq(delay(m, self.positions.payload.rank, 2, "rank")),
            self.columns.valid.eq(register(m, valid & self.running, "still_valid")),
        ]


class FixedCode(CodeTables):
    """The tables as ROMs, and the limit as constants."""

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, config = self._layouts, self._layouts.config
        columns, position = config.checks.columns, self.positions.payload.position
        beats = [
            sum(column << (lane * layouts.column) for lane, column in enumerate(beat))
            for beat in chunks(columns, config.llrs_per_beat)
        ]
        self._send_columns(
            m, rom(m, "by_position", columns, layouts.column, read=position, logic=layouts.asic)
        )
        beat, width = register(m, self.beat, "late_beat"), len(self.beat_columns)
        m.d.comb += [
            self.beat_columns.eq(rom(m, "by_beat", beats, width, read=beat, logic=layouts.asic)),
            self.limit.eq(layouts.limit.const(layouts.limit_fields(config.limit.last))),
            self.all_ones.eq(config.checks.all_ones),
        ]
        return m
