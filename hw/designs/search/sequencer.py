"""Starts and ends searches."""

from typing import Any

from amaranth import Const, Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import precedes, register


class Sequencer(wiring.Component):
    """Gives the engine one job at a time, and holds its result until the next stage takes it.

    Nothing stalls a search once it runs, so its length depends on the frame alone. One idle clock,
    which resets the engine, separates two searches. A search that is not ``done`` by clock
    ``deadline`` ends there, ``late``. So does one whose frame has been ``aged``, where results
    have their frames' numbers. ``finish`` is high on the last clock either way.
    """

    def __init__(self, *, job: StructLayout, result: StructLayout, deadline: int | None) -> None:
        self._clocks = deadline
        ports = {
            "jobs": In(stream.Signature(job)),
            "start": Out(1),
            "running": Out(1),
            "finish": Out(1),
            "job": Out(job),
            "done": In(1),
            "aged": In(result["frame"].width),
            "best": In(result),
            "o": Out(stream.Signature(result)),
        }
        super().__init__(ports)

    def _deadline(self, m: Module) -> Value:
        """High on the last clock that a search may take."""
        clocks, out = self._clocks, self.o.payload
        if clocks is None and not len(self.aged):
            return Const(0)
        m.d.comb += out.late.eq(register(m, ~self.done, "late", enable=self.running))
        if clocks is None:
            m.d.comb += out.frame.eq(register(m, self.job.frame, "frame", enable=self.running))
            old = precedes(self.job.frame, register(m, self.aged, "aged", reset=True))
            return register(m, self.running & old, "old")
        # It counts down through zero, so that its sign bit is the answer.
        left = Signal(signed(clocks.bit_length() + 1), reset_less=True)
        m.d.sync += left.eq(Mux(self.running, left - 1, clocks - 2))
        return left[-1]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        free = ~self.running & (~self.o.valid | self.o.ready)
        job = Signal.like(self.job, name="held_job", reset_less=True)
        m.d.comb += [
            self.jobs.ready.eq(free),
            self.start.eq(self.jobs.valid & free),
            self.job.eq(job),
            self.o.payload.eq(self.best),
            self.o.payload.slot.eq(register(m, job.slot, "slot", enable=self.running)),
        ]
        with m.If(~self.running):
            m.d.sync += [job.eq(self.jobs.payload), self.running.eq(self.start)]
        with m.If(self.o.ready):
            m.d.sync += self.o.valid.eq(0)
        due = self._deadline(m)
        m.d.comb += self.finish.eq(self.running & (self.done | due))
        with m.If(self.finish):
            m.d.sync += [self.running.eq(0), self.o.valid.eq(1)]
        return m
