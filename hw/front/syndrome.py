"""The hard decision and its syndrome, gathered as the beats arrive."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import register, xor_all
from ..blocks.streams import flow
from ..layouts import Layouts


class SyndromeUnit(wiring.Component):
    """Sends every frame's hard decision to ``words``, and only frames in error to ``jobs``.

    Soft output, or a gap, needs a search of every well-formed frame.

    ``columns`` must hold the parity-check columns of the beat that was on ``i`` one clock before.
    Both outputs come four clocks after a frame's last beat. The sum starts at the syndrome that a
    coset's words have, which a programmable decoder gives as ``target``.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "i": In(flow(layouts.beat)),
                "columns": In(layouts.column * layouts.config.llrs_per_beat),
                **({"target": In(layouts.column)} if layouts.config.programmable else {}),
                "words": Out(flow(layouts.word)),
                "jobs": Out(flow(layouts.job)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, config = self._layouts, self._layouts.config
        beats, valids = [self.i.payload], [self.i.valid]
        for stage in range(1, 5):
            beats.append(register(m, beats[-1], f"beat_{stage}"))
        for stage in range(1, 4):
            valids.append(register(m, valids[-1], f"valid_{stage}", reset=True))

        terms = (
            Mux(sign, self.columns.word_select(lane, layouts.column), 0)
            for lane, sign in enumerate(beats[1].signs)
        )
        share = register(m, xor_all(terms), "share")
        total = Signal(layouts.column, reset_less=True)
        target = self.target if config.programmable else config.checks.target
        restart = Signal(init=1)
        with m.If(valids[2]):
            m.d.sync += [total.eq(Mux(restart, target, total) ^ share), restart.eq(beats[2].last)]
        wanted = Const(1) if config.needs_rivals else total.any()
        searched = register(m, wanted & ~beats[3].misframed, "searched")

        hard = Signal(config.beats * config.llrs_per_beat, reset_less=True)
        with m.If(valids[3]):
            m.d.sync += hard.eq(Cat(hard, beats[3].signs)[config.llrs_per_beat :])
        complete = register(m, valids[3] & beats[3].last, "complete", reset=True)
        m.d.comb += [
            self.words.valid.eq(complete),
            self.words.payload.hard.eq(hard),
            self.words.payload.misframed.eq(beats[4].misframed),
            self.words.payload.continued.eq(beats[4].continued),
            self.words.payload.searched.eq(searched),
            self.jobs.valid.eq(complete & searched),
            self.jobs.payload.syndrome.eq(register(m, total, "syndrome")),
            self.jobs.payload.slot.eq(beats[4].slot),
            self.jobs.payload.core.eq(beats[4].core),
        ]
        return m
