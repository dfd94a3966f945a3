"""Frames as the packets of a bus, well framed or not, and the beat that answers each."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..config import Config, design_of, format_of
from ..designs.design import bus_bytes
from ..formats.word import MODE_BITS
from ..gf2 import Bits
from ..order import Pattern
from .status import STATUS_BITS, DecodedFrames, answers, status

Decoding = Callable[[Config, NDArray[np.int8]], DecodedFrames]


class Marked(bytes):
    """A packet whose first beat names a ``mode``. Plain bytes are of mode 0."""

    mode = 0


def marked(data: bytes, mode: int) -> bytes:
    """A packet of this mode."""
    packet = Marked(data)
    packet.mode = mode
    return packet


def named_mode(data: bytes) -> int:
    """The ``tid`` of a packet's first beat."""
    return getattr(data, "mode", 0)


def mode_of(config: Config, data: bytes) -> int:
    """The mode that a frame is answered in. One that names an unknown mode is misframed in 0."""
    return mode if (mode := named_mode(data)) < len(config.modes) else 0


def by_mode(config: Config, frames: Sequence[bytes]) -> Iterator[tuple[Config, list[int]]]:
    """Each mode that answers some of these frames, and their places."""
    modes = np.array([mode_of(config, each) for each in frames])
    return ((config.modes[x], np.flatnonzero(modes == x).tolist()) for x in np.unique(modes))


class Output(NamedTuple):
    """A beat on ``m_axis``, and its frame's share of the soft stream. Any ``tid`` stands above
    ``tuser``."""

    tdata: int
    tuser: int
    tlast: bool
    soft: bytes = b""


class Outputs(NamedTuple):
    """The same for many frames, with a row each. ``tdata`` and ``soft`` are the bytes of all
    its beats, and ``tlast`` is its last beat's."""

    tdata: NDArray[np.uint8]
    tuser: NDArray[np.uint32]
    tlast: NDArray[np.bool_]
    soft: NDArray[np.int8]


def _padded(config: Config, data: bytes) -> bytes:
    """Spare bytes look like unreliable ones, to show that they are ignored."""
    step = config.code.n if len(data) == format_of(config).code.n else max(1, len(data))
    rows = (data[start : start + step] for start in range(0, len(data), step))
    return b"".join(row + b"\xff" * (-len(row) % config.llrs_per_beat) for row in rows)


def frames_in(config: Config, packets: Iterable[bytes]) -> list[tuple[bytes, bool]]:
    """Each frame's bytes, and whether it ends its packet. Only a DMA's packets hold several."""
    if not config.dma:
        return [(data, True) for data in packets]
    size = config.beats * config.llrs_per_beat
    return [
        (data[start : start + size], start + size >= len(data))
        for data in packets
        for start in range(0, len(data), size)
    ]


def is_well_framed(config: Config, data: bytes) -> bool:
    """Whether a frame is as long as it may be."""
    mode = mode_of(config, data)
    return mode == named_mode(data) and len(data) in design_of(config.modes[mode]).frame_sizes


def answer_beats(config: Config, data: bytes) -> int:
    """Those of ``m_axis`` that answer a frame."""
    return design_of(config.modes[mode_of(config, data)]).answer_beats(len(data))


