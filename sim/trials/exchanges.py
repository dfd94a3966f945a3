"""Packets for a decoder or an encoder, with their answers from the model."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, islice, zip_longest

import numpy as np

from ...model import gf2
from ...model.config import Config, design_of, format_of
from ...model.designs.design import bus_bytes
from ...model.ports.packets import (
    Output,
    answer_beats,
    beat_count,
    beats_of,
    expected_outputs,
    frames_in,
    ids_of,
    marked,
    mode_of,
    named_mode,
    sample_tags,
)
from ...model.ports.status import STATUS_BITS
from ..benches.exchange import Exchange
from .frames import (
    affordable_packets,
    clocks_allowed,
    corner_packets,
    in_packets,
    search_length,
    some_modes,
)

_SAMPLE_FRAMES = 16
_SAMPLE_CLOCKS = 3000


def _tagged(config: Config, exchange: Exchange) -> Exchange:
    """The same with another tag on every beat, of which each frame's first must come back."""
    frames = [data for data, _ in frames_in(config, exchange.packets)]
    starts = [0, *accumulate(beat_count(config, data) for data in frames)]
    tags = sample_tags(config, starts[-1])
    answers = (answer_beats(config, data) for data in frames)
    returned = (
        tags[start] for start, beats in zip(starts, answers, strict=False) for _ in range(beats)
    )
    expected = [
        beat._replace(tuser=beat.tuser | tag << STATUS_BITS)
        for beat, tag in zip(exchange.expected, returned, strict=True)
    ]
    return replace(exchange, expected=expected, tags=tags)


def _named(config: Config, exchange: Exchange, width: int, tag_bits: int) -> Exchange:
    """The same with any ``tid`` above the tags, on a bus of ``width`` bytes."""
    if not design_of(config).id_bits:
        return exchange
    beats = zip_longest(ids_of(width, exchange.packets), exchange.tags, fillvalue=0)
    return replace(exchange, words=0, tags=[tid << tag_bits | tag for tid, tag in beats])


def decoder_exchange(config: Config, packets: Sequence[bytes], pause_chance: float) -> Exchange:
    """These packets, on buses that pause with this chance."""
    timeout = clocks_allowed(config, packets, pause_chance)
    words = design_of(config).even_beats
    exchange = Exchange(list(packets), expected_outputs(config, packets), timeout, words)
    exchange = _tagged(config, exchange) if config.tag_bits else exchange
    return _named(config, exchange, config.llrs_per_beat, config.tag_bits)


def _encoded(config: Config, data: bytes, width: int, last: bool) -> list[Output]:
    """The beats that answer a message, which has a row in each ``width`` bytes."""
    mode = mode_of(config, data)
    code, whole = config.modes[mode].code, format_of(config.modes[mode]).code
    size = whole.k // code.k * width
    bits = np.unpackbits(np.frombuffer(data.ljust(size, b"\0"), np.uint8), bitorder="little")
    *rows, final = whole.encode(bits.reshape(-1, 8 * width)[:, : code.k].ravel()).reshape(
        -1, code.n
    )
    flawed = 2 * (len(data) < size or mode != named_mode(data))
    beats = [*((row, 0, False) for row in rows), (final, flawed, last)]
    return [Output(gf2.pack(row), mode << 2 | user, ends) for row, user, ends in beats]


def encoder_exchange(config: Config, frames: int, seed: int) -> Exchange:
    """No ones, all ones, and then random messages, with random spare bits. Some of a product's lack
    their last rows."""
    rng, design = np.random.default_rng(seed), design_of(config)
    width, sent = bus_bytes(max(each.k for each in design.row_codes), dma=config.dma), []
    for i, mode in enumerate(islice(some_modes(config, rng), frames)):
        own = config.modes[mode_of(config, marked(b"", mode))]
        rows = format_of(own).code.k // own.code.k
        size = width * (1 + i // 4 % rows if i % 4 == 3 else rows)
        sent.append(marked(rng.bytes(size) if i > 1 else bytes([255 * i] * size), mode))
    whole = format_of(config).code.k // config.code.k * width
    packets = in_packets(config, sent, rng, whole)
    lasts = [last for _, last in beats_of(whole, packets)] if config.dma else [True] * frames
    expected = [
        beat
        for data, last in zip(sent, lasts, strict=True)
        for beat in _encoded(config, data, width, last)
    ]
    timeout = 100 + 10 * (len(expected) + sum(map(len, sent)) // width)
    return _named(config, Exchange(packets, expected, timeout, design.rows), width, 0)


def sample_exchange(config: Config, top: str) -> Exchange:
    """A few edge cases and random frames, for the bench that goes with a generated design."""
    if top == "encoder":
        return encoder_exchange(config, _SAMPLE_FRAMES, 0)
    if (clocks := design_of(config).shared_clocks) is None:
        packets, _ = affordable_packets(config, _SAMPLE_FRAMES, 0, _SAMPLE_CLOCKS)
        return decoder_exchange(config, packets, 0.5)
    # Its vectors are fixed, so no word may be late: each frame comes alone, and ends in time.
    quick = (
        data
        for data in islice(corner_packets(config, 0), 8 * _SAMPLE_FRAMES)
        if search_length(config, data, _SAMPLE_CLOCKS) < min(clocks, _SAMPLE_CLOCKS // 4)
    )
    packets = in_packets(config, [*islice(quick, _SAMPLE_FRAMES)], np.random.default_rng(0))
    beats = (beat_count(config, data) for data, _ in frames_in(config, packets))
    awaited = [frame for frame, count in enumerate(beats) for _ in range(count)]
    return replace(decoder_exchange(config, packets, 0.5), awaited=awaited)
