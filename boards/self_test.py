"""A few frames from the golden model, which the board decodes after every reset."""

from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from orbgrand.hw.axis import axi_stream, word_stream
from orbgrand.hw.logic import pick
from orbgrand.hw.storage import rom
from orbgrand.model import gf2
from orbgrand.model.config import Config
from orbgrand.model.status import port_values


def _frames(config: Config) -> list[np.ndarray[Any, Any]]:
    """A codeword with none, one and three of its least reliable bits wrong."""
    code, rng = config.code, np.random.default_rng(0)
    magnitudes = rng.integers(1, config.max_magnitude + 1, code.n)
    llrs = magnitudes * (1 - 2 * code.encode(rng.integers(0, 2, code.k)).astype(int))
    ranks = np.argsort(np.argsort(magnitudes, kind="stable"))
    return [np.where(np.isin(ranks, wrong), -llrs, llrs) for wrong in ([], [1], [0, 2, 3])]


class SelfTest(wiring.Component):
    """Sends its frames and compares the words. ``failed`` holds once one differs; a decoder that
    hangs never reaches ``done``."""

    def __init__(self, config: Config) -> None:
        self._config = config
        super().__init__(
            {
                "llrs": Out(axi_stream(8 * config.llrs_per_beat)),
                "word": In(word_stream(config.code.n)),
                "done": Out(1),
                "failed": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, frames = self._config, _frames(self._config)
        width = config.llrs_per_beat
        beats = [
            int.from_bytes(frame[i * width :][:width].astype(np.int8).tobytes(), "little") << 1
            | (i == config.beats - 1)
            for frame in frames
            for i in range(config.beats)
        ]
        sent = Signal(range(len(beats) + 1))
        received = Signal(range(len(frames) + 1))
        beat = rom(m, "beats", beats, 8 * width + 1, read=sent)
        m.d.comb += Cat(self.llrs.tlast, self.llrs.tdata).eq(beat)
        m.d.sync += self.llrs.tvalid.eq(sent != len(beats))
        with m.If(self.llrs.tvalid & self.llrs.tready):
            m.d.sync += [sent.eq(sent + 1), self.llrs.tvalid.eq(0)]

        actual = Cat(self.word.tuser, self.word.tdata)
        outputs = (port_values(config, frame) for frame in frames)
        expected = (Const(user | gf2.pack(word) << 32, len(actual)) for word, user in outputs)
        m.d.comb += [self.word.tready.eq(1), self.done.eq(received == len(frames))]
        with m.If(self.word.tvalid):
            m.d.sync += received.eq(received + 1)
            m.d.sync += self.failed.eq(self.failed | (actual != pick(expected, received)))
        return m
