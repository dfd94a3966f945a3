"""Test frames that reach the decoder's corners, for any code and limit."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, cycle, islice
from typing import NamedTuple

import numpy as np

from ...model.channel import noise_sigma
from ...model.config import Config, design_of, format_of
from ...model.decoding import search_cycles
from ...model.ports.packets import (
    beat_count,
    frames_in,
    is_well_framed,
    llrs_of,
    marked,
    packet,
    planted,
)
from ...model.quantiser import product_level, quantise

# The chance that a frame is the last of a DMA's packet.
_PACKET_ENDS = 0.25
_OTHER_LENGTHS = 5
_BLOCK_EBN0_DB = (1.5, 5)
# In the time of so many LLRs of a packet, a decoder of words takes a frame.
_ROW_CLOCKS = 32


def _cut(config: Config, data: bytes) -> Iterator[bytes]:
    """Behind a DMA: a frame without its spare bytes, without its last LLR, and without half."""
    if config.dma:
        least = design_of(config).frame_sizes.start
        yield from (data[:size] for size in (least, least - 1, least // 2))


def _corner_blocks(config: Config, seed: int) -> Iterator[bytes]:
    """Blocks that need few passes and many by turns, so that they finish out of order."""
    rng, code = np.random.default_rng(seed), format_of(config).code
    lanes, level = config.llrs_per_beat, product_level(config.llr_bits)

    def received(sigma: float) -> bytes:
        symbols = 1.0 - 2.0 * code.encode(rng.integers(0, 2, code.k))
        symbols += sigma * rng.standard_normal(code.n)
        return packet(config, quantise(symbols, scale=max(level, 1), llr_bits=8))

    yield received(0.5)
    yield packet(config, rng.integers(-128, 128, code.n))
    yield received(0)
    yield rng.bytes(lanes * (config.beats + 3))
    yield received(0.4)
    yield rng.bytes(lanes * (config.beats // 2))
    yield packet(config, rng.choice([-128, -127, -1, 0, 127], code.n))
    yield packet(config, rng.integers(-2, 3, code.n))
    yield packet(config, np.zeros(code.n))
    yield packet(config, np.arange(code.n) == rng.integers(code.n))
    yield from _cut(config, received(0.4))
    while True:
        yield received(noise_sigma(code, rng.uniform(*_BLOCK_EBN0_DB)))


def _corner_frames(config: Config, seed: int) -> Iterator[bytes]:
    rng, n, rule = np.random.default_rng(seed), config.code.n, design_of(config).rule
    last, beyond = rule.extremes()

    def noise(low: int, high: int, length: int = n) -> bytes:
        return packet(config, rng.integers(low, high + 1, length))

    yield packet(config, planted(config, (1,), rng))
    yield packet(config, planted(config, (), rng))
    yield noise(-128, 127, n + 3 * config.llrs_per_beat)
    yield packet(config, planted(config, last, rng))
    if config.beats > 1:
        yield noise(-128, 127, config.llrs_per_beat * (config.beats // 2))
    if beyond:
        yield packet(config, planted(config, beyond, rng))
    yield packet(config, rng.choice([-128, -127, -1, 0, 127], n))
    for rank in design_of(config).notable_ranks:
        yield packet(config, planted(config, (rank,), rng))
    yield noise(0, 0)
    yield from _cut(config, packet(config, planted(config, (1,), rng)))
    for turn in count():
        if turn % 4 == 1:  # Zeros make ties, from a few of them to nearly all.
            llrs = planted(config, rule.some_errors(rng)[: rng.integers(4)], rng)
            llrs[np.argsort(abs(llrs))[: int(n ** rng.random())]] = 0
            yield packet(config, llrs)
        elif turn % 8 == 7:
            yield noise(-2, 2) if turn % 16 == 7 else noise(-128, 127)
        elif turn % 8 == 3 and not rule.needs_soft_input:  # Hard decisions.
            yield packet(config, np.sign(planted(config, rule.some_errors(rng)[:2], rng)))
        else:
            yield packet(config, planted(config, rule.some_errors(rng), rng))


def some_lengths(config: Config, rng: np.random.Generator) -> list[int]:
    """Both ends of a configuration's lengths, and others, of which the short are likelier."""
    lengths = config.lengths
    places = (len(lengths) ** rng.random(_OTHER_LENGTHS)).astype(int) - 1
    return [*dict.fromkeys([lengths[-1], lengths[0], *(lengths[i] for i in places)])]


