"""From a block's beats to its rows, ready to be stored."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import Turbo
from ....blocks.logic import chunks, delay, register
from ....blocks.streams import copy_fields, flow
from .banks import rotated


class Loader(wiring.Component):
    """Gathers each row, and rotates it. A block's first ticket comes with its last row."""

    def __init__(
        self, design: Turbo, *, beat: StructLayout, row: StructLayout, ticket: StructLayout
    ) -> None:
        self._design = design
        super().__init__(
            {"i": In(flow(beat)), "rows": Out(flow(row)), "tickets": Out(flow(ticket))}
        )

    def _muted(self, m: Module, lanes: list[Value], valid: Value, first: Value) -> Value:
        """A clock after a row: whether its block has had no LLR but 0."""
        groups = Cat(Cat(group).any() for group in chunks([each[:-1] for each in lanes], 8))
        heard = Signal(len(groups), reset_less=True)
        with m.If(valid):
            m.d.sync += heard.eq(Mux(first, 0, heard) | groups)
        return ~heard.any()

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, bits = self._design, self._design.rule.llr_bits
        beat, valid = self.i.payload, self.i.valid
        # Of a block that is too long the last magnitudes are lost, and a 0 would hide its sign.
        lanes = [
            Cat(size | beat.misframed, sign)
            for size, sign in zip(beat.magnitudes, beat.signs, strict=True)
        ]
        if design.row_beats > 1:
            index = Signal(range(design.row_beats))
            ends = index == design.row_beats - 1
            row = Signal(len(Cat(lanes)) * design.row_beats, reset_less=True)
            with m.If(valid):
                m.d.sync += [
                    row.eq(Cat(row, *lanes)[-len(row) :]),
                    index.eq(Mux(ends, 0, index + 1)),
                ]
            lanes = chunks(row, bits)
            valid, beat = register(m, valid & ends, "whole", reset=True), register(m, beat, "beat")
        line = Signal(len(self.rows.payload.line))
        with m.If(valid):
            m.d.sync += line.eq(Mux(beat.last, 0, line + 1))
        lanes = lanes[: design.code.n]
        muted = self._muted(m, lanes, valid, line == 0)
        lanes += [Const(0, bits)] * (design.banks - design.code.n)
        clocks, out = design.rotation_latency, self.rows.payload
        beat, valid = delay(m, beat, clocks, "late"), delay(m, valid, clocks, "valid", reset=True)
        m.d.comb += [
            out.lanes.eq(Cat(rotated(m, lanes, line, 1, "row"))),
            out.slot.eq(beat.slot),
            out.line.eq(delay(m, line, clocks, "line")),
            self.rows.valid.eq(valid),
            self.tickets.valid.eq(valid & beat.last),
            *copy_fields(self.tickets.payload, beat),
            self.tickets.payload.muted.eq(delay(m, muted, clocks - 1, "late_muted")),
        ]
        return m
