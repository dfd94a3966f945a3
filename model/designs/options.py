"""The options of a decoder that searches."""

from dataclasses import dataclass

from ..options import option

LATENESS = (
    "which frames are late depends on the traffic, which {} does not know: leave out "
    "--max-latency, or use report --period"
)


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """Cores that search."""

    max_cycles: int | None = option(
        None,
        "end a search after N clocks, with its best word",
        noun="the deadline in cycles",
        low=1,
        high=2**32,
        letter="N",
    )
    max_latency: int | None = option(
        None,
        "with --metric ml: take frames at any rate, and answer each within N clocks",
        noun="the most latency",
        low=1,
        letter="N",
    )
    checkers: int = option(
        1,
        "patterns checked per clock",
        noun="the number of checkers",
        low=1,
        high=16,
        letter="C",
        swept="1,4",
    )
    cores: int = option(
        1,
        "searches side by side",
        noun="the number of cores",
        low=1,
        high=16,
        letter="N",
        swept="1,4",
    )
    frame_buffers: int | None = option(
        None,
        "frames held by each core, or by a wide decoder (default: the design's best)",
        noun="the number of frame buffers",
        choices=(2, 4, 8, 16, 32, 64, 128, 256, 512),
    )
    programmable: bool = option(False, "load any code up to CODE's size over AXI4-Lite")
