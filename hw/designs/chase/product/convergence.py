"""The end of a pass: its results go back to the banks, and its block goes on or leaves."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import VERDICT_LATENCY, Turbo
from .....model.timing import COUNT_GROUP, SUM_FAN_IN, count_latency
from ....blocks.logic import chunks, delay, pick, pipelined_sum, register
from ....blocks.storage import lut_delay
from ....blocks.streams import copy_fields, flow, relay
from .banks import addresses, has_room, rotated
from .scheduler import of_pass, sweep

_GROUP = 16
"""Bits that one clock tests for zero."""
_AHEAD = 2
"""From a turn to the column of its line in the crossing code."""


class Convergence(wiring.Component):
    """Takes a beat's ``priors``, and with a line's first its ``found``, as they leave the SISO. The
    ``hard`` decisions come as they enter it.

    A block has converged if each line of the pass was found, and the lines that cross those are
    codewords too. Their syndromes add up as the lines go by, so that costs no pass of its own.
    """

    def __init__(
        self,
        design: Turbo,
        *,
        turn: StructLayout,
        stored: StructLayout,
        back: StructLayout,
        verdict: StructLayout,
        asic: bool,
    ) -> None:
        self._design, self._turn, self._delay = design, turn, delay if asic else lut_delay
        ports = {
            "tickets": In(flow(turn["ticket"].shape)),
            "priors": In(stored["lanes"].shape),
            "found": In(1),
            "hard": In(design.banks * design.rule.count_flips),
            "stored": Out(flow(stored)),
            "back": Out(flow(back)),
            "done": Out(flow(verdict)),
        }
        super().__init__(ports)

    def _column(self, m: Module, turn: Any) -> Value:
        """``_AHEAD`` clocks later: what a 1 in this line adds to a crossing line's syndrome."""
        design, rules = self._design, self._design.sizes.rules
        bits = max(each.code.redundancy for each in rules)
        crossing = (design.codes[i ^ 1] for i in range(len(design.codes)))
        code, line = (
            register(m, of_pass(crossing, turn.ticket), "code"),
            register(m, turn.line, "line"),
        )
        columns = (pick((Const(x, bits) for x in each.checks.columns), line) for each in rules)
        return register(m, pick(columns, code), "column")

    def _converged(self, m: Module, column: Value, turn: Any) -> Value:
        """``VERDICT_LATENCY`` clocks after a pass's last turn. The sums go round once a line."""
        sums = Signal(len(column) * len(self.priors), name="crossing", reset_less=True)
        before = self._delay(m, sums, self._design.line_beats - 1, "round")
        terms = Cat(Mux(prior.bit, column, 0) for prior in self.priors)
        lost, begins = Signal(reset_less=True), turn.beat == 0
        m.d.sync += [
            sums.eq(Mux(turn.opening, 0, before) ^ terms),
            lost.eq(lost & ~(turn.opening & begins) | begins & ~self.found),
        ]
        broken = register(m, Cat(each.any() for each in chunks(Cat(sums, lost), _GROUP)), "broken")
        converged = Signal(reset_less=True)  # It gathers the beats of each line.
        m.d.sync += converged.eq((converged | delay(m, begins, 2, "begins")) & ~broken.any())
        return converged

    def _flips(self, m: Module, first: Value) -> Value:
        """The positions so far of the pass that differ from the channel's, ``verdict_latency``
        clocks after their turn. It saturates."""
        design, bits = self._design, len(self.done.payload.flips)
        hard = self._delay(m, self.hard, design.siso_latency, "hard")
        flipped = register(m, hard ^ Cat(each.bit for each in self.priors), "flipped")
        clocks = count_latency(design.banks)
        count = pipelined_sum(m, [*flipped], [COUNT_GROUP] + [SUM_FAN_IN] * (clocks - 1), "count")
        total, first = Signal(bits + 1, reset_less=True), delay(m, first, clocks + 1, "first")
        m.d.sync += total.eq(Mux(first, count, total[:bits] + count | total[bits] << bits))
        total = delay(m, total, design.verdict_latency - clocks - 2, "total")
        return Mux(total[bits], -1, total)[:bits]

    def _store(self, m: Module, early: Any, turn: Any) -> None:
        design, out, clocks = self._design, self.stored.payload, self._design.rotation_latency
        late = delay(m, early.payload, _AHEAD + clocks - 1, "storing")
        valid = early.valid & has_room(design, early.payload)
        m.d.comb += [
            out.lanes.eq(Cat(rotated(m, [*map(Value.cast, self.priors)], turn.line, 1, "priors"))),
            out.addresses.eq(Cat(addresses(m, design, late, "address"))),
            *copy_fields(out, register(m, late.ticket, "stored_ticket")),
            self.stored.valid.eq(delay(m, valid, _AHEAD + clocks, "stores", reset=True)),
        ]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, given, clocks = self._design, self.tickets, self._design.verdict_latency
        # Only a pass's ticket is carried past the pipeline. Its turns are counted again.
        wait = design.feed_latency + design.siso_latency - _AHEAD - 1
        shortest = design.line_beats * min(min(each.shape) for each in design.blocks)
        ticket = relay(m, given.payload, given.valid, wait, shortest, "ticket")
        starts = delay(m, given.valid, wait, "starts", reset=True)
        early = sweep(m, design, self._turn, ticket, starts, "early")
        turn = delay(m, early.payload, _AHEAD, "turn")
        self._store(m, early, turn)

        converged = self._converged(m, self._column(m, early.payload), turn)
        converged = delay(m, converged, clocks - VERDICT_LATENCY, "late")
        ends = delay(m, early.valid & early.payload.last, _AHEAD + clocks, "ends", reset=True)
        ticket = delay(m, turn.ticket, clocks - 1, "ending")
        following = Signal.like(ticket, name="following", reset_less=True)
        m.d.sync += [following.eq(ticket), following.done.eq(ticket.done + 1)]
        spent = register(m, ticket.misframed | (ticket.done == design.passes - 1), "spent")
        m.d.comb += [
            self.back.valid.eq(ends),
            self.back.payload.ticket.eq(following),
            self.back.payload.again.eq(~converged & ~spent),
            self.done.valid.eq(ends & (converged | spent)),
            *copy_fields(self.done.payload, following),
            self.done.payload.converged.eq(converged),
        ]
        if design.rule.count_flips:
            m.d.comb += self.done.payload.flips.eq(self._flips(m, turn.opening & (turn.beat == 0)))
        return m
