"""The payloads of a core."""

from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.search.design import Searching
from ...blocks.logic import bits_for
from ...blocks.streams import flow
from ...engines import ENGINES
from ...engines.engine import Seat
from ...front.framing import Framing


def feed(part: StructLayout, job: StructLayout) -> wiring.Signature:
    """A frame's ``parts`` and then its job, on their way to a core. That says when it has
    ``released`` its oldest slot, or has ``emptied`` the one place in which a frame waits."""
    credits = {"released": In(1), "emptied": In(1)}
    return wiring.Signature({"parts": Out(flow(part)), "jobs": Out(flow(job)), **credits})


class CoreLayouts:
    """A core's ``job`` and ``trace``, and the payloads of its ``engine``. Any core may get a frame,
    so both keep its buffer outside, or its number."""

    def __init__(self, design: Searching) -> None:
        self.framing = Framing(
            n=design.code.n,
            lanes=design.scan.lanes,
            magnitude=design.rule.llr_bits - 1,
            slots=design.core_slots,
            skipped=design.scan.skipped,
        )
        self.number = design.schedule.bits if design.schedule else 0
        seat = Seat(self.framing.slot, self.number, design.length_bits, design.scan.afar)
        self.engine = ENGINES[type(design.engine)].Layouts(design.engine, seat)
        origin = self.number or bits_for(design.capacity - 1)
        job = self.framing.job(design.code.redundancy, origin)
        self.job = StructLayout({**job.members, "length": design.length_bits})
        self.trace = StructLayout({"running": 1, "frame": origin, "engine": self.engine.trace})
