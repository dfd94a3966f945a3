# amaranth: UnusedElaboratable=no
"""A decoder's exported Verilog, called like a function."""

from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...hw.emit import design
from ...model.config import Config, design_of, format_of
from ...model.errors import ToolError, check_range
from ...model.gf2 import Bits
from ...model.ports.packets import (
    answer_beats,
    by_mode,
    frames_in,
    marked,
    mode_of,
    named_mode,
    packet,
    sample_tags,
)
from ...model.ports.status import Statuses
from ...model.rules.frame import fitted, llr_bytes
from ..benches.native import NativeBench, RegisterWrite, Sent
from ..benches.traffic import Traffic
from .verification import BENCH_TOP


@dataclass(frozen=True, eq=False)
class RtlResults(Statuses):
    """What came out of the Verilog, with an entry or a row for each frame. A product's frame is
    a block: its word has all its rows, of which the first is offered and the last departs.

    Attributes:
        words: The bits of ``tdata`` that hold the word, or the message. Zeros follow a shorter one.
        tuser: The status word.
        arrived: The clock on which the frame's last beat was accepted.
        departed: The clock on which its word was accepted.
        extrinsic: With soft output, each position's extrinsic LLR.
        tdata, soft_packets: The bytes of both output streams, spare ones included.
        tlast: Whether the word ended a packet.
        offered: The clock on which its word became valid.
        waited: The clocks on which one of its beats was offered in vain.
        tags: With ``tag_bits``, the tag that came back with it; else 0.
    """

    words: Bits
    tuser: NDArray[np.uint32]
    arrived: NDArray[np.int64]
    departed: NDArray[np.int64]
    extrinsic: NDArray[np.int8]
    tdata: NDArray[np.uint8]
    soft_packets: NDArray[np.int8]
    tlast: NDArray[np.bool_]
    offered: NDArray[np.int64]
    waited: NDArray[np.int64]
    tags: NDArray[np.uint64]


class RtlDecoder:
    """A decoder's Verilog, compiled by Verilator and called like a function.

    Args:
        verilog: Run this text, with top module ``name``, and not a fresh export.
    """

    def __init__(
        self, config: Config, *, verilog: str | None = None, name: str = BENCH_TOP
    ) -> None:
        self.config = self._core = config
        self._mode = 0
        text = design.verilog(config, name=name) if verilog is None else verilog
        # Behind a DMA, a beat without bytes would begin another frame.
        component = design.component_of(config, "decoder")
        self._bench = NativeBench(component, text, name, empty_ends=not config.dma)

    def in_mode(self, mode: int) -> Self:
        """The same Verilog, as the decoder of one of its ``modes``: every frame names that one."""
        own, modes = copy(self), self._core.modes
        own.config, own._mode = modes[check_range("the mode", mode, 0, len(modes) - 1)], mode
        return own

    def decode(self, llrs: ArrayLike, *, one_at_a_time: bool = False) -> RtlResults:
        """Decode rows of whole-number LLRs: back to back, or each after the word before it."""
        own = fitted(self.config, llrs)
        frames = np.atleast_2d(llr_bytes(llrs, format_of(own).code.n))
        packets = (packet(self.config, frame) for frame in frames)
        results = self.stream(packets, Traffic(), in_flight=int(one_at_a_time))
        if self.config.tag_bits and results.tags.tolist() != sample_tags(own, len(frames)):
            raise ToolError("the Verilog returns a frame with another tag than it was sent with")
        return replace(results, words=results.words[:, : design_of(own.modes[0]).answer_bits])

    def stream(
        self, packets: Iterable[bytes | RegisterWrite], traffic: Traffic, in_flight: int = 0
    ) -> RtlResults:
        """Send packets, well framed or not, with the buses disturbed at random.

        A register write among them goes out beside the packets that follow it. A commit waits for
        those before it, and holds back those after it. Any tags are the bench's own.
        """
        config, sent = self._core, list(self._frames(packets))
        tags = iter(sample_tags(config, len(sent) * (config.tag_bits > 0)))
        sent = [
            each._replace(tag=next(tags, 0)) if isinstance(each, Sent) else each for each in sent
        ]
        run = self._bench.run(sent, traffic, in_flight, design_of(config).patience)
        lasts = np.array([each.last for each in sent if isinstance(each, Sent)], bool)
        soft = run.soft.reshape(len(lasts), config.beats * config.soft_output)
        if soft["last"][:, :-1].any() or (soft["last"][:, -1:] != lasts[:, None]).any():
            raise ToolError("a soft packet of the Verilog has the wrong length")
        design, beats = design_of(config), run.words
        counts = np.array([each.words for each in sent if isinstance(each, Sent)], int)
        starts, ends = counts.cumsum() - counts, counts.cumsum() - 1
        users = beats[["user", "tag", "mode"]]
        if np.delete(beats["last"], ends).any() or (users != users[starts].repeat(counts)).any():
            raise ToolError("the Verilog ends a packet or changes tuser inside a frame's answer")
        frames = [each.data for each in sent if isinstance(each, Sent)]
        if beats["mode"][starts].tolist() != [mode_of(config, each) for each in frames]:
            raise ToolError("the Verilog returns a frame in another mode than it was sent in")
        data = np.zeros((len(counts), design.output_beats, design.output_bytes), np.uint8)
        data[np.arange(design.output_beats) < counts[:, None]] = beats["data"]
        values = soft["data"].view(np.int8)
        values = values.reshape(len(lasts), soft.shape[1] * config.llrs_per_beat)
        return RtlResults(
            self._words(frames, data),
            beats["user"][starts],
            run.frames["clock"],
            beats["clock"][ends],
            values[:, : config.code.n],
            data.reshape(len(lasts), data.shape[1] * config.output_bytes),
            values,
            beats["last"][ends],
            beats["offered"][starts],
            run.frames["waited"],
            beats["tag"][starts],
        )

    def _words(self, frames: list[bytes], data: NDArray[np.uint8]) -> Bits:
        """From the bytes of each frame's beats."""
        words = np.zeros((len(frames), design_of(self.config).answer_bits), np.uint8)
        for config, rows in by_mode(self._core, frames):
            own = design_of(config)
            beats = data[rows, : own.output_beats]
            bits = np.unpackbits(beats, axis=2, count=own.output_bits, bitorder="little")
            words[rows, : own.answer_bits] = bits.reshape(len(rows), -1)[:, : own.answer_bits]
        return words

    def _frames(self, packets: Iterable[bytes | RegisterWrite]) -> Iterator[Sent | RegisterWrite]:
        core, soft = self._core, self.config.beats * self.config.soft_output
        for each in packets:
            if isinstance(each, tuple):
                yield each
                continue
            for data, last in frames_in(core, [marked(each, self._mode) if self._mode else each]):
                yield Sent(data, last, answer_beats(core, data), soft, mode=named_mode(data))
