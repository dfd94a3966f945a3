"""The payloads of the engines that go by logistic weight."""

from typing import Any

from amaranth.lib.data import ArrayLayout, StructLayout

from ....model.engines.ordered.engine import ByWeight
from ....model.rules.ordered import Ordered
from ...back.layouts import result_layouts
from ...blocks.logic import bits_for
from ...tables.layouts import ColumnLayouts
from ..engine import EngineLayouts, Seat
from .patterns.layouts import PatternLayouts


class OrderedLayouts(EngineLayouts):
    """A result's pattern is a mask of ranks, and the key of a position is its rank. Magnitudes
    travel beside the columns only if a ``metric`` adds them up."""

    def __init__(self, sizes: ByWeight, seat: Seat) -> None:
        super().__init__(sizes, seat)
        rule, self.metric = sizes.rule, sizes.highest_metric.bit_length()
        self.patterns = patterns = PatternLayouts(sizes.windows)
        self.columns = columns = ColumnLayouts(
            column=rule.code.redundancy,
            p=rule.p,
            rank=patterns.rank,
            magnitude=(rule.llr_bits - 1) * bool(self.metric),
            position=bits_for(rule.code.n - 1),
            absent=int(sizes.programmable and self.metric > 0),
            limit=patterns.limit,
            all_ones=1,
        )
        self.note = StructLayout({"key": columns.rank, "position": columns.position, "rank": 0})
        self.keys = range(1, rule.ranks + 1)
        self.results = result_layouts(
            n=rule.code.n,
            pattern={"pattern": rule.ranks, "guess": ArrayLayout(0, 0)},
            weight=bits_for(sizes.heaviest),
            slot=seat.slot,
            count=bits_for(sizes.longest) * rule.count_flips,
            rivals=rule.kept - 1,
            metric=self.metric,
        )
        self.checked = patterns.checked(columns.column, self.metric)
        flags = dict.fromkeys(("waits", "tested_valid", "checked_valid", "solves"), 1)
        shown = {"tested": patterns.tested, "checked": self.checked, "best": self.results.result}
        self.trace = StructLayout(flags | shown)

    def limit_of(self, rule: Ordered) -> int:
        return self.patterns.limit_at(rule.limit.last).as_bits()

    def registers(self) -> dict[str, Any]:
        windows, limit = self.sizes.windows, self.patterns.limit
        fields = {name: {"offset": each.offset, "width": each.width} for name, each in limit}
        return {"limit_fields": fields, "window_rows": windows.tiers, "lanes": windows.lanes}
