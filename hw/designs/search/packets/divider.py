"""The syndrome of a frame whose length shows only at its end."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.designs.search.packets import Recurrence
from ....blocks.logic import register, wire
from ....blocks.streams import flow


def _sum(bits: Value, columns: Sequence[int], width: int) -> Value:
    """The sum over GF(2) of the columns whose bits are set."""
    terms = [*zip(bits, columns, strict=True)]
    return Cat(Cat(bit for bit, each in terms if each >> row & 1).xor() for row in range(width))


class Divider(wiring.Component):
    """Runs a :class:`Recurrence` over the signs, as a CRC's register does.

    A frame's word and its job leave when it is ``listed``, which is at least two clocks after its
    end. Only one in error is a job, or with ``every`` any that is well framed and not muted. Its
    last ``dropped`` bits are not to leave.
    """

    def __init__(
        self,
        recurrence: Recurrence,
        *,
        token: StructLayout,
        word: StructLayout,
        job: StructLayout,
        every: bool,
        dropped: int,
    ) -> None:
        self._recurrence, self._every, self._dropped = recurrence, every, dropped
        outputs = {"words": Out(flow(word)), "jobs": Out(flow(job))}
        super().__init__({"i": In(flow(token)), "listed": In(1), **outputs})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        rule, token, job, word = self._recurrence, self.i.payload, self.jobs.payload, self.words
        width, ends = len(job.syndrome), wire(m, self.i.valid & token.ends, "ends")
        window = Signal(len(rule.window), reset_less=True)
        total, filled = Signal(width, init=rule.start), Signal()
        stepped = _sum(Cat(total, window[0]), [*rule.step, rule.column], width) ^ rule.bias
        with m.If(ends):
            m.d.sync += [total.eq(rule.start), filled.eq(0)]
        with m.Elif(self.i.valid):
            m.d.sync += [
                window.eq(Cat(window[1:], token.sign)),
                filled.eq(filled | (token.position == len(window) - 1)),
            ]
            with m.If(filled):
                m.d.sync += total.eq(stepped)

        syndrome = register(m, total ^ _sum(window, rule.window, width), "syndrome", enable=ends)
        end, due = register(m, token, "end", enable=ends), Signal()
        wanted = Const(1) if self._every else syndrome.any()
        heard = Signal()
        with m.If(self.i.valid):
            m.d.sync += heard.eq(~token.ends & (heard | token.magnitude.any()))
        muted = register(m, ~heard, "muted", enable=ends)
        searched = register(m, wanted & ~muted & ~end.misframed, "searched")
        m.d.sync += due.eq(ends | due & ~self.listed)
        m.d.comb += [
            word.valid.eq(due & self.listed),
            word.payload.last.eq(Mux(end.misframed, 0, end.position - (self._dropped + 1))),
            word.payload.misframed.eq(end.misframed),
            word.payload.muted.eq(muted),
            word.payload.searched.eq(searched),
            self.jobs.valid.eq(word.valid & searched),
            job.syndrome.eq(syndrome),
            job.slot.eq(end.slot),
            job.length.eq(end.position),
        ]
        return m
