"""The winner's flips, applied to the hard decision."""

from typing import Any

from amaranth import Cat, Const, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import CORRECT_LATENCY, PipelineSizes
from ...blocks.logic import bits_for, delay, greater, register, wire
from ...blocks.streams import flow
from .spreader import exists, flips


class Corrector(wiring.Component):
    """Takes a frame's list with its ``word``, and gives what ``m_axis`` is to carry
    ``CORRECT_LATENCY`` clocks later, for a RAM to take. Only the fields of ``tuser`` that can be
    set have bits."""

    def __init__(self, sizes: PipelineSizes, *, listed: StructLayout, word: StructLayout) -> None:
        self._sizes, rule = sizes, sizes.rule
        status = {
            "found": 1,
            "misframed": 1,
            "weight": listed["best"].shape.elem_shape["metric"].width,
        }
        status["flips"] = bits_for(rule.suspected + 1) * rule.count_flips
        answer = {"data": sizes.n, **status, "continued": word["continued"].width}
        super().__init__(
            {"i": In(flow(listed)), "word": In(word), "o": Out(flow(StructLayout(answer)))}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, rule, listed = self._sizes, self._sizes.rule, self.i.payload
        best, out = listed.best[0], self.o.payload
        count = wire(m, sum(Cat(best.subset, best.other), Const(0)), "count")
        found = exists(best) & ~self.word.misframed & ~self.word.muted
        if not rule.allows(rule.suspected + 1):
            found &= ~greater(m, count, rule.max_flips or 0, "too_many")
        mask = flips(m, listed, 0, sizes.addresses, lanes=len(out.data), enable=found)
        found, word = register(m, found, "found"), register(m, self.word, "word")
        m.d.comb += [
            out.data.eq(word.hard ^ mask),
            out.found.eq(found),
            out.misframed.eq(word.misframed),
            out.weight.eq(Mux(found, register(m, best.metric, "weight"), 0)),
            out.flips.eq(Mux(found, register(m, count, "flips"), 0)),
            out.continued.eq(word.continued),
        ]
        valid = delay(m, self.i.valid, CORRECT_LATENCY, "valid", reset=True)
        m.d.comb += self.o.valid.eq(valid)
        return m
