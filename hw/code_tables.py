"""All that the decoder knows of its code and its search limit."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .layouts import Layouts, flow
from .logic import chunks, delay, register
from .storage import rom


class FixedCode(wiring.Component):
    """The columns of H in two ROMs.

    ``beat_columns`` are those of the positions on beat ``beat``, one clock later. ``columns`` adds
    its column to each rank of ``positions``, two clocks later.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "beat": In(layouts.beat_index),
                "beat_columns": Out(layouts.column * layouts.config.llrs_per_beat),
                "positions": In(flow(layouts.ranked_position)),
                "columns": Out(flow(layouts.ranked_column)),
                "limit": Out(layouts.limit),
                "all_ones": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, config = self._layouts, self._layouts.config
        columns, ranked = config.checks.columns, self.positions.payload
        beats = [
            sum(column << (lane * layouts.column) for lane, column in enumerate(beat))
            for beat in chunks(columns, config.llrs_per_beat)
        ]
        by_position = rom(m, "by_position", columns, layouts.column, read=ranked.position)
        m.d.comb += [
            self.beat_columns.eq(rom(m, "by_beat", beats, len(self.beat_columns), read=self.beat)),
            self.columns.payload.column.eq(register(m, by_position, "column")),
            self.columns.payload.rank.eq(delay(m, ranked.rank, 2, "rank")),
            self.columns.valid.eq(delay(m, self.positions.valid, 2, "valid", reset=True)),
            self.limit.eq(layouts.limit.const(layouts.limit_fields(config.limit.last))),
            self.all_ones.eq(config.checks.all_ones),
        ]
        return m
