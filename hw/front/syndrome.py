"""The hard decision and its syndrome, gathered as the beats arrive."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ..blocks.logic import chunks, register, xor_all
from ..blocks.streams import flow
from .framing import Framing
from .zeros import ZeroCounter

# The columns that one clock adds up. A wider bus leaves the rest to the next.
_LANES_A_CLOCK = 64


class SyndromeUnit(wiring.Component):
    """Sends every frame's hard decision to ``words``, and only frames in error to ``jobs``.

    So is a codeword with ``clean_zeros`` LLRs of 0 or more; but no muted or misframed frame is.

    ``columns`` must hold the parity-check columns of the beat that was on ``i`` one clock before.
    Both outputs come ``SYNDROME_LATENCY`` clocks after a frame's last beat. The sum starts at
    ``target``, the syndrome that a coset's words have.
    """

    def __init__(
        self, framing: Framing, *, word: StructLayout, job: StructLayout, clean_zeros: int = 0
    ) -> None:
        self._framing = framing
        self._zeros = ZeroCounter(
            framing.beat, limit=clean_zeros if clean_zeros < framing.n else None
        )
        column = job["syndrome"].width
        ports = {
            "i": In(flow(framing.beat)),
            "columns": In(column * framing.lanes),
            "target": In(column),
            "words": Out(flow(word)),
            "jobs": Out(flow(job)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framing, column = self._framing, len(self.target)
        beats, valids = [self.i.payload], [self.i.valid]
        for stage in range(1, 5):
            beats.append(register(m, beats[-1], f"beat_{stage}"))
        for stage in range(1, 4):
            valids.append(register(m, valids[-1], f"valid_{stage}", reset=True))

        terms = [
            Mux(sign, self.columns.word_select(lane, column), 0)
            for lane, sign in enumerate(beats[1].signs)
        ]
        parts = enumerate(chunks(terms, _LANES_A_CLOCK))
        share = xor_all(register(m, xor_all(part), f"share{i}") for i, part in parts)
        total = Signal(column, reset_less=True)
        restart = Signal(init=1)
        with m.If(valids[2]):
            m.d.sync += [
                total.eq(Mux(restart, self.target, total) ^ share),
                restart.eq(beats[2].last),
            ]
        m.submodules.zeros = zeros = self._zeros
        wiring.connect(m, wiring.flipped(self.i), zeros.i)
        wanted = total.any() | zeros.many
        searched = register(m, wanted & ~zeros.muted & ~beats[3].misframed, "searched")

        hard = Signal(framing.beats * framing.lanes, reset_less=True)
        with m.If(valids[3]):
            m.d.sync += hard.eq(Cat(hard, beats[3].signs)[framing.lanes :])
        complete = register(m, valids[3] & beats[3].last, "complete", reset=True)
        m.d.comb += [
            self.words.valid.eq(complete),
            self.words.payload.hard.eq(hard),
            self.words.payload.misframed.eq(beats[4].misframed),
            self.words.payload.muted.eq(register(m, zeros.muted, "muted")),
            self.words.payload.continued.eq(beats[4].continued),
            self.words.payload.searched.eq(searched),
            self.jobs.valid.eq(complete & searched),
            self.jobs.payload.syndrome.eq(register(m, total, "whole")),
            self.jobs.payload.slot.eq(beats[4].slot),
        ]
        return m
