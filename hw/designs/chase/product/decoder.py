"""The decoder of product codes. This level only connects stages."""

from functools import partial
from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout

from .....model.designs.chase.product import Turbo
from ....back.extrinsic import as_prior
from ....back.formatter import Formatter
from ....back.mixer import Mixer
from ....blocks.logic import bits_for
from ....circuit import Circuit
from ....front.framing import input_framing
from ....front.ingest import Ingest
from ..siso import Siso
from .convergence import Convergence
from .feeder import Feeder
from .loader import Loader
from .output import BlockOutput
from .scheduler import Scheduler


class BlockLayouts:
    """A *line* is a row or a column. A *ticket* is a block's right to its next pass, and counts the
    passes that are ``done``: after an odd number come the columns."""

    def __init__(self, design: Turbo) -> None:
        banks, bits = design.banks, design.rule.llr_bits
        slot, line = bits_for(design.capacity - 1), bits_for(banks - 1)
        marks = {"misframed": 1, "muted": 1, "continued": int(design.dma)}
        done = {"done": bits_for(design.passes)}
        self.ticket = StructLayout({"slot": slot, **done, **marks})
        self.verdict = StructLayout({"slot": slot, **done, **marks, "converged": 1})
        self.turn = StructLayout({"ticket": self.ticket, "line": line, "first": 1, "last": 1})
        # A line in the banks' order, and where it goes: the channel's LLRs, or what a pass leaves
        # for the next. That one's ``size`` is signed, and in favour of the decoded ``bit``.
        self.llrs, self.priors = (
            StructLayout(
                {
                    "lanes": ArrayLayout(StructLayout(each), banks),
                    "slot": slot,
                    "line": line,
                    "way": 1,
                }
            )
            for each in ({"magnitude": bits - 1, "sign": 1}, {"size": bits, "bit": 1})
        )


class ProductDecoder(Circuit):
    """A block goes round the loop once for each pass::

    s_axis ─► ingest ─► loader ─► feeder ─► siso ─► convergence ─► output ─► m_axis
                          │        ▲  ▲               │ │
                          │        │  └─── priors ────┘ │
                          └► scheduler ◄── tickets ─────┘
    """

    def __init__(self, design: Turbo, *, asic: bool) -> None:
        self._design = design
        super().__init__(design, asic=asic)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design = self._design
        framing, layouts = input_framing(design, slots=design.capacity), BlockLayouts(design)
        m.submodules.ingest = ingest = Ingest(framing, capacity=design.capacity)
        turn, llrs, priors, bits = layouts.turn, layouts.llrs, layouts.priors, design.rule.llr_bits
        siso = Siso(design.sizes, form=partial(as_prior, bits=bits), bits=bits + 1, asic=self._asic)
        loader = Loader(design, beat=framing.beat, row=llrs, ticket=layouts.ticket)
        feeder = Feeder(design, row=llrs, priors=priors, turn=turn, line=siso.i.payload.shape())
        convergence = Convergence(design, turn=turn, stored=priors, verdict=layouts.verdict)
        m.submodules.loader, m.submodules.feeder, m.submodules.siso = loader, feeder, siso
        m.submodules.convergence = convergence
        m.submodules.scheduler = scheduler = Scheduler(design, turn=turn)
        m.submodules.output = output = BlockOutput(design, stored=priors, verdict=layouts.verdict)
        m.submodules.formatter = formatter = Formatter(design)

        self._attach(m, ingest, formatter.o)
        wiring.connect(m, ingest.o, loader.i)
        wiring.connect(m, loader.rows, feeder.rows)
        wiring.connect(m, loader.tickets, scheduler.fresh)
        wiring.connect(m, scheduler.o, feeder.turns, convergence.turns)
        wiring.connect(m, feeder.o, siso.i)
        wiring.connect(m, convergence.stored, feeder.priors, output.stored)
        wiring.connect(m, convergence.again, scheduler.again)
        wiring.connect(m, convergence.done, output.done)
        m.d.comb += [
            convergence.priors.eq(siso.o.payload.data),
            convergence.found.eq(siso.found),
            ingest.release.eq(output.released),
        ]
        rows = output.o
        if design.emit == "message":
            recovery = design.block.columns.recovery
            m.submodules.mixer = mixer = Mixer(recovery, rows.signature, joined=design.dma)
            wiring.connect(m, rows, mixer.i)
            rows = mixer.o
        wiring.connect(m, rows, formatter.i)
        return m
