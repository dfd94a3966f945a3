"""The code and search limit of a decoder that is built for them."""

from functools import partial, reduce
from operator import and_
from typing import Any

from amaranth import Module

from ...model import gf2
from ..blocks.logic import chunks, register
from ..blocks.storage import rom
from .interface import CodeTables


class FixedCode(CodeTables):
    """The tables as ROMs, and the limit as constants."""

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, config = self._layouts, self._layouts.config
        columns, table = config.checks.columns, partial(rom, m, logic=layouts.asic)
        limit = layouts.limit_of(config)
        for core, port in enumerate(self.cores):
            position = port.positions.payload.position
            column = table(f"by_position{core}", columns, layouts.column, read=position)
            self._answer(m, core, column, limit, config.checks.all_ones)
            if config.cores > 1:
                # Synthesis would give all cores one register for such a bit, and a wire across the
                # part from it. The all-ones check makes one.
                for bit in gf2.support(reduce(and_, columns)):
                    m.d.comb += port.columns.payload.column[bit].eq(1)

        beats = [
            sum(column << (lane * layouts.column) for lane, column in enumerate(beat))
            for beat in chunks(columns, layouts.lanes)
        ]
        if len(beats) == 1:  # Constants fold into the syndrome's adders.
            m.d.comb += self.beat_columns.eq(beats[0])
        else:
            beat, width = register(m, self.beat, "late_beat"), len(self.beat_columns)
            m.d.comb += self.beat_columns.eq(table("by_beat", beats, width, read=beat))
        return m
