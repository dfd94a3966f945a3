"""Test frames that reach the decoder's corners, for any code and limit."""

from collections.abc import Iterator, Sequence
from itertools import count, islice

import numpy as np

from ...model.config import Config
from ...model.cycles.geometry import geometry_of
from ...model.cycles.search import search_cycles
from ...model.errors import InputError
from ...model.order import pattern_at
from ...model.packets import is_well_framed, llrs_of, packet, planted


def corner_packets(config: Config, seed: int) -> Iterator[bytes]:
    """Without end: edge cases, then errors at all depths of the search, noise and ties."""
    rng = np.random.default_rng(seed)
    n, limit = config.code.n, config.limit

    def noise(low: int, high: int, length: int = n) -> bytes:
        return packet(config, rng.integers(low, high + 1, length))

    yield packet(config, planted(config, (1,), rng))
    yield packet(config, planted(config, (), rng))
    yield noise(-128, 127, n + 3 * config.llrs_per_beat)
    yield packet(config, planted(config, limit.last, rng))
    if config.beats > 1:
        yield noise(-128, 127, config.llrs_per_beat * (config.beats // 2))
    try:
        yield packet(config, planted(config, pattern_at(min(limit.count + 1, 2**n - 1), n), rng))
    except InputError:
        pass  # The limit is at the highest supported weight.
    yield packet(config, rng.choice([-128, -127, -1, 0, 127], n))
    reach = geometry_of(config).lone_reach
    for rank in (max(reach, 1), min(reach + 1, n)):
        yield packet(config, planted(config, (rank,), rng))
    for turn in count():
        if turn % 8 == 7:
            yield noise(-2, 2) if turn % 16 == 7 else noise(-128, 127)
        else:
            index = min(limit.count, int(float(limit.count) ** rng.random()))
            yield packet(config, planted(config, pattern_at(index, n), rng))


def search_length(config: Config, data: bytes, most: int | None = None) -> int:
    """The clocks of a packet's search, counted no further than ``most``."""
    if not is_well_framed(config, data):
        return 0
    return sum(1 for _ in islice(search_cycles(config, llrs_of(config, data)), most))


def affordable_packets(config: Config, frames: int, seed: int, clocks: int) -> list[bytes]:
    """Those of the first :func:`corner_packets` whose searches fit in about this many clocks."""
    packets = []
    for data in islice(corner_packets(config, seed), frames):
        # No frame may take nearly all that is left, or none would follow it.
        allowed = max(clocks * 3 // 4, 100)
        length = search_length(config, data, allowed + 1)
        if length <= allowed:
            packets.append(data)
            clocks -= length
    return packets


def clocks_allowed(config: Config, packets: Sequence[bytes], pause_chance: float) -> int:
    """More clocks than a working decoder needs for these packets."""
    handling = sum(len(data) // config.llrs_per_beat + 2 * config.beats + 100 for data in packets)
    handling += config.wide * len(packets) * 2 * geometry_of(config).core_beats
    booting = config.programmable * 2 * (config.beats * config.llrs_per_beat + 100)
    searching = sum(search_length(config, data) for data in packets)
    return booting + searching + int(2 * handling / (1 - pause_chance))
