"""One search, from a frame's magnitudes to the positions to flip. This level only connects."""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ....model.designs.search.design import Searching
from ...blocks.storage import Queue
from ...blocks.streams import flow, share
from ...engines import ENGINES
from .flipper import Flipper
from .layouts import CoreLayouts, feed
from .ranker import Ranker
from .sequencer import Sequencer


class Core(wiring.Component):
    """``feed`` ─► ranker ─► ``code`` ─► engine ─► flipper ─► ``o``

    It searches the frames on ``feed``. One loads while another is searched and a third is
    corrected. A slot must not be used again before its correction has left.
    """

    def __init__(self, design: Searching, layouts: CoreLayouts, ranker: Ranker) -> None:
        self._design, self._layouts, self._ranker, own = design, layouts, ranker, layouts.engine
        ports = {
            "feed": In(feed(ranker.parts.payload.shape(), layouts.job)),
            "aged": In(layouts.number),
            "code": Out(own.columns.lookup),
            "o": Out(stream.Signature(own.results.correction)),
            "flips": Out(flow(own.columns.position)),
            "trace": Out(layouts.trace),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, own = self._design, self._layouts.engine
        result = own.results.result
        sequencer = Sequencer(job=self._layouts.job, result=result, deadline=design.max_cycles)
        m.submodules.ranker, m.submodules.sequencer = (ranker := self._ranker), sequencer
        m.submodules.engine = engine = ENGINES[type(design.engine)](own)
        m.submodules.flipper = flipper = Flipper(
            own.results,
            note=own.note,
            keys=own.keys,
            banks=design.note_banks,
            longest=design.engine.longest,
            max_flips=design.rule.max_flips,
        )
        code, job, results = self.code, sequencer.job, sequencer.o
        if design.pooled:  # The search goes on while results wait for their turn.
            m.submodules.results = waiting = Queue(result, depth=design.core_slots)
            wiring.connect(m, results, waiting.i)
            results = waiting.o

        wiring.connect(m, wiring.flipped(self.feed.parts), ranker.parts)
        wiring.connect(m, wiring.flipped(self.feed.jobs), ranker.jobs)
        wiring.connect(m, ranker.o, sequencer.jobs)
        wiring.connect(m, ranker.positions, wiring.flipped(code.positions))
        wiring.connect(m, wiring.flipped(code.columns), engine.columns)
        wiring.connect(m, engine.notes, flipper.notes)
        wiring.connect(m, results, flipper.i)
        wiring.connect(m, flipper.o, wiring.flipped(self.o))
        wiring.connect(m, flipper.flips, wiring.flipped(self.flips))
        m.d.sync += self.feed.released.eq(self.o.valid & self.o.ready)
        share(m, sequencer, "running", ranker, code, engine, self.trace)
        share(m, sequencer, "start", engine)
        share(m, code, "limit all_ones guard", engine)
        ranks = job.length if len(job.length) else design.rule.ranks
        m.d.comb += [ranker.ranks.eq(ranks), ranker.finish.eq(sequencer.finish)]
        m.d.comb += [engine.ranks.eq(ranks), engine.gap.eq(ranker.gap)]
        m.d.comb += [sequencer.done.eq(engine.done), sequencer.best.eq(engine.result)]
        m.d.comb += [engine.syndrome.eq(job.syndrome), code.length.eq(job.length)]
        m.d.comb += [sequencer.aged.eq(self.aged), self.feed.emptied.eq(ranker.emptied)]
        m.d.comb += [self.trace.frame.eq(job.frame), self.trace.engine.eq(engine.trace)]
        m.d.comb += flipper.slot.eq(job.slot)
        return m
