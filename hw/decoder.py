"""The whole decoder. This level only connects stages."""

from typing import Any

from amaranth import Module, ResetInserter, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.config import Config
from .back.output import Output
from .blocks.storage import Queue
from .buses.axi_lite import axi_lite
from .buses.axis import axi_stream, word_stream
from .engines.filter import FilterEngine
from .engines.interface import trace_layout
from .engines.sequencer import Sequencer
from .engines.solve.engine import SolveEngine
from .front.ingest import Ingest
from .front.merger import Merger
from .front.sorter import LaneSorter
from .front.syndrome import SyndromeUnit
from .layouts import Layouts
from .tables.fixed import FixedCode
from .tables.loaded import LoadedCode

_ENGINES: dict[str, Any] = {"filter": FilterEngine, "solve": SolveEngine}


class Decoder(wiring.Component):
    """An ORBGRAND decoder: LLRs in on ``s_axis``, words out on ``m_axis``, in the ``sync`` domain.

    One frame loads and is sorted while another is searched and a third is sent. A frame whose hard
    decision is a codeword passes the search by. A programmable decoder also has ``s_axil``.

    Args:
        asic: Build tables as logic, so that nothing relies on a memory's initial contents.

    Attributes:
        trace: Not a port, and removed by synthesis: the search's state, for benches to read.
    """

    def __init__(self, config: Config, *, asic: bool = False) -> None:
        self.config = config
        self._layouts = Layouts(config, asic=asic)
        self.trace = Signal(trace_layout(self._layouts).size, name="trace")
        super().__init__(
            {
                "s_axis": In(axi_stream(8 * config.llrs_per_beat)),
                "m_axis": Out(word_stream(config.code.n)),
                **({"s_axil": In(axi_lite())} if config.programmable else {}),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, slots = self._layouts, self.config.slots
        m.submodules.sequencer = sequencer = Sequencer(layouts)
        m.submodules.ingest = ingest = Ingest(layouts)
        m.submodules.syndrome = syndrome = SyndromeUnit(layouts)
        m.submodules.words = words = Queue(layouts.word, depth=slots, always_ready=True)
        m.submodules.jobs = jobs = Queue(layouts.job, depth=slots, always_ready=True)
        m.submodules.sorter = sorter = LaneSorter(layouts)
        m.submodules.merger = merger = ResetInserter(~sequencer.running)(Merger(layouts))
        m.submodules.code = code = (LoadedCode if self.config.programmable else FixedCode)(layouts)
        m.submodules.engine = engine = _ENGINES[self.config.engine](layouts)
        m.submodules.sender = output = Output(layouts)

        wiring.connect(m, wiring.flipped(self.s_axis), ingest.s_axis)
        wiring.connect(m, ingest.o, syndrome.i, sorter.i)
        wiring.connect(m, syndrome.words, words.i)
        wiring.connect(m, syndrome.jobs, jobs.i)
        wiring.connect(m, jobs.o, sequencer.jobs)
        wiring.connect(m, sorter.o, merger.i)
        wiring.connect(m, merger.o, code.positions, output.positions)
        wiring.connect(m, code.columns, engine.columns)
        wiring.connect(m, words.o, output.words)
        wiring.connect(m, sequencer.o, output.results)
        wiring.connect(m, output.m_axis, wiring.flipped(self.m_axis))
        m.d.sync += ingest.release.eq(self.m_axis.tvalid & self.m_axis.tready)
        m.d.comb += [
            code.beat.eq(ingest.next_index),
            code.running.eq(sequencer.running),
            syndrome.columns.eq(code.beat_columns),
            sequencer.unloading.eq(sorter.o.valid),
            sequencer.unloading_slot.eq(sorter.o.payload.slot),
            sequencer.done.eq(engine.done),
            sequencer.best.eq(engine.result),
            merger.slot.eq(sequencer.job.slot),
            output.slot.eq(sequencer.job.slot),
            engine.start.eq(sequencer.start),
            engine.running.eq(sequencer.running),
            engine.syndrome.eq(sequencer.job.syndrome),
            engine.limit.eq(code.limit),
            engine.all_ones.eq(code.all_ones),
            self.trace.eq(engine.trace),
        ]
        if self.config.programmable:
            wiring.connect(m, wiring.flipped(self.s_axil), code.s_axil)
            m.d.comb += [
                ingest.last_position.eq(code.last_position),
                ingest.pause.eq(code.pause),
                code.empty.eq(ingest.empty),
            ]
        return m
