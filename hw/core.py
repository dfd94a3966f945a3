"""One search, from a frame's magnitudes to the positions to flip. This level only connects."""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from .back.flipper import Flipper
from .blocks.storage import Queue
from .blocks.streams import flow
from .engines.filter import FilterEngine
from .engines.interface import trace_layout
from .engines.ml.engine import MlEngine
from .engines.sequencer import Sequencer
from .engines.solve.engine import SolveEngine
from .front.ranker import Ranker
from .front.scanner import Scanner
from .front.sorter import LaneSorter
from .layouts import Layouts
from .tables.interface import lookup

_ENGINES: dict[str, Any] = {"filter": FilterEngine, "solve": SolveEngine}


class Core(wiring.Component):
    """Takes the frames on ``beats``, and searches those that ``jobs`` then names.

    The engines that count on a rank a clock get them from a sort; the ``ml`` engine from a scan.
    One frame loads while another is searched and a third is corrected. A slot must not be used
    again before its correction has left on ``o``.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "beats": In(flow(layouts.beat)),
                "jobs": In(flow(layouts.job)),
                "emptied": Out(1),
                "code": Out(lookup(layouts)),
                "o": Out(stream.Signature(layouts.correction)),
                "trace": Out(trace_layout(layouts)),
            }
        )

    def _sorter(self, m: Module) -> Any:
        layouts, ranker = self._layouts, Ranker(self._layouts)
        m.submodules.sorter = sorter = LaneSorter(layouts)
        m.submodules.waiting = waiting = Queue(layouts.job, depth=layouts.slots, always_ready=True)
        wiring.connect(m, wiring.flipped(self.beats), sorter.i)
        wiring.connect(m, wiring.flipped(self.jobs), waiting.i)
        wiring.connect(m, sorter.o, ranker.rows)
        wiring.connect(m, waiting.o, ranker.jobs)
        return ranker

    def _scanner(self, m: Module) -> Any:
        scanner = Scanner(self._layouts)
        wiring.connect(m, wiring.flipped(self.beats), scanner.beats)
        wiring.connect(m, wiring.flipped(self.jobs), scanner.jobs)
        m.d.comb += self.emptied.eq(scanner.emptied)
        return scanner

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, code, exact = self._layouts, self.code, self._layouts.config.exact
        m.submodules.ranker = ranker = self._scanner(m) if exact else self._sorter(m)
        m.submodules.sequencer = sequencer = Sequencer(layouts)
        m.submodules.engine = engine = (MlEngine if exact else _ENGINES[layouts.config.engine])(
            layouts
        )
        m.submodules.flipper = flipper = Flipper(layouts)

        wiring.connect(m, ranker.o, sequencer.jobs)
        wiring.connect(m, ranker.positions, wiring.flipped(code.positions))
        wiring.connect(m, engine.notes if exact else ranker.positions, flipper.positions)
        wiring.connect(m, wiring.flipped(code.columns), engine.columns)
        if layouts.geometry.pooled:  # The search goes on while results wait for their turn.
            m.submodules.results = results = Queue(layouts.result, depth=layouts.slots)
            wiring.connect(m, sequencer.o, results.i)
            wiring.connect(m, results.o, flipper.i)
        else:
            wiring.connect(m, sequencer.o, flipper.i)
        wiring.connect(m, flipper.o, wiring.flipped(self.o))
        m.d.comb += [stage.running.eq(sequencer.running) for stage in (ranker, code, engine)]
        m.d.comb += [
            ranker.finish.eq(sequencer.finish),
            sequencer.done.eq(engine.done),
            sequencer.best.eq(engine.result),
            flipper.slot.eq(sequencer.job.slot),
            engine.start.eq(sequencer.start),
            engine.syndrome.eq(sequencer.job.syndrome),
            engine.limit.eq(code.limit),
            engine.all_ones.eq(code.all_ones),
            self.trace.eq(engine.trace),
            self.trace.frame.eq(sequencer.job.frame),
        ]
        return m
