"""The ``filter`` engine: the scheme of Rowshan and Yuan."""

from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.engines.ordered.engine import ByWeight
from ...blocks.logic import register, select, split_first, wire
from ...blocks.rank_file import RankFile
from ...blocks.restart import Restarter
from ...blocks.streams import copy_fields, flow, share
from .engine import OrderedEngine
from .patterns.checkers import Checkers
from .patterns.layouts import pattern_mask
from .patterns.pipeline import PatternPipeline


def tested_bits(sizes: ByWeight) -> range:
    """The constraint bits that need parity units; the all-ones constraint needs none, if it is
    there to stay."""
    return range(sizes.rule.checks.all_ones and not sizes.programmable, sizes.rule.p)


class FirstHit(wiring.Component):
    """It is ``done`` a clock after a batch with a syndrome of zero, or after the last. The result
    follows on the next clock, and changes only while ``running``."""

    def __init__(self, *, checked: StructLayout, result: StructLayout) -> None:
        super().__init__(
            {"running": In(1), "i": In(flow(checked)), "done": Out(1), "o": Out(result)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        checked, valid = self.i.payload, self.i.valid
        zero = Cat(
            valid & top.valid & (syndrome == 0)
            for top, syndrome in zip(checked.batch.tops, checked.syndromes, strict=True)
        )
        zero = wire(m, zero, "zero")
        hits = register(m, zero, "hits", reset=True)
        ended = register(m, zero.any() | valid & checked.batch.final, "ended", reset=True)
        batch = register(m, checked.batch, "batch")
        first, _ = split_first(m, hits, "hit")
        winner = register(m, batch, "winner", enable=self.running)
        top = Signal.like(batch.tops[0], name="top", reset_less=True)
        with m.If(self.running):
            m.d.sync += top.eq(select(zip(first, map(Value.cast, batch.tops), strict=True)))
        m.d.comb += [
            self.done.eq(ended),
            self.o.pattern.eq(pattern_mask(winner, top, len(self.o.pattern))),
            self.o.weight.eq(winner.weight),
            self.o.found.eq(register(m, hits.any(), "found", enable=self.running)),
        ]
        return m


class FilterEngine(OrderedEngine):
    """Generates patterns in order, discards those that break a constraint, and checks the rest.
    The first hit is the result."""

    def _search(self, m: Module) -> tuple[Value, Any, Any]:
        layouts, bits = self._layouts, tested_bits(self._layouts.sizes)
        column = self.columns.payload
        patterns = PatternPipeline(layouts.sizes.windows, planes=len(bits))
        checkers = Checkers(layouts.checked, rank=len(column.rank))
        first = FirstHit(checked=layouts.checked, result=layouts.results.result)
        m.submodules.patterns, m.submodules.checkers = self._paced(patterns), self._paced(checkers)
        m.submodules.first_hit = self._paced(first)
        wiring.connect(m, checkers.o, first.i)
        share(m, self.columns, "valid", checkers.columns)
        share(m, patterns.o, "valid payload", checkers.i)
        share(m, self, "syndrome", checkers)
        share(m, self, "limit", patterns)
        share(m, self, "running", first)
        m.d.comb += [*copy_fields(checkers.columns.payload, column), self.result.eq(first.o)]
        m.d.comb += [patterns.start.eq(self.columns.valid), patterns.o.ready.eq(1)]
        m.d.comb += [patterns.alternate.eq(self.all_ones), patterns.even.eq(~self.syndrome[0])]
        if bits:  # It heeds ``valid`` anyway, and an enable would take a LUT for each rank.
            file = RankFile(len(layouts.keys), len(bits))
            m.submodules.signatures = Restarter(~self.running)(file)
            m.d.comb += [
                file.i.valid.eq(self.columns.valid),
                file.i.payload.eq(column.column[bits.start : bits.stop]),
                patterns.signatures.eq(file.planes),
                patterns.target.eq(self.syndrome[bits.start : bits.stop]),
            ]
        return first.done, patterns, checkers
