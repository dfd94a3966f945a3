"""The payloads that carry ranks to the tables, and their columns on through the elimination."""

from dataclasses import dataclass, field
from functools import cached_property

from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ..blocks.streams import flow


def guard_layout(flips: int = 0, weight: int = 0) -> StructLayout:
    """A guard's two limits, of these widths."""
    return StructLayout({"flips": flips, "weight": weight})


@dataclass(frozen=True, kw_only=True)
class ColumnLayouts:
    """The widths of their fields. One that an engine does not need has no bits.

    Rank 0 stands for "no rank" throughout.

    Attributes:
        p: The low bits of a column that are constraints.
        length: The bits of a frame's length, if that varies. A position then goes to the tables
            with its column's index above it.
        absent: A code or limit that is loaded may have fewer ranks than the core.
        limit, all_ones: What else an engine asks of the tables: its limit's last pattern, and
            whether bit 0 of every column is set.
        guard: What a winner must pass.
    """

    column: int
    p: int
    rank: int
    magnitude: int
    position: int
    length: int = 0
    absent: int = 0
    limit: StructLayout = field(default_factory=lambda: StructLayout({}))
    all_ones: int = 0
    guard: StructLayout = field(default_factory=guard_layout)

    @property
    def rows(self) -> int:
        """The constraint rows that the elimination has cells for."""
        return max(1, self.p)

    @cached_property
    def ranked_position(self) -> StructLayout:
        """What a scan gives."""
        ranked = {"rank": self.rank, "magnitude": self.magnitude}
        return StructLayout({**ranked, "position": self.position + self.length})

    @cached_property
    def tag(self) -> StructLayout:
        """What travels beside a column."""
        own = {"position": self.position, "absent": self.absent}
        return StructLayout({**self.ranked_position.members, **own})

    @cached_property
    def ranked_column(self) -> StructLayout:
        """What the tables give."""
        return StructLayout({**self.tag.members, "column": self.column})

    @cached_property
    def eliminated(self) -> StructLayout:
        """``row`` marks the constraint whose pivot a column is. It and ``free`` are 0 when idle."""
        return StructLayout({**self.ranked_column.members, "free": 1, "row": self.rows})

    @cached_property
    def lookup(self) -> wiring.Signature:
        """A core's view of the tables. While a search is ``running``, ``columns`` adds its column
        to each rank of ``positions``, ``FIRST_COLUMN`` clocks later."""
        return wiring.Signature(
            {
                "running": Out(1),
                "length": Out(self.length),
                "positions": Out(flow(self.ranked_position)),
                "columns": In(flow(self.ranked_column)),
                "limit": In(self.limit),
                "all_ones": In(self.all_ones),
                "guard": In(self.guard),
            }
        )
