"""From a block's beats to its banks."""

from collections.abc import Iterable
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import MUTE_LATENCY, Turbo
from ....blocks.logic import chunks, delay, pick, register, wire
from ....blocks.streams import copy_fields, flow
from .banks import rotated, row_address

_GROUP = 8
"""Lanes that one clock tests for zero."""


class Loader(wiring.Component):
    """Rotates each beat of a row. A block's first ticket follows its last beat by
    ``load_latency``."""

    def __init__(
        self, design: Turbo, *, beat: StructLayout, llrs: StructLayout, ticket: StructLayout
    ) -> None:
        self._design = design
        super().__init__(
            {"i": In(flow(beat)), "llrs": Out(flow(llrs)), "tickets": Out(flow(ticket))}
        )

    def _of_mode(self, values: Iterable[int]) -> Value:
        return pick(map(Const, values), self.i.payload.code)

    def _muted(self, m: Module, ends: Value, first: Value) -> Value:
        """``MUTE_LATENCY`` clocks after a beat: whether its block has had no LLR but 0. A beat that
        ``ends`` a row may have spare lanes."""
        design = self._design
        spare = self._of_mode(-2 << (each.n - 1) % design.banks for each in design.row_codes)
        used = Signal(design.banks, reset_less=True)
        m.d.sync += used.eq(~Mux(ends, spare, 0))
        loud = Cat(each.any() for each in self.i.payload.magnitudes)[: design.banks]
        groups = Cat(each.any() for each in chunks(register(m, loud, "loud") & used, _GROUP))
        heard, first = Signal(len(groups), reset_less=True), register(m, first, "first")
        with m.If(register(m, self.i.valid, "came", reset=True)):
            m.d.sync += heard.eq(Mux(first, 0, heard) | groups)
        return ~heard.any()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, beat, valid = self._design, self.i.payload, self.i.valid
        line, index = Signal(range(design.longest)), Signal(range(design.tiles[1]))
        final = self._of_mode(design.beats_of(each.n) - 1 for each in design.row_codes)
        ends, first = wire(m, index == final, "ends"), Signal(init=1)
        with m.If(valid):
            m.d.sync += [index.eq(Mux(ends, 0, index + 1)), first.eq(beat.last)]
        with m.If(valid & ends):
            m.d.sync += line.eq(Mux(beat.last, 0, line + 1))

        # Of a block that is too long the last magnitudes are lost, and a 0 would hide its sign.
        lanes = [
            Cat(size | beat.misframed, sign)
            for size, sign in zip(beat.magnitudes, beat.signs, strict=True)
        ][: max(each.n for each in design.row_codes)]
        lanes += [Const(0, design.rule.llr_bits)] * (design.banks - len(lanes))
        clocks, out = design.rotation_latency, self.llrs.payload
        address = Cat(row_address(design, line, index), beat.slot)
        m.d.comb += [
            out.lanes.eq(Cat(rotated(m, lanes[: design.banks], line, 1, "row"))),
            out.address.eq(delay(m, address, clocks, "address")),
            self.llrs.valid.eq(delay(m, valid, clocks, "valid", reset=True)),
        ]

        clocks, ticket = design.load_latency, self.tickets.payload
        late, muted = delay(m, beat, clocks, "late"), self._muted(m, ends, first)
        m.d.comb += [
            self.tickets.valid.eq(delay(m, valid & beat.last, clocks, "whole", reset=True)),
            *copy_fields(ticket, late),
            ticket.mode.eq(late.code),
            ticket.muted.eq(delay(m, muted, clocks - MUTE_LATENCY, "muted")),
        ]
        return m
