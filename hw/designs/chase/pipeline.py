"""From a frame's magnitudes and syndrome to its best candidates. This level only connects."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import PipelineSizes
from ....model.timing import SYNDROME_LATENCY
from ...blocks.logic import bits_for, delay, register
from ...blocks.streams import copy_fields, flow
from ...front.framing import Framing
from .locator import Locator
from .ranking import Ranking
from .subsets import Subsets
from .suspects import Suspects


class PipelineLayouts:
    """What travels between the pipeline's stages."""

    def __init__(self, sizes: PipelineSizes) -> None:
        rule, count, magnitude = sizes.rule, sizes.rule.suspected, sizes.rule.llr_bits - 1
        position = bits_for(sizes.n - 1)
        address = len(sizes.key) if sizes.direct else position
        # All ones is above any metric, and stands for no candidate.
        metric = bits_for((count + 1) * rule.max_magnitude + 1)
        positions, named = (
            {"positions": ArrayLayout(position, count), "code": (len(codes) - 1).bit_length()}
            for codes in (sizes.tables, sizes.addresses)
        )
        self.suspects = StructLayout({**positions, "magnitudes": ArrayLayout(magnitude, count)})
        # A set of suspects: what it leaves of the syndrome, and its magnitudes. If it is ``whole``
        # it needs no other position, and if ``barred`` that one would be a suspect.
        marks = dict.fromkeys(("whole", "barred"), 1)
        self.subset = StructLayout({"metric": metric, **marks, "first": rule.p})
        other = {"other": 1, "address": address}
        self.located = StructLayout({"known": 1, "address": address, "magnitude": magnitude})
        # Bit i of ``subset`` is the suspect of rank i + 1.
        self.candidate = StructLayout({"metric": metric, "subset": count, **other})
        self.list = StructLayout({**named, "best": ArrayLayout(self.candidate, sizes.kept)})


class Pipeline(wiring.Component):
    """beats ─► suspects ─► subsets ─► locator ─► ranking ─► ``o``

    It takes a beat on any clock, and a frame's ``syndrome`` ``SYNDROME_LATENCY`` clocks after its
    last. The list follows that beat by the sizes' ``latency``, whatever the frame holds.
    """

    def __init__(self, sizes: PipelineSizes, framing: Framing) -> None:
        self._sizes, self._layouts, self._framing = sizes, PipelineLayouts(sizes), framing
        ports = {
            "beats": In(flow(framing.beat)),
            "syndrome": In(sizes.column),
            "o": Out(flow(self._layouts.list)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, framing, sizes = self._layouts, self._framing, self._sizes
        m.submodules.suspects = suspects = Suspects(
            sizes, beat=framing.beat, suspects=layouts.suspects
        )
        m.submodules.subsets = subsets = Subsets(
            sizes, suspects=layouts.suspects, subset=layouts.subset
        )
        m.submodules.locator = locator = Locator(sizes, framing, located=layouts.located)
        m.submodules.ranking = ranking = Ranking(
            sizes, subset=layouts.subset, located=layouts.located, best=layouts.list["best"].shape
        )
        wiring.connect(m, wiring.flipped(self.beats), suspects.i, locator.beats)
        wiring.connect(m, suspects.o, subsets.i)

        begins, rest = suspects.o.valid, sizes.latency - sizes.suspect_latency
        wait = sizes.suspect_latency - SYNDROME_LATENCY
        syndrome = framing.delayed(m, self.syndrome, wait, "syndrome")
        slot = delay(m, self.beats.payload.slot, sizes.suspect_latency, "slot")
        slot = register(m, slot, "held_slot", enable=begins)  # For all of a frame's turns.
        if len(locator.code):
            code = register(m, suspects.o.payload.code, "held_code", enable=begins)
            m.d.comb += locator.code.eq(delay(m, code, sizes.subset_latency - 1, "turn_code"))
        starts = delay(m, begins, sizes.subset_latency + sizes.locate_latency, "starts")
        named = framing.relayed(m, suspects.o.payload, begins, rest, "suspects")
        m.d.comb += [
            subsets.syndrome.eq(syndrome),
            locator.left.eq(subsets.left),
            locator.slot.eq(delay(m, slot, sizes.subset_latency - 1, "turn_slot")),
            ranking.starts.eq(starts),
            ranking.sets.eq(subsets.sets),
            ranking.located.eq(locator.o),
            self.o.valid.eq(delay(m, begins, rest, "valid", reset=True)),
            self.o.payload.best.eq(ranking.o),
            *copy_fields(self.o.payload, named),
        ]
        return m
