"""Numbers the frames, and counts those that have run out of time."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.search.schedule import Schedule
from ...blocks.storage import late_pulses
from ...blocks.streams import flow


class Timekeeper(wiring.Component):
    """``passes`` pulses for each frame, and its job, if it has one, gets the frame's number.

    ``aged`` is the number of the oldest frame that has not reached the cut-off. ``expires`` pulses
    a clock before each frame is overdue.
    """

    def __init__(self, schedule: Schedule, *, job: StructLayout) -> None:
        self._schedule = schedule
        jobs = {"i": In(flow(job)), "o": Out(flow(job))}
        super().__init__(
            {"passes": In(1), **jobs, "aged": Out(job["frame"].width), "expires": Out(1)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        wiring.connect(m, wiring.flipped(self.i), wiring.flipped(self.o))
        schedule, number, aged = self._schedule, Signal.like(self.aged), Signal.like(self.aged)
        old = late_pulses(m, self.passes, schedule.cut_off - schedule.numbered - 1, "old")
        m.d.sync += [number.eq(number + self.passes), aged.eq(aged + old)]
        m.d.comb += [
            self.o.payload.frame.eq(number),
            self.aged.eq(aged),
            self.expires.eq(late_pulses(m, old, schedule.overdue - schedule.cut_off, "due")),
        ]
        return m
