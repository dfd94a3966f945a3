"""The payloads of the ``ml`` engine."""

from typing import Any

from amaranth.lib.data import ArrayLayout, StructLayout

from ....model.engines.ml.sizes import MlSizes
from ...back.layouts import result_layouts
from ...blocks.logic import bits_for
from ...buses.registers import GUARD_BITS
from ...tables.layouts import ColumnLayouts, guard_layout
from ..engine import EngineLayouts, Seat
from .links import threshold_layout


def _guard_layout(sizes: MlSizes) -> StructLayout:
    """The shortest frame may flip the most. All ones is above the weight."""
    if sizes.programmable:
        return guard_layout(*GUARD_BITS)
    guard = sizes.rule.at_length(sizes.rule.lengths[0]).guard
    return (
        guard_layout(bits_for(guard.flips), bits_for(guard.weight + 1)) if guard else guard_layout()
    )


class MlLayouts(EngineLayouts):
    """What travels between its stages too.

    The engine knows a pivot by its row, and numbers the free ranks from 0: those are their *names*.
    Bit i of a ``pattern`` is row i's pivot below p, and above that the *spot* in place i − p of
    ``guess``: a position with its rank. Place 0 holds the highest. ``light`` is the part of a
    metric that the light rows give. Bit t of a ``size`` marks a candidate of t ranks besides those,
    as far as they have a bound.
    """

    def __init__(self, sizes: MlSizes, seat: Seat) -> None:
        super().__init__(sizes, seat)
        rule, n, checkers = sizes.rule, sizes.rule.code.n, sizes.checkers
        position, top = bits_for(n - 1), rule.max_magnitude
        self.columns = columns = ColumnLayouts(
            column=rule.code.redundancy,
            p=rule.p,
            rank=bits_for(n),
            magnitude=rule.llr_bits - 1,
            position=position,
            length=seat.length,
            absent=int(sizes.programmable),
            guard=_guard_layout(sizes),
        )

        places = max(1, sizes.guess_places)
        # The enumerator overshoots the last name before it notices.
        self.index = index = bits_for(sizes.most_free + places + sizes.lanes + 1)
        # All ones is above any metric, and stands for no candidate.
        metric = bits_for((rule.p + places) * top + 1)
        self.spot = spot = StructLayout({"position": position, "rank": columns.rank})
        self.note = StructLayout({"key": bits_for(columns.rows - 1), **spot.members})
        self.keys = range(columns.rows)
        self.bounds = ArrayLayout(bits_for(sizes.bounded_ranks * top), sizes.bounded_ranks)
        self.step = StructLayout(
            {
                "names": ArrayLayout(index, checkers),
                "valid": checkers,
                "used": places - 1,
                **dict.fromkeys(("extends", "restarts", "opens", "spent", "final"), 1),
            }
        )
        # The enumerator's own. For a screen it names only the first of its lanes.
        wide = (
            {"names": ArrayLayout(index, 1), "valid": sizes.lanes} if sizes.screened_steps else {}
        )
        self.wide_step = StructLayout({**self.step.members, **wide})
        self.verdict = StructLayout({"opens": 1, "valid": 1, "name": index, "heavy": 1})
        self.threshold = threshold_layout(metric=metric, bound=self.bounds.elem_shape)

        def pattern(places: int) -> dict[str, Any]:
            return {"pattern": rule.p + places, "guess": ArrayLayout(spot, places)}

        light = (sizes.light_rows * top).bit_length()
        sums = {"metric": metric, "light": light, "size": sizes.bounded_ranks}
        self.candidate = StructLayout({"hit": 1, "contested": 1, **sums, **pattern(places)})
        self.results = result_layouts(
            n=0 if seat.length else n,
            pattern=pattern(max(places, sizes.early_size + 1)),
            weight=bits_for(sizes.heaviest),
            slot=seat.slot,
            count=bits_for(sizes.longest) * bool(rule.count_flips or seat.length),
            frame=seat.number,
            guard=columns.guard,
        )
        shown = {"weighed": ArrayLayout(self.candidate, checkers), "best": self.results.result}
        self.trace = StructLayout({"noted": 1, "note": self.note, **shown})
