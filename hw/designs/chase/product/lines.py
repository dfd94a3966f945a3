"""Each line's decisions and priors. This level only connects."""

from typing import Any

from amaranth import Cat, Const, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.pipeline import SPREAD_LATENCY
from .....model.designs.timing import EXTRINSIC_LATENCY
from ....back.extrinsic import as_prior
from ....blocks.logic import delay, pick, register
from ....blocks.streams import flow
from ....front.syndrome import SyndromeUnit
from ..layouts import PipelineLayouts
from ..pipeline import Pipeline
from ..replay import Replay
from ..spreader import exists
from .layouts import BlockLayouts


class LineDecoder(wiring.Component):
    """i ─► syndrome ─► pipeline ─► replay ─► ``priors``, and whether a codeword was ``found``."""

    def __init__(self, layouts: BlockLayouts) -> None:
        self._layouts = layouts
        super().__init__(
            {"i": In(flow(layouts.framing.beat)), "priors": Out(layouts.priors), "found": Out(1)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framing, sizes = self._layouts.framing, self._layouts.design.sizes
        layouts, bits, beat = PipelineLayouts(sizes), sizes.rule.llr_bits, self.i.payload
        word, job = framing.word(), framing.job(layouts.column)
        m.submodules.syndrome = syndrome = SyndromeUnit(framing, word=word, job=job)
        m.submodules.pipeline = pipeline = Pipeline(layouts, framing)
        m.submodules.replay = replay = Replay(
            layouts,
            framing,
            form=lambda m, each, name: as_prior(m, each, bits, name),
            bits=bits + 1,
        )
        wiring.connect(m, wiring.flipped(self.i), syndrome.i, pipeline.beats, replay.beats)
        wiring.connect(m, pipeline.o, replay.i)
        tables = (Cat(Const(each, layouts.column) for each in own.columns) for own in sizes.tables)
        found = exists(pipeline.o.payload.best[0])
        m.d.comb += [
            syndrome.columns.eq(pick(tables, register(m, beat.code, "code"))),
            pipeline.syndrome.eq(syndrome.jobs.payload.syndrome),
            replay.abandoned.eq(delay(m, beat.misframed, sizes.latency, "misframed")),
            self.priors.eq(replay.o.payload.data),
            self.found.eq(delay(m, found, SPREAD_LATENCY + EXTRINSIC_LATENCY, "found")),
        ]
        return m
