"""What a core and its engine know of each other."""

from typing import Any, ClassVar, NamedTuple

from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ..back.layouts import ResultLayouts
from ..blocks.streams import flow
from ..tables.layouts import ColumnLayouts


class Seat(NamedTuple):
    """What a core asks of its engine's payloads.

    Attributes:
        slot, number, length: The bits of a frame's slot, of its number if it can run out of time,
            and of its length if that varies.
        crowded: The chip holds many cores.
    """

    slot: int = 0
    number: int = 0
    length: int = 0
    crowded: bool = False


class EngineLayouts:
    """The payloads at an engine's ports, for its model's ``sizes`` and a seat.

    Attributes:
        note: A position for the flipper to keep under a ``key``, with its ``rank`` if the flipper
            is to add up the weight.
        keys: Those that the bits of a result's pattern stand for. Any higher bit marks a place of
            its ``guess``, which brings its own position and rank.
    """

    columns: ColumnLayouts
    results: ResultLayouts
    note: StructLayout
    keys: range
    trace: StructLayout

    def __init__(self, sizes: Any, seat: Seat) -> None:
        self.sizes, self.seat = sizes, seat

    def limit_of(self, rule: Any) -> int:
        """A rule's search limit, as the tables hold it."""
        return 0

    def registers(self) -> dict[str, Any]:
        """What a driver must know of that, for the manifest."""
        return {"limit_fields": {}, "window_rows": None, "lanes": None}


class Engine(wiring.Component):
    """Searches one frame at a time.

    ``start`` is high on the clock before a search, and ``running`` throughout it. ``columns`` then
    brings as many as there are ``ranks``, in rank order. ``gap`` warns of each clock without one,
    ``FIRST_COLUMN`` clocks ahead. The engine raises ``done`` on its last clock. ``result`` is the
    best so far, and holds from the end of a search to the next ``start``. ``trace`` is the search's
    state, in which a payload means nothing while its flag is low.
    """

    Layouts: ClassVar[type[EngineLayouts]]

    def __init__(self, layouts: EngineLayouts) -> None:
        columns = layouts.columns
        self._layouts: Any = layouts
        ports = {
            **dict.fromkeys(("start", "running", "gap"), In(1)),
            "syndrome": In(columns.column),
            "ranks": In(columns.rank),
            "columns": In(flow(columns.ranked_column)),
            "limit": In(columns.limit),
            "all_ones": In(columns.all_ones),
            "guard": In(columns.guard),
            "notes": Out(flow(layouts.note)),
            "done": Out(1),
            "result": Out(layouts.results.result),
            "trace": Out(layouts.trace),
        }
        super().__init__(ports)
