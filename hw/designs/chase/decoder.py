"""The decoder without a loop. This level only connects stages."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring

from ....model.designs.chase.design import Chaser
from ...back.extrinsic import as_byte
from ...circuit import Circuit
from ...front.framing import input_framing
from ...front.ingest import Ingest
from ...front.syndrome import SyndromeUnit
from ...tables.fixed import columns_by_beat
from .corrector import Corrector
from .pipeline import Pipeline
from .queues import OutputQueues
from .replay import Replay


class ChaseDecoder(Circuit):
    """Every frame takes the same way, and the same time::

    s_axis ─► ingest ─┬─► syndrome ─┬─ hard decisions ─┬─► corrector ─► queues ─► m_axis
                      ├─────────────┴─► pipeline ──────┤
                      └────────────────────────────────┴─► replay ────► queues ─► m_axis_soft
    """

    def __init__(self, design: Chaser, *, asic: bool) -> None:
        self._design = design
        super().__init__(design, asic=asic)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, checks, sizes = self._design, self._design.rule.checks, self._design.sizes
        framing = input_framing(design, slots=design.capacity, asic=self._asic)
        word, job = framing.word(), framing.job(sizes.column)
        m.submodules.ingest = ingest = Ingest(framing, capacity=design.capacity)
        syndrome = SyndromeUnit(framing, word=word, job=job, word_latency=sizes.latency)
        m.submodules.syndrome = syndrome
        m.submodules.pipeline = pipeline = Pipeline(sizes, framing)
        listed = pipeline.o.payload.shape()
        m.submodules.corrector = corrector = Corrector(sizes, listed=listed, word=word)
        replay = (
            Replay(sizes, framing, listed=listed, form=as_byte, bits=8) if framing.soft else None
        )
        m.submodules.queues = queues = OutputQueues(
            design, word=corrector.o.payload.shape(), soft=replay and replay.o.payload.shape()
        )

        self._attach(m, ingest, queues.m_axis)
        wiring.connect(m, ingest.o, syndrome.i, pipeline.beats)
        wiring.connect(m, pipeline.o, corrector.i)
        wiring.connect(m, corrector.o, queues.words)
        m.d.comb += [
            syndrome.columns.eq(columns_by_beat(m, checks, framing, ingest.next_index, self._asic)),
            syndrome.target.eq(checks.target),
            pipeline.syndrome.eq(syndrome.jobs.payload.syndrome),
            corrector.word.eq(syndrome.words.payload),
            ingest.release.eq(queues.released),
        ]
        if replay:
            m.submodules.replay = replay
            wiring.connect(m, ingest.o, replay.beats)
            wiring.connect(m, pipeline.o, replay.i)
            wiring.connect(m, replay.o, queues.soft)
            wiring.connect(m, queues.m_axis_soft, wiring.flipped(self.m_axis_soft))
            m.d.comb += replay.abandoned.eq(corrector.word.misframed | corrector.word.muted)
        return m
