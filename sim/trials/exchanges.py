"""Packets for a decoder or an encoder, with their answers from the model."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, islice

import numpy as np

from ...model import gf2
from ...model.config import Config, design_of, format_of
from ...model.designs.design import bus_bytes
from ...model.ports.packets import (
    Output,
    beat_count,
    beats_of,
    expected_outputs,
    frames_in,
    sample_tags,
)
from ...model.ports.status import STATUS_BITS
from ..benches.exchange import Exchange
from .frames import affordable_packets, clocks_allowed, corner_packets, in_packets, search_length

_SAMPLE_FRAMES = 16
_SAMPLE_CLOCKS = 3000


def _tagged(config: Config, exchange: Exchange) -> Exchange:
    """The same with another tag on every beat, of which each frame's first must come back."""
    frames = [data for data, _ in frames_in(config, exchange.packets)]
    starts = [0, *accumulate(beat_count(config, data) for data in frames)]
    tags = sample_tags(config, starts[-1])
    answers = map(design_of(config).answer_beats, map(len, frames))
    returned = (
        tags[start] for start, beats in zip(starts, answers, strict=False) for _ in range(beats)
    )
    expected = [
        beat._replace(tuser=beat.tuser | tag << STATUS_BITS)
        for beat, tag in zip(exchange.expected, returned, strict=True)
    ]
    return replace(exchange, expected=expected, tags=tags)


def decoder_exchange(config: Config, packets: Sequence[bytes], pause_chance: float) -> Exchange:
    """These packets, on buses that pause with this chance."""
    timeout = clocks_allowed(config, packets, pause_chance)
    words = design_of(config).even_beats
    exchange = Exchange(list(packets), expected_outputs(config, packets), timeout, words)
    return _tagged(config, exchange) if config.tag_bits else exchange


def encoder_exchange(config: Config, frames: int, seed: int) -> Exchange:
    """No ones, all ones, and then random messages, with random spare bits. Some of a product's lack
    their last rows."""
    code, whole, rng = config.code, format_of(config).code, np.random.default_rng(seed)
    rows, words, width = whole.k // code.k, whole.n // code.n, bus_bytes(code.k, dma=config.dma)
    size = rows * width
    sent = [bytes(size), b"\xff" * size, *(rng.bytes(size) for _ in range(frames - 2))][:frames]
    for i in range(3, frames, 4):
        sent[i] = sent[i][: width * (1 + i // 4 % rows)]
    packets = in_packets(config, sent, rng, size)
    data = np.frombuffer(b"".join(each.ljust(size, b"\0") for each in sent), np.uint8)
    bits = np.unpackbits(data, bitorder="little").reshape(frames, rows, -1)
    blocks = whole.encode(bits[:, :, : code.k].reshape(frames, -1))
    expected = [
        Output(gf2.pack(word), 2 * (row == words and len(message) < size), last and row == words)
        for block, message, (_, last) in zip(blocks, sent, beats_of(size, packets), strict=True)
        for row, word in enumerate(block.reshape(words, -1), 1)
    ]
    return Exchange(packets, expected, 100 + 10 * frames * (rows + words), words)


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
