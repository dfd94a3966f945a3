"""The soft-in, soft-out decoder of one word, without ports. This level only connects."""

from dataclasses import replace
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import PipelineSizes
from ...blocks.logic import chunks, delay, pick, register
from ...blocks.streams import copy_fields, flow
from ...front.framing import Framing
from ...front.syndrome import SyndromeUnit
from .pipeline import Pipeline
from .replay import Form, Replay
from .spreader import exists


class Siso(wiring.Component):
    """i ─► syndrome ─► pipeline ─► replay ─► ``o``

    It takes a beat on any clock; if the sizes have several codes, of the one that it names. Lanes
    past a code's end must hold a 0 of the highest magnitude. A frame's first extrinsic values
    follow its last beat by ``soft_latency`` clocks, with ``found``; each has so many ``bits``, in a
    ``form``. A frame whose last beat is ``misframed`` has no candidate.
    """

    def __init__(self, sizes: PipelineSizes, *, form: Form, bits: int, asic: bool = False) -> None:
        self._sizes, magnitude = sizes, sizes.rule.llr_bits - 1
        slots = 2 + sizes.soft_latency // sizes.beats if sizes.beats > 1 else 1
        self._framing = framing = Framing(
            n=sizes.n,
            lanes=sizes.lanes,
            magnitude=magnitude,
            slots=slots,
            codes=len(sizes.tables),
            asic=asic,
        )
        self._pipeline = Pipeline(sizes, replace(framing, slots=min(slots, sizes.stored_frames)))
        listed = self._pipeline.o.payload.shape()
        self._replay = Replay(sizes, framing, listed=listed, form=form, bits=bits)
        given = {x: framing.beat[x].shape for x in ("magnitudes", "signs", "misframed", "code")}
        values = self._replay.signature.members["o"]
        super().__init__({"i": In(flow(StructLayout(given))), "o": values, "found": Out(1)})

    def _beats(self, m: Module) -> Any:
        """The input, with each beat's place."""
        beats, last = flow(self._framing.beat).create(path=("beats",)), Const(1)
        m.d.comb += [beats.valid.eq(self.i.valid), *copy_fields(beats.payload, self.i.payload)]
        if (count := self._sizes.beats) > 1:
            index, slot = Signal(range(count)), Signal(self._framing.slot)
            last = index == count - 1
            with m.If(self.i.valid):
                m.d.sync += [index.eq(Mux(last, 0, index + 1)), slot.eq(slot + last)]
            m.d.comb += [beats.payload.index.eq(index), beats.payload.slot.eq(slot)]
        m.d.comb += beats.payload.last.eq(last)
        return beats

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, framing, beats = self._sizes, self._framing, self._beats(m)
        word, job, beat = framing.word(), framing.job(sizes.column), beats.payload
        m.submodules.syndrome = syndrome = SyndromeUnit(framing, word=word, job=job)
        m.submodules.pipeline = pipeline = self._pipeline
        m.submodules.replay = replay = self._replay
        wiring.connect(m, beats, syndrome.i, replay.beats)
        wiring.connect(m, pipeline.o, replay.i)
        wiring.connect(m, replay.o, wiring.flipped(self.o))
        tables = (Cat(Const(each, sizes.column) for each in own.columns) for own in sizes.tables)
        parts = (pick(chunks(each, len(syndrome.columns)), beat.index) for each in tables)
        found, wait = exists(pipeline.o.payload.best[0]), sizes.soft_latency - sizes.latency
        m.d.comb += [
            syndrome.columns.eq(register(m, pick(parts, beat.code), "columns")),
            pipeline.beats.valid.eq(beats.valid),
            *copy_fields(pipeline.beats.payload, beat),
            pipeline.syndrome.eq(syndrome.jobs.payload.syndrome),
            replay.abandoned.eq(delay(m, beat.misframed, sizes.latency, "misframed")),
            self.found.eq(delay(m, found, wait, "found")),
        ]
        return m
