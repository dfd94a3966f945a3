"""What the search engines have in common: their ports, and the trace that benches read."""

from typing import Any

from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ..blocks.streams import flow
from ..layouts import Layouts


def trace_layout(layouts: Layouts) -> StructLayout:
    """The search's state on one clock. A payload means nothing while its flag is low."""
    searching = {"running": 1, "frame": layouts.job["frame"].shape}
    if layouts.config.exact:
        candidates = ArrayLayout(layouts.candidate, layouts.config.checkers)
        fields = {"noted": 1, "note": layouts.note, "weighed": candidates, "best": layouts.result}
        return StructLayout({**searching, **fields})
    return StructLayout(
        {
            **searching,
            "tested_valid": 1,
            "checked_valid": 1,
            "tested": layouts.tested,
            "checked": layouts.checked,
            **({"best": layouts.result} if layouts.config.engine == "solve" else {}),
        }
    )


def trace_name(core: int) -> str:
    """What a core's trace is called in the netlist."""
    return f"trace_of_core{core}"


def engine_signature(layouts: Layouts) -> wiring.Signature:
    """The ports of a search engine.

    ``start`` is high on the clock before a search, and ``running`` throughout it. ``columns`` then
    brings a column on every clock, in rank order; the ``ml`` engine also takes them with gaps, and
    says on ``notes`` what its names stand for. The engine raises ``done`` on its last clock.
    ``result`` is the best so far, and holds from the end of a search to the next ``start``.
    """
    members: dict[str, Any] = {
        "start": In(1),
        "running": In(1),
        "syndrome": In(layouts.column),
        "limit": In(layouts.limit),
        "all_ones": In(1),
        "columns": In(flow(layouts.ranked_column)),
        "done": Out(1),
        "result": Out(layouts.result),
        "trace": Out(trace_layout(layouts)),
    }
    if layouts.config.exact:
        members["notes"] = Out(flow(layouts.note))
    return wiring.Signature(members)


def search_trace(engine: Any, patterns: Any, checkers: Any) -> list[Any]:
    """Assignments of the trace fields that every engine has."""
    trace = engine.trace
    return [
        trace.running.eq(engine.running),
        trace.tested_valid.eq(patterns.tested_valid),
        trace.tested.eq(patterns.tested),
        trace.checked_valid.eq(checkers.o.valid),
        trace.checked.eq(checkers.o.payload),
    ]
