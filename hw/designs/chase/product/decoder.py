"""The decoder of product codes. This level only connects stages."""

from dataclasses import replace
from functools import partial
from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout

from .....model.designs.chase.product import Turbo
from .....model.ports.status import FIELDS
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
    """A *line* is a row or a column, and a *turn* is a beat of one. A *ticket* is a block's right
    to its next pass, and counts the passes that are ``done``: after an odd number come the
    columns. A block has a ``slot`` in the banks while it is inside, and a ``seat`` while it
    makes passes."""

    def __init__(self, design: Turbo) -> None:
        banks, bits = design.banks, design.rule.llr_bits
        slot, seat, mode, beat, address = (
            (count - 1).bit_length()
            for count in (
                design.capacity,
                design.seats,
                len(design.blocks),
                design.line_beats,
                design.block_words,
            )
        )
        marks = {"misframed": 1, "muted": 1, "continued": int(design.dma)}
        block = {"slot": slot, "mode": mode, "done": bits_for(design.passes), **marks}
        flips = FIELDS["flips"].bits * design.rule.count_flips
        self.ticket = StructLayout({**block, "seat": seat})
        self.back = StructLayout({"ticket": self.ticket, "again": 1})
        self.verdict = StructLayout({**block, "converged": 1, "flips": flips})
        # A pass's first line is its ``opening``, and its last its ``closing``.
        place = {"line": bits_for(design.longest - 1), "beat": beat, "opening": 1, "closing": 1}
        self.turn = StructLayout({"ticket": self.ticket, **place, "last": 1})
        # A beat in the banks' order, and where it goes: the channel's LLRs, or what a pass leaves
        # for the next. That one's ``size`` is signed, and in favour of the decoded ``bit``.
        llrs, priors = (
            ArrayLayout(StructLayout(each), banks)
            for each in ({"magnitude": bits - 1, "sign": 1}, {"size": bits, "bit": 1})
        )
        self.llrs = StructLayout({"lanes": llrs, "address": address + slot})
        places = {"addresses": ArrayLayout(address, banks), "slot": slot, "seat": seat}
        self.priors = StructLayout({"lanes": priors, **places})


def _inlet(design: Turbo) -> Ingest:
    """With several modes, its frames are whole beats."""
    framing, beats = input_framing(design, slots=design.capacity), []
    if design.id_bits:
        beats = [*map(design.beats_in, design.blocks)]
        framing = replace(framing, n=max(beats) * framing.lanes, codes=len(beats))
    return Ingest(framing, capacity=design.capacity, modes=beats)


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
        design, layouts, asic = self._design, BlockLayouts(self._design), self._asic
        turn, llrs, priors, back = layouts.turn, layouts.llrs, layouts.priors, layouts.back
        bits, verdict = design.rule.llr_bits, layouts.verdict
        m.submodules.ingest = ingest = _inlet(design)
        siso = Siso(design.sizes, form=partial(as_prior, bits=bits), bits=bits + 1, asic=asic)
        loader = Loader(design, beat=ingest.o.payload.shape(), llrs=llrs, ticket=layouts.ticket)
        feeder = Feeder(design, llrs=llrs, priors=priors, turn=turn, line=siso.i.payload.shape())
        convergence = Convergence(
            design, turn=turn, stored=priors, back=back, verdict=verdict, asic=asic
        )
        m.submodules.loader, m.submodules.feeder, m.submodules.siso = loader, feeder, siso
        m.submodules.convergence = convergence
        m.submodules.scheduler = scheduler = Scheduler(design, turn=turn, back=back)
        m.submodules.output = output = BlockOutput(design, stored=priors, verdict=verdict)
        m.submodules.formatter = formatter = Formatter(design)

        self._attach(m, ingest, formatter.o)
        wiring.connect(m, ingest.o, loader.i)
        wiring.connect(m, loader.llrs, feeder.llrs)
        wiring.connect(m, loader.tickets, scheduler.fresh)
        wiring.connect(m, scheduler.o, feeder.turns)
        wiring.connect(m, scheduler.tickets, convergence.tickets)
        wiring.connect(m, feeder.o, siso.i)
        wiring.connect(m, convergence.stored, feeder.priors, output.stored)
        wiring.connect(m, convergence.back, scheduler.back)
        wiring.connect(m, convergence.done, output.done)
        m.d.comb += [
            convergence.priors.eq(siso.o.payload.data),
            convergence.found.eq(siso.found),
            convergence.hard.eq(feeder.hard),
            ingest.release.eq(output.released),
        ]
        rows = output.o
        if design.emit == "message":
            recoveries = [each.columns.recovery for each in design.blocks]
            m.submodules.mixer = mixer = Mixer(recoveries, rows.signature, joined=design.dma)
            wiring.connect(m, rows, mixer.i)
            rows = mixer.o
        wiring.connect(m, rows, formatter.i)
        return m
