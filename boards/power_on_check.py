"""A few frames from the golden model, which the board decodes after every reset."""

from typing import Any

import numpy as np
from amaranth import Cat, Const, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..hw.blocks.logic import pick
from ..hw.blocks.storage import rom
from ..hw.buses.axis import axi_stream, word_stream
from ..model.config import Config
from ..model.ports.packets import beats_of, expected_outputs, packet, planted

# The ranks that are wrong in each frame.
_ERRORS = ((), (2,), (1, 3, 4))


class SelfTest(wiring.Component):
    """Sends its frames and compares the words. ``failed`` holds once one differs; a decoder that
    hangs never reaches ``done``."""

    def __init__(self, config: Config) -> None:
        self._config = config
        ports = {
            "llrs": Out(axi_stream(8 * config.llrs_per_beat)),
            "word": In(word_stream(config.code.n)),
            "done": Out(1),
            "failed": Out(1),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, rng = self._config, np.random.default_rng(0)
        frames = [packet(config, planted(config, ranks, rng)) for ranks in _ERRORS]
        beats = [data << 1 | last for data, last in beats_of(config.llrs_per_beat, frames)]
        sent = Signal(range(len(beats) + 1))
        received = Signal(range(len(frames) + 1))
        beat = rom(m, "beats", beats, len(self.llrs.tdata) + 1, read=sent)
        m.d.comb += Cat(self.llrs.tlast, self.llrs.tdata).eq(beat)
        m.d.sync += self.llrs.tvalid.eq(sent != len(beats))
        with m.If(self.llrs.tvalid & self.llrs.tready):
            m.d.sync += [sent.eq(sent + 1), self.llrs.tvalid.eq(0)]

        actual = Cat(self.word.tuser, self.word.tdata)
        outputs = expected_outputs(config, frames)
        expected = (Const(each.tuser | each.tdata << 32, len(actual)) for each in outputs)
        m.d.comb += [self.word.tready.eq(1), self.done.eq(received == len(frames))]
        with m.If(self.word.tvalid):
            m.d.sync += received.eq(received + 1)
            m.d.sync += self.failed.eq(self.failed | (actual != pick(expected, received)))
        return m
