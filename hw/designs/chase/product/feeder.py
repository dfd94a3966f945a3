"""The LLRs of each line: the channel's, plus what the last pass has left."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import ADD_LATENCY, READ_LATENCY, Turbo
from ....blocks.logic import delay, register
from ....blocks.streams import flow
from ....front.ingest import absolute
from .banks import addresses, banked, rotated


def _sum(m: Module, llr: Any, prior: Any, name: str) -> Value:
    """Magnitude and sign, ``ADD_LATENCY`` clocks later. The sum is taken in favour of the prior's
    bit, so only the channel's magnitude is ever negated, and the carry chain does that."""
    against = llr.sign ^ prior.bit
    addend = Cat(llr.magnitude ^ against.replicate(len(llr.magnitude)), against).as_signed()
    total = Cat(1, prior.size).as_signed() + Cat(against, addend).as_signed()
    total = register(m, total[1:], f"{name}_total")
    negative = Mux(register(m, prior.bit, f"{name}_bit"), ~total[-1] & total.any(), total[-1])
    return Cat(absolute(m, total, len(llr.magnitude), name), register(m, negative, f"{name}_sign"))


class Feeder(wiring.Component):
    """Holds the channel's ``rows`` and the ``priors``. For each turn it gives the pipeline a frame,
    ``feed_latency`` clocks later.

    A pass writes its first priors before it has read its last, so each way has its own.
    """

    def __init__(
        self,
        design: Turbo,
        *,
        row: StructLayout,
        priors: StructLayout,
        turn: StructLayout,
        line: StructLayout,
    ) -> None:
        self._design = design
        ports = {
            "rows": In(flow(row)),
            "priors": In(flow(priors)),
            "turns": In(flow(turn)),
            "o": Out(flow(line)),
        }
        super().__init__(ports)

    def _read(self, m: Module) -> tuple[list[Value], list[Value]]:
        """A line's LLRs and its priors, in the banks' order, ``READ_LATENCY`` clocks later."""
        turn, banks = self.turns.payload, self._design.banks
        row, prior, way = self.rows.payload, self.priors.payload, turn.ticket.done[0]
        slot, other = register(m, turn.ticket.slot, "slot"), register(m, ~way, "other")
        llrs = banked(
            m,
            "channel",
            write=(self.rows.valid, Cat(row.line, row.slot), [Value.cast(x) for x in row.lanes]),
            read=[Cat(each, slot) for each in addresses(m, turn.line, way, banks, "either")],
        )
        where = Cat(prior.line, prior.slot, prior.way)
        return llrs, banked(
            m,
            "priors",
            write=(self.priors.valid, where, [Value.cast(x) for x in prior.lanes]),
            read=[Cat(x, slot, other) for x in addresses(m, turn.line, Const(1), banks, "across")],
            clear=delay(m, turn.ticket.done == 0, READ_LATENCY - 1, "none"),
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, turn = self._design, self.turns.payload
        as_llr, as_prior = (each.payload.lanes[0].shape() for each in (self.rows, self.priors))
        sums = [
            _sum(m, as_llr(llr), as_prior(prior), f"bank{i}")
            for i, (llr, prior) in enumerate(zip(*self._read(m), strict=True))
        ]
        line = delay(m, turn.line, READ_LATENCY + ADD_LATENCY, "line")
        way = delay(m, turn.ticket.done[0], design.feed_latency - 1, "way")
        (rows, columns), out = design.block.shape, self.o.payload
        for i, lane in enumerate(rotated(m, sums, line, -1, "llrs")):
            # Past a short line's end stands a 0 that is as certain as can be.
            spare = Mux(way, i >= rows, i >= columns)
            lane = Mux(spare, design.rule.max_magnitude, lane)[: len(lane)]
            llr = as_llr(delay(m, lane, design.ragged, f"lane{i}"))
            m.d.comb += [out.magnitudes[i].eq(llr.magnitude), out.signs[i].eq(llr.sign)]
        m.d.comb += [
            out.code.eq(register(m, way, "code")),
            out.misframed.eq(delay(m, turn.ticket.misframed, design.feed_latency, "misframed")),
            self.o.valid.eq(delay(m, self.turns.valid, design.feed_latency, "valid", reset=True)),
        ]
        return m
