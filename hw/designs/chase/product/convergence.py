"""The end of a pass: its results go back to the banks, and its block goes on or leaves."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import VERDICT_LATENCY, Turbo
from ....blocks.logic import chunks, delay, pick, register
from ....blocks.streams import copy_fields, flow, relay
from .banks import rotated
from .scheduler import sweep

_GROUP = 16
"""Bits that one clock tests for zero."""


class Convergence(wiring.Component):
    """Takes a line's ``priors`` and ``found``, ``line_latency`` clocks after its turn.

    A block has converged if each line of the pass was found, and the lines that cross those are
    codewords too. Their syndromes add up as the lines go by, so that costs no pass of its own.
    """

    def __init__(
        self, design: Turbo, *, turn: StructLayout, stored: StructLayout, verdict: StructLayout
    ) -> None:
        self._design = design
        ports = {
            "turns": In(flow(turn)),
            "priors": In(stored["lanes"].shape),
            "found": In(1),
            "stored": Out(flow(stored)),
            "again": Out(flow(turn["ticket"].shape)),
            "done": Out(flow(verdict)),
        }
        super().__init__(ports)

    def _converged(self, m: Module, early: Any, turn: Any) -> Value:
        """``VERDICT_LATENCY`` clocks after a pass's last turn. Each is ``early`` a clock before."""
        parts = self._design.parts
        bits = max(each.code.redundancy for each in parts)
        tables = ([Const(each, bits) for each in part.checks.columns] for part in reversed(parts))
        column = pick((pick(table, early.line) for table in tables), early.ticket.done[0])
        column = register(m, column, "column")
        sums = [Signal(bits, name=f"crossing{i}", reset_less=True) for i in range(len(self.priors))]
        lost = Signal(reset_less=True)
        for total, prior in zip(sums, self.priors, strict=True):
            m.d.sync += total.eq(Mux(turn.first, 0, total) ^ Mux(prior.bit, column, 0))
        m.d.sync += lost.eq(lost & ~turn.first | ~self.found)
        broken = register(m, Cat(each.any() for each in chunks(Cat(*sums, lost), _GROUP)), "broken")
        return register(m, ~broken.any(), "converged")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, given = self._design, self.turns.payload
        # Only a pass's ticket is carried past the pipeline. Its lines are counted again.
        starts, wait = self.turns.valid & given.first, design.line_latency - 2
        ticket = relay(m, given.ticket, starts, wait, min(design.block.shape), "ticket")
        starts = delay(m, starts, wait, "starts", reset=True)
        early = sweep(m, given.shape(), design.block.shape, ticket, starts, "early")
        turn = register(m, early.payload, "turn")
        valid = register(m, early.valid, "busy", reset=True)

        out, late = self.stored.payload, delay(m, turn, design.rotation_latency, "storing")
        priors = [Value.cast(each) for each in self.priors]
        m.d.comb += [
            out.lanes.eq(Cat(rotated(m, priors, turn.line, 1, "priors"))),
            out.slot.eq(late.ticket.slot),
            out.line.eq(late.line),
            out.way.eq(late.ticket.done[0]),
            self.stored.valid.eq(delay(m, valid, design.rotation_latency, "stores", reset=True)),
        ]

        converged = self._converged(m, early.payload, turn)
        converged = delay(m, converged, design.verdict_latency - VERDICT_LATENCY, "late")
        ends = delay(m, valid & turn.last, design.verdict_latency, "ends", reset=True)
        ticket = delay(m, turn.ticket, design.verdict_latency - 1, "ending")
        following = Signal.like(ticket, name="following", reset_less=True)
        m.d.sync += [following.eq(ticket), following.done.eq(ticket.done + 1)]
        spent = register(m, ticket.misframed | (ticket.done == design.passes - 1), "spent")
        m.d.comb += [
            self.again.valid.eq(ends & ~converged & ~spent),
            self.again.payload.eq(following),
            self.done.valid.eq(ends & (converged | spent)),
            *copy_fields(self.done.payload, following),
            self.done.payload.converged.eq(converged),
        ]
        return m
