"""Whose pass is next, and its lines one after the other."""

from typing import Any

from amaranth import Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.chase.product import Turbo
from ....blocks.storage import Queue
from ....blocks.streams import flow


def sweep(
    m: Module, layout: StructLayout, shape: tuple[int, int], ticket: Any, starts: Value, name: str
) -> Any:
    """A flow of a pass's turns, from the clock after it ``starts``. That may be on the last turn of
    the pass before, or later."""
    turns = flow(layout).create(path=(name,))
    turn, (rows, columns) = Signal(layout, name=name, reset_less=True), shape
    final = Mux(turn.ticket.done[0], columns - 1, rows - 1)
    valid = Signal(name=f"{name}_busy")
    m.d.sync += [valid.eq(starts | valid & ~turn.last), turn.first.eq(starts)]
    with m.If(valid & ~turn.last):
        m.d.sync += [turn.line.eq(turn.line + 1), turn.last.eq(turn.line == final - 1)]
    with m.Else():
        m.d.sync += [turn.ticket.eq(ticket), turn.line.eq(0), turn.last.eq(0)]
    m.d.comb += [turns.valid.eq(valid), turns.payload.eq(turn)]
    return turns


class Scheduler(wiring.Component):
    """Gives the pipeline a line on every clock on which a ticket waits.

    A block that has been ``again`` goes before one that is ``fresh``. That keeps few under way, so
    each is soon through, and the words leave in order with few buffers.
    """

    def __init__(self, design: Turbo, *, turn: StructLayout) -> None:
        self._design, tickets = design, flow(turn["ticket"].shape)
        super().__init__({"fresh": In(tickets), "again": In(tickets), "o": Out(flow(turn))})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        turn, depth = self.o.payload.shape(), self._design.capacity
        m.submodules.fresh = fresh = Queue(turn["ticket"].shape, depth=depth, always_ready=True)
        m.submodules.again = again = Queue(turn["ticket"].shape, depth=depth, always_ready=True)
        wiring.connect(m, wiring.flipped(self.fresh), fresh.i)
        wiring.connect(m, wiring.flipped(self.again), again.i)
        free = ~self.o.valid | self.o.payload.last
        ticket = Mux(again.o.valid, again.o.payload, fresh.o.payload)
        starts = free & (again.o.valid | fresh.o.valid)
        turns = sweep(m, turn, self._design.block.shape, ticket, starts, "turn")
        wiring.connect(m, turns, wiring.flipped(self.o))
        m.d.comb += [again.o.ready.eq(free), fresh.o.ready.eq(free & ~again.o.valid)]
        return m
