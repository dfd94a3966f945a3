"""The LLRs of each line: the channel's, plus what the last pass has left."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import ADD_LATENCY, READ_LATENCY, Turbo
from ....blocks.logic import delay, pick, register
from ....blocks.streams import flow
from ....front.ingest import absolute
from .banks import addresses, banked, rotated
from .scheduler import of_pass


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
    """Holds the channel's ``llrs`` and the ``priors``. For each turn it gives the pipeline a beat,
    ``feed_latency`` clocks later, with the channel's own hard decisions if flips are counted.

    A pass writes each prior where it has read the last, so a seat needs room for one block of them.
    """

    def __init__(
        self,
        design: Turbo,
        *,
        llrs: StructLayout,
        priors: StructLayout,
        turn: StructLayout,
        line: StructLayout,
    ) -> None:
        self._design = design
        ports = {
            "llrs": In(flow(llrs)),
            "priors": In(flow(priors)),
            "turns": In(flow(turn)),
            "o": Out(flow(line)),
            "hard": Out(design.banks * design.rule.count_flips),
        }
        super().__init__(ports)

    def _read(self, m: Module) -> tuple[list[Value], list[Value]]:
        """A beat's LLRs and its priors, in the banks' order, ``READ_LATENCY`` clocks later."""
        turn, llrs, priors = self.turns.payload, self.llrs.payload, self.priors.payload
        own, ticket = (
            addresses(m, self._design, turn, "address"),
            register(m, turn.ticket, "ticket"),
        )
        channel = banked(
            m,
            "channel",
            write=(self.llrs.valid, [llrs.address] * len(own), [*map(Value.cast, llrs.lanes)]),
            read=[Cat(each, ticket.slot) for each in own],
        )
        places = [Cat(each, priors.seat) for each in priors.addresses]
        return channel, banked(
            m,
            "priors",
            write=(self.priors.valid, places, [*map(Value.cast, priors.lanes)]),
            read=[Cat(each, ticket.seat) for each in own],
            clear=delay(m, turn.ticket.done == 0, READ_LATENCY - 1, "none"),
        )

    def _spare(self, m: Module, code: Value, beat: Value) -> Value:
        """A clock later: the lanes of a beat that lie past its line's end."""
        banks, ends = self._design.banks, [each.code.n - 1 for each in self._design.sizes.rules]
        final = pick((Const(each // banks) for each in ends), code)
        rest = pick((Const(-2 << each % banks, banks) for each in ends), code)
        return register(m, Mux(beat < final, 0, Mux(beat == final, rest, -1))[:banks], "spare")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, turn, out = self._design, self.turns.payload, self.o.payload
        as_llr, as_prior = (each.payload.lanes[0].shape() for each in (self.llrs, self.priors))
        sums = [
            Cat(
                _sum(m, as_llr(llr), as_prior(prior), f"bank{i}"),
                delay(m, as_llr(llr).sign[: design.rule.count_flips], ADD_LATENCY, f"hard{i}"),
            )
            for i, (llr, prior) in enumerate(zip(*self._read(m), strict=True))
        ]
        line = delay(m, turn.line, READ_LATENCY + ADD_LATENCY, "line")
        lanes, wait = rotated(m, sums, line, -1, "llrs"), design.feed_latency - 2
        code = delay(m, of_pass(design.codes, turn.ticket), wait, "code")
        if design.ragged:  # Past a line's end stands a 0 that is as certain as can be.
            spare = self._spare(m, code, delay(m, turn.beat, wait, "beat"))
            lanes = [
                register(m, Mux(bit, design.rule.max_magnitude, lane)[: len(lane)], f"lane{i}")
                for i, (bit, lane) in enumerate(zip(spare, lanes, strict=True))
            ]
        for i, lane in enumerate(lanes):
            m.d.comb += Cat(out.magnitudes[i], out.signs[i], self.hard[i : i + 1]).eq(lane)
        m.d.comb += [
            out.code.eq(delay(m, code, 2, "late_code")),
            out.misframed.eq(delay(m, turn.ticket.misframed, design.feed_latency, "misframed")),
            self.o.valid.eq(delay(m, self.turns.valid, design.feed_latency, "valid", reset=True)),
        ]
        return m
