"""The hard decision and its syndrome, gathered as the beats arrive."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.timing import SYNDROME_LATENCY
from ..blocks.logic import chunks, delay, register, xor_all
from ..blocks.streams import flow
from .framing import Framing
from .zeros import ZeroCounter, present

# The columns that one clock adds up. A wider bus leaves the rest to the next.
_LANES_A_CLOCK = 64


class SyndromeUnit(wiring.Component):
    """Sends every frame's hard decision to ``words``, and only frames in error to ``jobs``.

    So is a codeword with ``clean_zeros`` LLRs of 0 or more; but no muted or misframed frame is.

    ``columns`` must hold the parity-check columns of the beat that was on ``i`` one clock before.
    A job comes ``SYNDROME_LATENCY`` clocks after its frame's last beat, and a word after
    ``word_latency``. The sum starts at ``target``, the syndrome that a coset's words have.
    """

    def __init__(
        self,
        framing: Framing,
        *,
        word: StructLayout,
        job: StructLayout,
        clean_zeros: int = 0,
        word_latency: int = SYNDROME_LATENCY,
    ) -> None:
        self._framing, self._wait = framing, word_latency - SYNDROME_LATENCY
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

    def _hard(self, m: Module, complete: Value) -> Value:
        """The hard decision. That of one beat waits in one long delay, which fills a RAM better."""
        framing, signs = self._framing, self.i.payload.signs
        at_once = self._wait * (framing.beats == 1)
        hard = framing.gathered(m, signs, self.i.valid, SYNDROME_LATENCY + at_once, "hard")
        return framing.relayed(m, hard[: framing.n], complete, self._wait - at_once, "late_hard")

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

        complete = register(m, valids[3] & beats[3].last, "complete", reset=True)
        word, muted = self.words.payload, register(m, zeros.muted, "muted")
        marks = Cat(beats[4].misframed, muted, searched, beats[4].continued)
        m.d.comb += [
            self.words.valid.eq(delay(m, complete, self._wait, "late", reset=True)),
            word.hard.eq(self._hard(m, complete)),
            Cat(word.misframed, word.muted, word.searched, word.continued).eq(
                framing.relayed(m, marks, complete, self._wait, "marks")
            ),
            self.jobs.valid.eq(complete & searched),
            self.jobs.payload.syndrome.eq(register(m, total, "whole")),
            self.jobs.payload.slot.eq(beats[4].slot),
            self.jobs.payload.present.eq(
                register(m, present(m, self.i, framing.skipped), "present")
            ),
        ]
        return m
