"""Whose pass is next, and its turns one after the other."""

from collections.abc import Iterable
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import Turbo
from ....blocks.logic import pick, wire
from ....blocks.storage import Queue
from ....blocks.streams import flow


def of_pass(values: Iterable[int], ticket: Any) -> Value:
    """Of some constants, the one at 2 × mode + way."""
    return pick(map(Const, values), Cat(ticket.done[0], ticket.mode))


def sweep(
    m: Module, design: Turbo, layout: StructLayout, ticket: Any, starts: Value, name: str
) -> Any:
    """A flow of a pass's turns, from the clock after it ``starts``. That may be on the last turn of
    the pass before, or later."""
    turns, beats = flow(layout).create(path=(name,)), design.line_beats
    turn, valid = Signal(layout, name=name, reset_less=True), Signal(name=f"{name}_busy")
    penultimate = of_pass((x - 2 for each in design.blocks for x in each.shape), turn.ticket)
    closing, ends = turn.line == penultimate, Const(1)
    last = closing
    if beats > 1:
        ends, last = Signal(name=f"{name}_ends", reset_less=True), turn.closing
        m.d.sync += [
            turn.beat.eq(Mux(ends | ~valid, 0, turn.beat + 1)),
            ends.eq(valid & (turn.beat == beats - 2)),
        ]
        last &= turn.beat == beats - 2
    m.d.sync += valid.eq(starts | valid & ~turn.last)
    with m.If(valid & ~turn.last):
        m.d.sync += turn.last.eq(last)
        with m.If(ends):
            m.d.sync += [turn.line.eq(turn.line + 1), turn.opening.eq(0), turn.closing.eq(closing)]
    with m.Else():
        m.d.sync += [turn.eq(0), turn.ticket.eq(ticket), turn.opening.eq(1)]
    m.d.comb += [turns.valid.eq(valid), turns.payload.eq(turn)]
    return turns


class Scheduler(wiring.Component):
    """Visits the seats in turn, as the model's ``Ring`` says. Each pass's ticket comes ``back``, in
    order, and says whether its block needs another. If not, the seat is free for one that is
    ``fresh``. Passing over a seat takes a clock. Its ``tickets`` come with each pass's first turn.
    """

    def __init__(self, design: Turbo, *, turn: StructLayout, back: StructLayout) -> None:
        self._design = design
        tickets = flow(turn["ticket"].shape)
        ports = {"fresh": In(tickets), "back": In(flow(back)), "tickets": Out(tickets)}
        super().__init__({**ports, "o": Out(flow(turn))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, turn = self._design, self.o.payload.shape()
        fresh = Queue(turn["ticket"].shape, depth=design.capacity, always_ready=True)
        back = Queue(self.back.payload.shape(), depth=design.seats, always_ready=True)
        m.submodules.fresh, m.submodules.back = fresh, back
        wiring.connect(m, wiring.flipped(self.fresh), fresh.i)
        wiring.connect(m, wiring.flipped(self.back), back.i)

        # Bit 0 of ``taken`` is the seat that is visited next.
        taken, seat = Signal(design.seats), Signal(range(design.seats))
        free = ~self.o.valid | self.o.payload.last
        visits = wire(m, free & (~taken[0] | back.o.valid), "visits")
        resumes = wire(m, taken[0] & back.o.valid & back.o.payload.again, "resumes")
        with m.If(visits):
            m.d.sync += [
                taken.eq(Cat(taken[1:], resumes | fresh.o.valid)),
                seat.eq(Mux(seat == design.seats - 1, 0, seat + 1)),
            ]
        ticket, starts = Signal(turn["ticket"].shape), visits & (resumes | fresh.o.valid)
        m.d.comb += [
            ticket.eq(Mux(resumes, back.o.payload.ticket, fresh.o.payload)),
            ticket.seat.eq(seat),
            self.tickets.payload.eq(self.o.payload.ticket),
            back.o.ready.eq(free & taken[0]),
            fresh.o.ready.eq(visits & ~resumes),
        ]
        m.d.sync += self.tickets.valid.eq(starts)
        wiring.connect(m, sweep(m, design, turn, ticket, starts, "turn"), wiring.flipped(self.o))
        return m
