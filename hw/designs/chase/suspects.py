"""The weakest positions of each frame."""

from typing import Any

from amaranth import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import PipelineSizes
from ...blocks.logic import delay
from ...blocks.streams import flow
from .least import gathered, least


class Suspects(wiring.Component):
    """Picks the weakest of each beat, and merges them into those of the beats before.

    A frame's suspects come ``suspect_latency`` clocks after its last beat, weakest first.
    """

    def __init__(self, sizes: PipelineSizes, *, beat: StructLayout, suspects: StructLayout) -> None:
        self._sizes = sizes
        super().__init__({"i": In(flow(beat)), "o": Out(flow(suspects))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, beat, out = self._sizes, self.i.payload, self.o.payload
        count, clocks = len(out.positions), sizes.select_latency
        keys = list(beat.magnitudes)[: sizes.n]
        best = least(m, keys, [Cat()] * len(keys), count, "beat")
        if sizes.beats > 1:
            index = delay(m, beat.index, clocks, "index")
            best = [each._replace(place=Cat(each.place, index)) for each in best]
            valid = delay(m, self.i.valid, clocks, "valid", reset=True)
            first = delay(m, beat.index == 0, clocks, "first")
            best = gathered(m, best, count, valid=valid, first=first, name="so_far")
            clocks += 1
        for i, each in enumerate(best):
            each = each.later(m, sizes.suspect_latency - clocks, f"suspect{i}")
            m.d.comb += [out.positions[i].eq(each.place), out.magnitudes[i].eq(each.key)]
        m.d.comb += out.code.eq(delay(m, beat.code, sizes.suspect_latency, "code"))
        last = self.i.valid & beat.last
        m.d.comb += self.o.valid.eq(delay(m, last, sizes.suspect_latency, "last", reset=True))
        return m
