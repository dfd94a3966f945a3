"""Bounds on the clocks from a frame's last beat to its word, while the sinks are ready."""

from .geometry import Geometry


def _to_merger(geometry: Geometry) -> int:
    """Until the frame is sorted and its job can be taken."""
    if not geometry.config.wide:
        return max(8, 3 + geometry.sort_depth)
    triage = 5 + geometry.rank_count_latency if geometry.triages else 1
    return 13 + triage + geometry.core_beats + max(2, 1 + geometry.sort_depth)


def _flipping(geometry: Geometry) -> int:
    """The clocks that one result can keep the next from the flipper, or from the soft output."""
    return max(2 + geometry.longest, geometry.config.soft_output * (geometry.core_beats + 1))


def idle_latency(geometry: Geometry, search: int) -> int:
    """If the decoder was empty and the search takes ``search`` clocks."""
    to_search = _to_merger(geometry) + geometry.merge_latency + 1
    collecting = 3 * geometry.pooled
    return to_search + search + _flipping(geometry) + 4 + collecting + geometry.message_latency


def worst_latency(geometry: Geometry, search: int) -> int:
    """The same with every frame buffer taken."""
    config, filling = geometry.config, geometry.merge_latency
    busy = search + filling if geometry.mergers == 1 else max(search, filling)
    period = max(busy + 1, _flipping(geometry))
    if not geometry.pooled:
        return (config.slots - 1) * period + idle_latency(geometry, search)
    # Cores take frames in turn. Dealing one takes two clocks, and so does sending it, or its beats.
    each = geometry.core_beats + 1 if config.soft_output else 2
    period = max(period, geometry.core_beats + 1, each * config.cores)
    ahead = geometry.capacity - 1
    return -(-ahead // config.cores) * period + each * ahead + idle_latency(geometry, search)
