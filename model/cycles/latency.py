"""Bounds on the clocks from a frame's last beat to its word, while the sinks are ready."""

from ..geometry import Geometry


def _to_backlog(geometry: Geometry) -> int:
    """Until a stored frame can be dealt to a core."""
    if not geometry.config.wide:
        return 9
    return 9 + (5 + geometry.rank_count_latency if geometry.triages else 1)


def _loading(geometry: Geometry) -> int:
    """From dealing a frame to a core that scans, until its search can start."""
    return geometry.load_latency + geometry.stored_rows + geometry.loads_ahead


def _to_search(geometry: Geometry) -> int:
    """Until the frame's search starts, if nothing is in its way."""
    if geometry.config.exact:
        return _to_backlog(geometry) + _loading(geometry) + 1
    sorted_at = max(8, 3 + geometry.sort_depth)
    if geometry.stored:  # The feeder and the sorter each add a clock.
        loaded = _to_backlog(geometry) + geometry.load_latency + geometry.core_beats + 2
        sorted_at = loaded + max(2, 1 + geometry.sort_depth)
    return sorted_at + geometry.merge_latency + 1


def _flipping(geometry: Geometry) -> int:
    """The clocks that one result can keep the next from the flipper, or from the soft output."""
    return max(2 + geometry.longest, geometry.config.soft_output * (geometry.core_beats + 1))


def _period(geometry: Geometry, search: int) -> int:
    """The most clocks between two results of a core that has frames waiting."""
    if geometry.config.exact:
        # The backlog takes three clocks to see room. A slot is free eight after its last flip.
        loading = _loading(geometry) + 3
        busy = max(search + 1, loading) if geometry.loads_ahead else search + 1 + loading
        return max(busy, _flipping(geometry) + 8)
    filling = geometry.merge_latency
    busy = search + filling if geometry.mergers == 1 else max(search, filling)
    return max(busy + 1, _flipping(geometry))


def idle_latency(geometry: Geometry, search: int) -> int:
    """If the decoder was empty and the search takes ``search`` clocks."""
    collecting = 3 * geometry.pooled + 2 * geometry.collects_ahead
    leaving = _flipping(geometry) + 4 + collecting + geometry.message_latency
    return _to_search(geometry) + search + leaving


def worst_latency(geometry: Geometry, search: int) -> int:
    """The same with every frame buffer taken."""
    config, period, ahead = geometry.config, _period(geometry, search), geometry.capacity - 1
    if not geometry.pooled:
        return ahead * period + idle_latency(geometry, search)
    # Dealing a frame takes two clocks, and so does sending it, or one more than it has beats.
    each = geometry.core_beats + 1 if config.soft_output or config.exact else 2
    period = max(period, geometry.core_beats + 1, each * config.cores)
    # Cores that sort take frames in turn. One that scans may take a frame just as a search starts.
    turns = -(-ahead // config.cores) + (config.exact and config.cores > 1)
    return turns * period + each * ahead + idle_latency(geometry, search)