def beat_count(config: Config, data: bytes) -> int:
    """The beats that a frame takes."""
    return -(-len(data) // config.llrs_per_beat)


def _unpacked(config: Config, frames: Sequence[bytes]) -> NDArray[np.int8]:
    size, rows = config.beats * config.llrs_per_beat, design_of(config).rows
    data = np.frombuffer(b"".join(each[:size].ljust(size, b"\0") for each in frames), np.int8)
    return data.reshape(len(frames), rows, -1)[:, :, : config.code.n].reshape(len(frames), -1)


def _widened(rows: NDArray[Any], width: int) -> NDArray[Any]:
    return np.pad(rows, [(0, 0), (0, width - rows.shape[1])])


def _bytewise(config: Config, packets: Iterable[bytes], decoder: Decoding, core: Config) -> Outputs:
    """The answers to frames of any length, with zeros behind each one's last byte."""
    frames = list(packets)
    design, sizes = design_of(config), np.array([*map(len, frames)])
    tdata = np.zeros((len(frames), design.output_beats), np.uint8)
    tuser = np.full(len(frames), status(misframed=1), "<u4")
    for size in set(sizes.tolist()):
        rows, data = np.flatnonzero(sizes == size), np.zeros((1, 1), np.uint8)
        if size in design.frame_sizes:
            results = decoder(config, np.array([llrs_of(config, frames[i]) for i in rows.tolist()]))
            code, words = config.at_length(size).code, results.words
            bits = code.message(words) if config.emit == "message" else words
            tuser[rows], data = results.tuser, np.packbits(bits, axis=1, bitorder="little")
        tdata[rows, : data.shape[1]] = data
        if config.inline_status:
            tdata[rows, data.shape[1] : data.shape[1] + 4] = tuser[rows, None].view(np.uint8)
    return Outputs(tdata, tuser, np.ones(len(frames), bool), np.zeros((len(frames), 0), np.int8))


def emitted(config: Config, words: Bits) -> Bits:
    """What leaves for these words."""
    return format_of(config).code.message(words) if config.emit == "message" else words


def _rowwise(config: Config, packets: Iterable[bytes], decoder: Decoding, core: Config) -> Outputs:
    """The answers to frames of one length, a word of the code a beat."""
    n = config.code.n
    frames, tlast = zip(*frames_in(config, packets), strict=True)
    llrs, sizes = _unpacked(config, frames), design_of(config).frame_sizes
    sound = [len(each) in sizes and mode_of(core, each) == named_mode(each) for each in frames]
    words, tuser = (llrs < 0).astype(np.uint8), np.full(len(llrs), status(misframed=1), "<u4")
    soft = np.zeros((len(llrs), config.soft_output * config.beats * config.llrs_per_beat), np.int8)
    if any(sound):
        results = decoder(config, llrs[sound])
        words[sound] = results.words
        tuser[sound] = results.tuser
        soft[sound, :n] = results.extrinsic
    bits = emitted(config, words)
    design, beats = design_of(core), design_of(config).output_beats
    data = np.packbits(bits.reshape(len(bits) * beats, -1), axis=1, bitorder="little")
    inline = tuser.repeat(beats).view(np.uint8).reshape(-1, 4)[:, : 4 * design.status_in_data]
    data = np.hstack([_widened(data, bus_bytes(design.output_bits)), inline])
    tdata = _widened(data, core.output_bytes).reshape(len(bits), -1)
    tdata = _widened(tdata, design.output_beats * core.output_bytes)
    return Outputs(tdata, tuser, np.array(tlast), soft)


class _Wire(NamedTuple):
    """How a format travels: from a frame's LLRs to its bytes, back, and on to its answer."""

    packed: Callable[[Config, bytes], bytes]
    unpacked: Callable[[Config, bytes], NDArray[np.int8]]
    answered: Callable[[Config, Iterable[bytes], Decoding, Config], Outputs]


_IN_ROWS = _Wire(_padded, lambda config, data: _unpacked(config, [data])[0], _rowwise)
_BY_TKEEP = _Wire(lambda _, data: data, lambda _, data: np.frombuffer(data, np.int8), _bytewise)
_WIRES = {"word": _IN_ROWS, "packet": _BY_TKEEP, "product": _IN_ROWS}


def packet(config: Config, llrs: ArrayLike) -> bytes:
    """LLRs as the bus carries them."""
    return _WIRES[format_of(config).name].packed(config, np.asarray(llrs, np.int8).tobytes())


def llrs_of(config: Config, data: bytes) -> NDArray[np.int8]:
    """The LLRs in a frame, less spare bytes and excess. Those that are missing are 0."""
    return _WIRES[format_of(config).name].unpacked(config, data)


def output_arrays(
    config: Config,
    packets: Iterable[bytes],
    decoder: Decoding = answers,
    core: Config | None = None,
) -> Outputs:
    """What packets must give. ``core`` is the programmable one that ``config`` is loaded into."""
    answered, packets = _WIRES[format_of(config).name].answered, list(packets)
    if len(config.modes) == 1:
        return answered(config, packets, decoder, core or config)
    modes, places = zip(*by_mode(config, packets), strict=True)
    groups = ([packets[i] for i in each] for each in places)
    parts = (answered(*each, decoder, config) for each in zip(modes, groups, strict=True))
    order = np.concatenate(places).argsort()
    return Outputs(*(np.concatenate(each)[order] for each in zip(*parts, strict=True)))


def expected_outputs(
    config: Config, packets: Iterable[bytes], core: Config | None = None
) -> list[Output]:
    """The same from the golden model, beat by beat."""
    design, packets = design_of(core or config), list(packets)
    sent = [data for data, _ in frames_in(config, packets)]
    counts = (answer_beats(core or config, data) for data in sent)
    ids = (mode_of(config, data) << STATUS_BITS + config.tag_bits for data in sent)
    frames = zip(counts, ids, *output_arrays(config, packets, core=core), strict=True)
    return [
        Output(
            int.from_bytes(beat.tobytes(), "little"),
            int(user) | tid,
            bool(last) and i == beats,
            soft.tobytes(),
        )
        for beats, tid, data, user, last, soft in frames
        for i, beat in enumerate(np.split(data, design.output_beats)[:beats], 1)
    ]


def soft_packets(outputs: Iterable[Output]) -> list[bytes]:
    """The packets of the soft stream; none without soft output."""
    packets = [b""]
    for output in outputs:
        packets[-1:] = [packets[-1] + output.soft] + [b""] * output.tlast
    return [each for each in packets if each]


def beats_of(width: int, packets: Sequence[bytes]) -> list[tuple[int, bool]]:
    """The ``tdata`` and ``tlast`` of every beat, on a bus of ``width`` bytes."""
    return [
        (int.from_bytes(data[start : start + width], "little"), start + width >= len(data))
        for data in packets
        for start in range(0, len(data), width)
    ]


def sample_tags(config: Config, count: int) -> list[int]:
    """Tags for a bench to send. All their bits vary, whatever their number."""
    return [int(each) >> (64 - config.tag_bits) for each in np.random.PCG64(0).random_raw(count)]


def ids_of(width: int, packets: Sequence[bytes]) -> list[int]:
    """The ``tid`` of the same beats. Only a packet's first counts, so the others differ."""
    return [
        (named_mode(data) + beat) % (1 << MODE_BITS)
        for data in packets
        for beat in range(-(-len(data) // width))
    ]


def keeps_of(width: int, packets: Sequence[bytes]) -> list[int]:
    """The ``tkeep`` of the same beats."""
    lefts = (len(data) - start for data in packets for start in range(0, len(data), width))
    return [(1 << min(left, width)) - 1 for left in lefts]


def planted(config: Config, pattern: Pattern, rng: np.random.Generator) -> NDArray[np.int8]:
    """A random codeword with errors at exactly these ranks."""
    code = config.code
    magnitudes = rng.integers(1, config.max_magnitude + 1, code.n)
    bits = code.encode(rng.integers(0, 2, code.k))
    bits[np.argsort(magnitudes, kind="stable")[[rank - 1 for rank in pattern]]] ^= 1
    return np.where(bits, -magnitudes, magnitudes).astype(np.int8)
