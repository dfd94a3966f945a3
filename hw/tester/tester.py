# amaranth: UnusedElaboratable=no
"""The tester's top level. It only connects stages."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ...model.config import Config, design_of
from ...model.tester.sizes import sizes_of
from ..blocks.restart import Restarter
from ..blocks.streams import share
from ..buses.axi_lite import axi_lite
from ..decoder import Decoder
from .channel import Channel
from .comparison import Comparison, Leaving
from .control import Control
from .counters import Counters
from .pacer import Pacer
from .source import Source

_ON_THEIR_WAY = 8
"""More frames than the stages in front of the decoder can hold."""


class Tester(wiring.Component):
    """Measures a decoder's error rates at its full speed, under the control of ``s_axil``::

        source ─► channel ─► pacer ─► decoder ─► comparison ─► counters
           └──────────── what was sent ──────────────┘

    A run begins with a reset of all these, so its counts depend on the registers alone.

    Args:
        asic: As for the :class:`Decoder`.
    """

    traces = ()

    def __init__(self, config: Config, *, asic: bool = False) -> None:
        self.config, self._sizes, self._asic = config, sizes_of(config), asic
        super().__init__({"s_axil": In(axi_lite())})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, sizes, design = self.config, self._sizes, design_of(self.config)
        beat = {"lanes": sizes.lanes, "bits": config.llr_bits}
        leaving = Leaving.of(config.code, config.emit)
        m.submodules.control = control = Control(config.llr_bits)

        def stage(name: str, component: Any) -> Any:
            m.submodules[name] = Restarter(control.restart)(component)
            return component

        source = stage("source", Source(config.code, sizes, leaving))
        channel = stage("channel", Channel(**beat))
        decoder = stage("decoder", Decoder(config, asic=self._asic))
        llrs, words = decoder.s_axis.signature.flip(), decoder.m_axis.signature
        pacer = stage("pacer", Pacer(llrs, **beat))
        depth = design.most_inside + _ON_THEIR_WAY
        comparison = stage("comparison", Comparison(words, leaving.recovery, depth=depth))
        counters = stage("counters", Counters(comparison.o.payload.shape()))

        wiring.connect(m, wiring.flipped(self.s_axil), control.s_axil)
        wiring.connect(m, control.table, channel.table)
        wiring.connect(m, source.o, channel.i)
        wiring.connect(m, channel.o, pacer.i)
        wiring.connect(m, pacer.o, decoder.s_axis)
        wiring.connect(m, decoder.m_axis, comparison.i)
        wiring.connect(m, source.expected, comparison.expected)
        wiring.connect(m, comparison.o, counters.i)
        share(m, control, "seed seeded halt limit", source)
        share(m, control, "period", pacer)
        share(m, pacer, "advance", source, channel)
        share(m, counters, "counts", control)
        m.d.comb += [
            control.finished.eq(source.ended & comparison.empty),
            counters.running.eq(pacer.begun & ~control.finished),
        ]
        if design.soft:
            m.d.comb += decoder.m_axis_soft.tready.eq(1)
        return m
