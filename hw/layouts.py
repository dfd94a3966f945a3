"""The payloads of the streams between stages, sized for one configuration."""

from functools import cached_property
from typing import Any

from amaranth.lib.data import ArrayLayout, StructLayout

from ..model.config import Config
from ..model.cycles.geometry import geometry_of
from .blocks.logic import bits_for

# A larger gap saturates the output, even with the highest magnitude taken off.
_GAP_BITS = 8


class Layouts:
    """A configuration with its geometry, field widths and payload layouts.

    Rank 0 stands for "no rank" throughout, and bit r − 1 of a pattern mask for rank r. With
    ``asic``, tables are logic, since an ASIC's memories have no initial contents.

    ``lanes``, ``beats`` and ``slots`` are those of the input bus, or with ``in_core`` of a core's.
    """

    def __init__(self, config: Config, *, asic: bool = False, in_core: bool = False) -> None:
        self.config = config
        self.asic = asic
        self.geometry = geometry = geometry_of(config)
        self.lanes = lanes = geometry.core_lanes if in_core else config.llrs_per_beat
        self.beats = geometry.core_beats if in_core else config.beats
        self.slots = geometry.core_slots if in_core else config.slots
        self.column = config.code.redundancy
        self.rank = bits_for(config.ranks)
        # The generator overshoots the limit by up to two weights before it notices.
        self.weight = bits_for(config.limit.weight + 2)
        self.size = bits_for(max(geometry.places, geometry.largest) + 2)
        self.slot = bits_for(self.slots - 1)
        self.beat_index = bits_for(self.beats - 1)
        self.lane_index = lanes.bit_length() - 1
        self.position = self.lane_index + self.beat_index
        self.magnitude = config.llr_bits - 1
        # Fields that only the ``llr`` metric needs have no bits without it.
        self.by_llr = by_llr = config.metric == "llr"
        self.reliability = self.magnitude * by_llr
        most = min(config.ranks, config.p + geometry.places)
        # All ones is above any metric, and marks an empty place in the list.
        self.metric = bits_for(most * config.max_magnitude + 1) * by_llr
        self.candidate_weight = bits_for(geometry.heaviest) if by_llr else self.weight
        # A code or limit that is loaded may have fewer ranks than the core: the rest are absent.
        absent = int(by_llr and config.programmable)
        self.prefix_places = range(4, geometry.places + 1)
        self.third = bits_for(geometry.highest(3))
        self.second = bits_for(max(second for _, second in geometry.lanes))

        # A frame's seat is a frame buffer, and on a narrow bus the core that it belongs to.
        seat = {"slot": self.slot, "core": config.cores}
        # Whether more frames follow in the same packet. Only a DMA's can, so else it has no bits.
        packet = {"continued": int(config.dma)}
        self.beat = StructLayout(
            {
                "magnitudes": ArrayLayout(self.magnitude, lanes),
                "signs": lanes,
                "index": self.beat_index,
                **seat,
                "last": 1,
                "misframed": 1,
                **packet,
                # For soft output: the lanes past the code's end, and the beat that holds that end.
                "spare": lanes * config.soft_output,
                "closing": int(config.soft_output),
            }
        )
        # ``weight`` is the rank that triage has flipped in ``hard``, if any.
        flipped = bits_for(geometry.triage_reach) if geometry.triage_reach else 0
        self.word = StructLayout(
            {"hard": config.code.n, "misframed": 1, "searched": 1, "weight": flipped, **packet}
        )
        self.job = StructLayout({"syndrome": self.column, **seat})
        self.magnitudes = ArrayLayout(self.magnitude, config.code.n)
        ranked = {"rank": self.rank, "magnitude": self.reliability}
        self.ranked_position = StructLayout({**ranked, "position": self.position})
        self.ranked_column = StructLayout({**ranked, "column": self.column, "absent": absent})
        # What a checker's tables hold for a rank. No pattern may end in one that is ``barred``.
        self.entry = StructLayout(
            {**self.ranked_column.members, "barred": int(config.engine == "solve")}
        )
        # The list's other candidates, for soft output. ``gap`` is a metric less the best one's.
        rivals, self.gap = config.kept - 1, min(self.metric, _GAP_BITS)
        gaps = ArrayLayout(StructLayout({"found": 1, "gap": self.gap}), rivals)
        self.status = StructLayout(
            {"weight": self.candidate_weight, "found": 1, "late": 1, "gaps": gaps}
        )
        patterns = {"pattern": config.ranks, "rivals": ArrayLayout(config.ranks, rivals)}
        self.result = StructLayout({**patterns, **self.status.members, "slot": self.slot})
        flips = {"flips": config.code.n, "rivals": ArrayLayout(config.code.n, rivals)}
        self.correction = StructLayout({**flips, **self.status.members})

        prefix = {f"place{k}": bits_for(geometry.highest(k)) for k in self.prefix_places}
        shared = {"weight": self.weight, "size": self.size, **prefix}
        # ``total`` is the sum of the top pair in row 0. In a bare end marker it is 0.
        window = {**shared, "third": self.third, "total": self.weight, "final": 1}
        self.window = StructLayout(window)
        self.tested = StructLayout({**window, "lanes": len(geometry.lanes)})
        self.top = StructLayout(
            {"valid": 1, "third": self.third, "second": self.second, "first": self.rank}
        )
        tops = ArrayLayout(self.top, config.checkers)
        self.batch = StructLayout({**shared, "tops": tops, "final": 1})
        self.checked = StructLayout(
            {
                "batch": self.batch,
                "syndromes": ArrayLayout(self.column, config.checkers),
                "metrics": ArrayLayout(self.metric, config.checkers),
            }
        )
        # ``row`` marks the constraint row whose pivot a column is. It and ``free`` are 0 when idle.
        rows = max(1, config.p)
        self.eliminated = StructLayout({**self.ranked_column.members, "free": 1, "row": rows})
        # Each row's pivot; for each rank, whether it is no free rank, and the pivot of which row.
        self.pivots = StructLayout(
            {
                "ranks": ArrayLayout(self.rank, rows),
                "magnitudes": ArrayLayout(self.reliability, rows),
                "flags": config.ranks,
                "absent": config.ranks * absent,
                "rows": ArrayLayout(bits_for(rows - 1), config.ranks),
            }
        )
        self.candidate = StructLayout(
            {
                "hit": 1,
                "metric": self.metric,
                "weight": self.candidate_weight,
                "size": bits_for(most) if by_llr else self.size,
                "pattern": config.ranks,
            }
        )
        # The limit's last pattern, with the window and the lane that hold it.
        self.limit = StructLayout(
            {
                **shared,
                "third": self.third,
                "lane": bits_for(len(geometry.lanes) - 1),
                "pattern": config.ranks,
            }
        )

    @cached_property
    def core(self) -> "Layouts":
        """The layouts inside a core."""
        return Layouts(self.config, asic=self.asic, in_core=True)

    def prefix(self, payload: Any) -> list[Any]:
        """The prefix ranks of a payload, highest first."""
        return [payload[f"place{k}"] for k in self.prefix_places]

    def limit_fields(self, last: tuple[int, ...]) -> dict[str, int]:
        """The :attr:`limit` fields for a search that ends with the pattern ``last``."""
        places = dict(enumerate(reversed(last), 1))
        row = (places[3] - places.get(4, 0) - 1) % self.geometry.rows if 3 in places else 0
        return {
            "weight": sum(last),
            "size": len(last),
            **{f"place{k}": places.get(k, 0) for k in self.prefix_places},
            "third": places.get(3, 0) - row,
            "lane": self.geometry.lanes.index((row, places.get(2, 0))),
            "pattern": sum(1 << (rank - 1) for rank in last),
        }


def copy_fields(target: Any, source: Any) -> list[Any]:
    """Assignments of the fields that two payloads share."""
    shared = source.shape().members
    return [target[name].eq(source[name]) for name in target.shape().members if name in shared]
