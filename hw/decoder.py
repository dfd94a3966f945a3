"""The whole decoder. This level only connects stages."""

from typing import Any

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..model.config import Config
from .back.collector import Collector
from .back.formatter import Formatter, output_stream
from .back.output import Output
from .back.soft_output import SoftOutput
from .blocks.storage import Queue
from .buses.axi_lite import axi_lite
from .buses.axis import axi_stream
from .core import Core
from .engines.interface import trace_layout, trace_name
from .front.backlog import Backlog, Pairer
from .front.dealer import Dealer
from .front.ingest import Ingest
from .front.syndrome import SyndromeUnit
from .layouts import Layouts
from .tables.fixed import FixedCode
from .tables.loaded import LoadedCode
from .wide.triage import Triage


class Decoder(wiring.Component):
    """An ORBGRAND decoder: LLRs in on ``s_axis``, words out on ``m_axis``, in the ``sync`` domain.

    Hard decisions wait in order while the cores search. A frame whose hard decision is a codeword
    passes them by, and on a wide bus so does one with a lone error that is sure to be the result. A
    programmable decoder also has ``s_axil``, and one with soft output ``m_axis_soft``.

    Args:
        asic: Build tables as logic, so that nothing relies on a memory's initial contents.

    Attributes:
        traces: Not ports, and removed by synthesis: each core's search state, for benches to read.
        trace: The first of them.
    """

    def __init__(self, config: Config, *, asic: bool = False) -> None:
        self.config = config
        self._layouts = Layouts(config, asic=asic)
        size = trace_layout(self._layouts.core).size
        self.traces = [Signal(size, name=trace_name(core)) for core in range(config.cores)]
        self.trace = self.traces[0]
        llrs = axi_stream(8 * config.llrs_per_beat)
        super().__init__(
            {
                "s_axis": In(llrs),
                "m_axis": Out(output_stream(config)),
                **({"m_axis_soft": Out(llrs)} if config.soft_output else {}),
                **({"s_axil": In(axi_lite())} if config.programmable else {}),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, config, capacity = self._layouts, self.config, self._layouts.geometry.capacity
        stored = layouts.geometry.stored
        m.submodules.ingest = ingest = Ingest(layouts)
        m.submodules.code = code = (LoadedCode if config.programmable else FixedCode)(layouts)
        m.submodules.syndrome = syndrome = SyndromeUnit(layouts)
        dealer = (Backlog if stored else Dealer)(layouts)
        m.submodules["backlog" if stored else "dealer"] = dealer
        m.submodules.words = words = Queue(layouts.word, depth=capacity, always_ready=True)
        m.submodules.sender = output = Output(layouts)
        cores = [Core(layouts.core) for _ in range(config.cores)]

        wiring.connect(m, wiring.flipped(self.s_axis), ingest.s_axis)
        wiring.connect(m, ingest.o, syndrome.i)
        if config.wide:
            m.submodules.triage = triage = Triage(layouts)
            wiring.connect(m, ingest.o, triage.beats)
            wiring.connect(m, syndrome.words, triage.words)
            wiring.connect(m, syndrome.jobs, triage.jobs)
            wiring.connect(m, triage.settled_words, words.i)
            wiring.connect(m, triage.frames, dealer.frames)
            wiring.connect(m, triage.hard_jobs, dealer.i)
        else:
            wiring.connect(m, syndrome.words, words.i)
            wiring.connect(m, syndrome.jobs, dealer.i)
            if stored:
                m.submodules.pairer = pairer = Pairer(layouts)
                wiring.connect(m, ingest.o, pairer.i)
            wiring.connect(m, pairer.o if stored else ingest.o, dealer.frames)
        if stored:
            m.d.sync += dealer.release.eq(Cat(core.o.valid & core.o.ready for core in cores))
            m.d.comb += dealer.emptied.eq(Cat(core.emptied for core in cores))

        for i, core in enumerate(cores):
            m.submodules[f"core{i}"] = core
            wiring.connect(m, dealer.beats[i], core.beats)
            wiring.connect(m, dealer.jobs[i], core.jobs)
            wiring.connect(m, core.code, code.cores[i])
            m.d.comb += self.traces[i].eq(core.trace)
        if layouts.geometry.pooled:
            m.submodules.collector = collector = Collector(layouts.core)
            wiring.connect(m, dealer.dealt, collector.dealt)
            for core, port in zip(cores, collector.i, strict=True):
                wiring.connect(m, core.o, port)
            wiring.connect(m, collector.o, output.corrections)
        else:
            wiring.connect(m, cores[0].o, output.corrections)

        wiring.connect(m, words.o, output.words)
        if config.emit == "word" and not config.status_in_data:
            wiring.connect(m, output.m_axis, wiring.flipped(self.m_axis))
        else:
            m.submodules.formatter = formatter = Formatter(config)
            wiring.connect(m, output.m_axis, formatter.i)
            wiring.connect(m, formatter.o, wiring.flipped(self.m_axis))
        m.d.sync += ingest.release.eq(output.m_axis.tvalid & output.m_axis.tready)
        m.d.comb += [code.beat.eq(ingest.next_index), syndrome.columns.eq(code.beat_columns)]
        if config.soft_output:
            m.submodules.soft = soft = SoftOutput(layouts)
            wiring.connect(m, ingest.o, soft.beats)
            wiring.connect(m, output.taken, soft.i)
            wiring.connect(m, soft.m_axis, wiring.flipped(self.m_axis_soft))
            m.d.comb += output.hold.eq(soft.busy)
        if config.programmable:
            wiring.connect(m, wiring.flipped(self.s_axil), code.s_axil)
            m.d.comb += [
                ingest.last_position.eq(code.last_position),
                syndrome.target.eq(code.target),
                ingest.pause.eq(code.pause),
                code.empty.eq(ingest.empty),
            ]
        return m
