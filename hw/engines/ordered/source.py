"""The constrained pattern generator as a core of its own."""

from typing import Any, cast

from amaranth import Cat, Module, ResetInserter, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ....model.config import Config, as_published, given_options, rule_of
from ....model.engines.ordered.filter import Filter
from ....model.errors import InputError
from ....model.options import flag_of
from ....model.rules.ordered import Ordered
from ...blocks.logic import register
from ...blocks.streams import awake
from ...buses.axis import axi_stream, whole_bytes
from .filter import tested_bits
from .patterns.layouts import PatternLayouts, pattern_mask
from .patterns.pipeline import PatternPipeline

# The options that say which patterns to make, and those that only a decoder's front end heeds.
_TAKEN = {"constraints", "constraint_rows", "budget", "max_weight", "false_accept"}
_TAKEN |= {"llr_bits", "llrs_per_beat", "frame_buffers"}


class PatternSource(wiring.Component):
    """Streams the patterns that meet the constraints, in order, for a checker of the user's own.

    One beat on ``s_axis`` starts a run. Its p-bit fields are, from bit 0: the constraint bits of
    the hard decision's syndrome, then the signatures of ranks 1, 2, … ``config.ranks``.

    Each beat on ``m_axis`` is a pattern, with bit r − 1 for rank r and the logistic weight in
    ``tuser``. An empty pattern with ``tlast`` ends the run: at the limit, or soon after a pulse on
    ``stop``. At best there is one pattern a clock.
    """

    def __init__(self, config: Config) -> None:
        rule, given = rule_of(config := as_published(config)), given_options(config)
        taken = _TAKEN | ({"metric", "engine"} if rule.circuit == Filter.name else set())
        others = ", ".join(flag_of(name) for name in given if name not in taken)
        if others:
            raise InputError(
                "the generator alone sends one pattern a beat by the filter engine's method: "
                f"leave out {others}"
            )
        self.config, self._sizes = config, Filter(rule=cast(Ordered, rule))
        ports = {
            "s_axis": In(axi_stream(whole_bytes(config.p * (config.ranks + 1)))),
            "stop": In(1),
            "m_axis": Out(axi_stream(whole_bytes(config.ranks), user_bits=16)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        config, windows, out = self.config, self._sizes.windows, self.m_axis
        bits = tested_bits(self._sizes)
        running = Signal()
        closing = Signal()
        prune = windows.weight > 2 * windows.n
        m.submodules.patterns = patterns = ResetInserter(~running)(
            PatternPipeline(windows, planes=len(bits), prune=prune)
        )
        fields = register(m, self.s_axis.tdata, "fields", enable=~running)
        batch, advance = patterns.o.payload, ~out.tvalid | out.tready
        m.d.comb += [
            self.s_axis.tready.eq(awake(m) & ~running & ~closing),
            patterns.start.eq(1),
            patterns.limit.eq(PatternLayouts(windows).limit_at(self._sizes.rule.limit.last)),
            patterns.alternate.eq(config.checks.all_ones),
            patterns.even.eq(~fields[0]),
            patterns.o.ready.eq(advance),
        ]
        planes = (fields[config.p + bit :: config.p][: config.ranks] for bit in bits)
        m.d.comb += patterns.target.eq(fields[bits.start : bits.stop])
        m.d.comb += patterns.signatures.eq(Cat(planes))

        with m.If(self.s_axis.tvalid & self.s_axis.tready):
            m.d.sync += running.eq(1)
        with m.If(running & (self.stop | advance & patterns.o.valid & batch.final)):
            m.d.sync += [running.eq(0), closing.eq(1)]
        with m.If(advance & closing):
            m.d.sync += [out.tvalid.eq(1), out.tlast.eq(1), out.tdata.eq(0), out.tuser.eq(0)]
            m.d.sync += closing.eq(0)
        with m.Elif(advance):
            m.d.sync += [
                out.tvalid.eq(running & patterns.o.valid & batch.tops[0].valid),
                out.tlast.eq(0),
                out.tdata.eq(pattern_mask(batch, batch.tops[0], config.ranks)),
                out.tuser.eq(batch.weight),
            ]
        return m