def _corner_lengths(config: Config, seed: int) -> Iterator[bytes]:
    """The corners of several lengths by turns, with frames that are a bit too short or too long."""
    rng, lengths = np.random.default_rng(seed), config.lengths
    sources = [_corner_frames(config.at_length(n), seed + n) for n in some_lengths(config, rng)]
    # Each starts at another of its corners.
    sources = [islice(source, i, None) for i, source in enumerate(sources)]
    for size in cycle([lengths.start - 1, lengths.stop, 1]):
        yield from map(next, sources[:2])
        yield rng.bytes(size)
        yield from map(next, sources[2:])


class Source(NamedTuple):
    """A format's test frames: its ``corners``; the Eb/N0 from where they are often lost to where
    they seldom are; and how many words of the code one of them counts as."""

    corners: Callable[[Config, int], Iterator[bytes]]
    ebn0_db: tuple[float, float]
    bulk: Callable[[Config], int]


_SOURCES = {
    "word": Source(_corner_frames, (4, 7), lambda _: 1),
    "packet": Source(_corner_lengths, (4, 7), lambda config: max(1, config.code.n // _ROW_CLOCKS)),
    "product": Source(_corner_blocks, _BLOCK_EBN0_DB, lambda config: config.beats),
}


def source_of(config: Config) -> Source:
    """That of its format."""
    return _SOURCES[format_of(config).name]


def some_modes(config: Config, rng: np.random.Generator) -> Iterator[int]:
    """Without end: every mode in a random order, and an unknown one, if there can be one."""
    modes, named = range(len(config.modes)), range(1 << design_of(config).id_bits)
    while True:
        yield from rng.permutation(modes).tolist()
        if unknown := named[len(modes) :]:
            yield int(rng.choice(unknown))


def corner_packets(config: Config, seed: int) -> Iterator[bytes]:
    """Without end: edge cases, then errors at all depths of the search, noise and ties."""
    sources = [source_of(x).corners(x, seed + i) for i, x in enumerate(config.modes)]
    # Each mode starts at another of its corners.
    sources = [islice(source, i, None) for i, source in enumerate(sources)]
    modes = some_modes(config, np.random.default_rng(seed))
    return (marked(next(sources[mode if mode < len(sources) else 0]), mode) for mode in modes)


def in_packets(
    config: Config, frames: Sequence[bytes], rng: np.random.Generator, size: int | None = None
) -> list[bytes]:
    """A packet for each frame, or for a DMA runs of them. One of the wrong ``size`` ends a run."""
    if not config.dma:
        return list(frames)
    packets, size = [b""], size or config.beats * config.llrs_per_beat
    for frame, ends in zip(frames, rng.random(len(frames)) < _PACKET_ENDS, strict=True):
        packets[-1:] = [packets[-1] + frame] + [b""] * bool(ends or len(frame) != size)
    return [each for each in packets if each]


def search_length(config: Config, data: bytes, most: int | None = None) -> int:
    """The clocks of a packet's searches, each counted no further than ``most``."""
    frames = (frame for frame, _ in frames_in(config, [data]) if is_well_framed(config, frame))
    return sum(1 for f in frames for _ in islice(search_cycles(config, llrs_of(config, f)), most))


def affordable_packets(
    config: Config, frames: int, seed: int, clocks: int
) -> tuple[list[bytes], int]:
    """Those of the first :func:`corner_packets` whose searches fit in about this many clocks, as
    the design's packets; and how many were left out."""
    kept = []
    for data in islice(corner_packets(config, seed), frames):
        # No frame may take nearly all that is left, or none would follow it.
        allowed = max(clocks * 3 // 4, 100)
        length = search_length(config, data, allowed + 1)
        if length <= allowed:
            kept.append(data)
            clocks -= length
    return in_packets(config, kept, np.random.default_rng(seed)), frames - len(kept)


def clocks_allowed(config: Config, packets: Sequence[bytes], pause_chance: float) -> int:
    """More clocks than a working decoder needs for these packets."""
    frames = [frame for frame, _ in frames_in(config, packets)]
    each, pace = design_of(config).handling, design_of(config).beat_clocks
    handling = sum(beat_count(config, data) * pace + each for data in frames)
    searching = sum(search_length(config, data) for data in packets)
    return searching + int(2 * handling / (1 - pause_chance))
