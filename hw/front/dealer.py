"""On a narrow bus, frames go straight to their cores."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.streams import flow
from ..layouts import Layouts


def dealing(layouts: Layouts) -> dict[str, Any]:
    """The outputs of whatever feeds the cores. ``dealt`` has a mask of each job's core."""
    cores = layouts.config.cores
    return {
        "beats": Out(flow(layouts.core.beat)).array(cores),
        "jobs": Out(flow(layouts.core.job)).array(cores),
        "dealt": Out(flow(cores)),
    }


class Dealer(wiring.Component):
    """Marks each beat and each job valid for the core of its seat alone. It takes no clock.

    The other sorters see the magnitudes too, but they are between frames and keep nothing.
    """

    def __init__(self, layouts: Layouts) -> None:
        super().__init__(
            {"frames": In(flow(layouts.beat)), "i": In(flow(layouts.job)), **dealing(layouts)}
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        beat, job, alone = self.frames.payload, self.i.payload, len(self.beats) == 1
        m.d.comb += [self.dealt.valid.eq(self.i.valid), self.dealt.payload.eq(job.core)]
        for core, (beats, jobs) in enumerate(zip(self.beats, self.jobs, strict=True)):
            m.d.comb += [
                beats.valid.eq(self.frames.valid & (beat.core[core] | alone)),
                beats.payload.eq(beat),
                jobs.valid.eq(self.i.valid & (job.core[core] | alone)),
                jobs.payload.eq(job),
            ]
        return m
