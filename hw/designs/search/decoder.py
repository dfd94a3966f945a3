"""The top level of a decoder whose cores search. It only connects stages."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In

from ....model.designs.search.design import Searching
from ....model.ports.registers import Write
from ....model.rules.rule import Rule
from ...back.outlet import Outlet
from ...blocks.streams import share
from ...buses.axi_lite import axi_lite
from ...buses.registers import load_writes
from ...circuit import Circuit
from ...front.framing import input_framing
from ...front.ingest import Ingest
from ...front.syndrome import SyndromeUnit
from ...tables.fixed import FixedCode
from ...tables.loaded import LoadedCode
from .backlog import Backlog
from .collector import Collector
from .core import Core
from .far_scanner import FarScanner
from .layouts import CoreLayouts
from .scanner import Scanner
from .sieve import Joiner, Sieve
from .timekeeper import Timekeeper
from .triage import Triage


class SearchingDecoder(Circuit):
    """Hard decisions wait in order while the cores search::

    s_axis ─► ingest ─► syndrome ─► sieve ─┬─ words ─────────────────────────┬─► outlet ─► m_axis
                                           └─► backlog ─► cores ─► collector ─┘
    """

    def __init__(self, design: Searching, *, asic: bool) -> None:
        self._design, self._layouts = design, CoreLayouts(design)
        self._framing = framing = input_framing(
            design, slots=design.capacity, skipped=design.scan.skipped, asic=asic
        )
        self._word = framing.word(design.code.n if design.triage.share else design.triage.ranks)
        self._job = framing.job(design.code.redundancy, self._layouts.number)
        bus = {"s_axil": In(axi_lite())} if design.programmable else {}
        super().__init__(design, asic=asic, traces=[self._layouts.trace.size] * design.cores, **bus)

    @classmethod
    def writes(cls, design: Searching, new: Rule) -> list[Write]:
        engine = CoreLayouts(design).engine
        return load_writes(
            new.checks,
            positions=design.beats * design.llrs_per_beat,
            column=engine.columns.column,
            limit=(engine.limit_of(new), engine.columns.limit.size),
            guard=new.guard,
        )

    @classmethod
    def registers(cls, design: Searching) -> dict[str, Any]:
        return CoreLayouts(design).engine.registers()

    def _sieve(self) -> Sieve:
        design, payloads = self._design, {"word": self._word, "job": self._job}
        if not design.wide:
            return Joiner(self._framing, lanes=design.scan.lanes, **payloads)
        columns = design.rule.checks.columns
        return Triage(self._framing, **payloads, columns=columns, **design.triage._asdict())

    def _core(self) -> Core:
        layouts, scan = self._layouts, self._design.scan
        scanner = (FarScanner if scan.afar else Scanner)(
            layouts.framing,
            job=layouts.job,
            position=layouts.engine.columns.ranked_position,
            group=scan.group,
            loads_ahead=scan.loads_ahead,
        )
        return Core(self._design, layouts, scanner)

    def _tables(self, m: Module, ingest: Ingest) -> FixedCode | LoadedCode:
        """The code in ROMs; or in RAMs, which change only while the decoder is empty."""
        design, rule, engine = self._design, self._design.rule, self._layouts.engine
        layouts = self._framing, engine.columns
        shared: dict[str, Any] = {"cores": design.cores, "asic": self._asic}
        if not design.programmable:
            limit = engine.limit_of(rule)
            return FixedCode(*layouts, checks=rule.checks, limit=limit, guard=rule.guard, **shared)
        boot = self.writes(design, rule)
        code = LoadedCode(*layouts, boot=boot, block_rams=not design.wide, **shared)
        wiring.connect(m, wiring.flipped(self.s_axil), code.s_axil)
        share(m, code, "last_position pause", ingest)
        share(m, ingest, "empty", code)
        return code

    def _timed(self, m: Module, sieve: Sieve, outlet: Outlet, stages: list[Any]) -> Any:
        """The jobs, numbered if their time can run out."""
        if not (schedule := self._design.schedule):
            return sieve.hard_jobs
        m.submodules.timekeeper = timer = Timekeeper(schedule, job=self._job)
        wiring.connect(m, sieve.hard_jobs, timer.i)
        m.d.comb += [timer.passes.eq(sieve.settled_words.valid), outlet.expires.eq(timer.expires)]
        share(m, timer, "aged", *stages)
        return timer.o

    def _collected(self, m: Module, backlog: Backlog, cores: list[Core]) -> Any:
        """The cores' corrections, in the order of their frames. An output that sends a word a clock
        would wait at each two searched frames, if they were not gathered ahead."""
        design = self._design
        if not design.pooled:
            return cores[0].o
        m.submodules.collector = collector = Collector(
            correction=cores[0].o.payload.shape(),
            cores=len(cores),
            depth=min(design.capacity, len(cores) * design.core_slots),
            ahead=design.wide,
        )
        wiring.connect(m, backlog.dealt, collector.dealt)
        for core, port in zip(cores, collector.i, strict=True):
            wiring.connect(m, core.o, port)
        return collector.o

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, framing, capacity = self._design, self._framing, self._design.capacity
        word, job, cores = self._word, self._job, [self._core() for _ in range(design.cores)]
        ingest = Ingest(framing, capacity=capacity, loaded=design.programmable)
        syndrome = SyndromeUnit(
            framing, word=word, job=job, clean_zeros=design.clean_zeros, word_latency=design.sieved
        )
        correction = cores[0].o.payload.shape()
        outlet = Outlet(design, framing, word=word, correction=correction, capacity=capacity)
        m.submodules.ingest, m.submodules.syndrome, m.submodules.outlet = ingest, syndrome, outlet
        m.submodules.code = code = self._tables(m, ingest)
        m.submodules.sieve = sieve = self._sieve()
        m.submodules.backlog = backlog = Backlog(
            design.scan,
            part=sieve.parts.payload.shape(),
            job=job,
            feeding=cores[0].feed.signature.flip(),
            slots=capacity,
            cores=len(cores),
            core_slots=design.core_slots,
        )

        self._attach(m, ingest, outlet.m_axis)
        wiring.connect(m, ingest.o, syndrome.i, sieve.beats)
        wiring.connect(m, syndrome.words, sieve.words)
        wiring.connect(m, syndrome.jobs, sieve.jobs)
        wiring.connect(m, sieve.settled_words, outlet.words)
        wiring.connect(m, sieve.parts, backlog.parts)
        wiring.connect(m, self._timed(m, sieve, outlet, [backlog, *cores]), backlog.i)
        for i, core in enumerate(cores):
            m.submodules[f"core{i}"] = core
            wiring.connect(m, backlog.cores[i], core.feed)
            wiring.connect(m, core.code, code.cores[i])
            m.d.comb += self.traces[i].eq(core.trace)
        wiring.connect(m, self._collected(m, backlog, cores), outlet.corrections)
        if framing.soft:
            wiring.connect(m, ingest.o, outlet.beats)
            wiring.connect(m, outlet.m_axis_soft, wiring.flipped(self.m_axis_soft))
        m.d.comb += [ingest.release.eq(outlet.released), code.beat.eq(ingest.next_index)]
        m.d.comb += [syndrome.columns.eq(code.beat_columns), syndrome.target.eq(code.target)]
        return m
