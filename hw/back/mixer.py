"""A constant matrix over GF(2), applied down the columns of blocks that pass a row a beat."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model import gf2
from ...model.designs.mixing import mixing_steps
from ...model.gf2 import Bits
from ..blocks.logic import pick, register, select, wire
from ..blocks.streams import awake, two_entries
from ..buses.axis import tid


def _program(matrix: Bits) -> list[dict[str, int]]:
    """The steps. Each ``adds`` its row to some sums, and ``shows`` one."""
    steps = mixing_steps(matrix)
    summed: Any = [each.gives for each in steps if each.takes is None]
    return [
        {
            "takes": takes is not None,
            "gives": gives is not None,
            "first": at == 0,
            "last": at == len(steps) - 1,
            "adds": 0 if takes is None else gf2.pack(matrix[takes, summed]),
            "shows": sum((row == gives) << i for i, row in enumerate(summed)),
        }
        for at, (takes, gives) in enumerate(steps)
    ]


class Mixer(wiring.Component):
    """Takes a block as one beat for each row of a matrix, and gives one for each column: the sum of
    the rows that the column marks. It makes one of the ``mixing_steps`` a clock, and the beat
    leaves a clock later. Only rows that cannot pass straight on need a register for their sum.

    A block that ``tlast`` cuts short is filled with zeros, and its last beat is marked ``filled``.
    Each block leaves as a packet, unless they are ``joined`` as they came. Of several matrices, the
    ``tid`` of a block's first beat chooses one, and stays with the block.
    """

    def __init__(self, matrices: Sequence[Bits], stream: wiring.Signature, *, joined: bool) -> None:
        self._programs, self._joined = [*map(_program, matrices)], joined
        super().__init__({"i": In(stream), "o": Out(stream), "filled": Out(1)})

    def _step(self, m: Module, advance: Signal) -> tuple[Any, Value]:
        """The present step, and its block's ``tid``."""
        sums = max(step["shows"] for each in self._programs for step in each).bit_length()
        marks = dict.fromkeys(("takes", "gives", "first", "last"), 1)
        layout = StructLayout({**marks, "adds": sums, "shows": sums})
        programs = [[layout.const(step).as_value() for step in each] for each in self._programs]
        step = held = Signal(layout, name="step", init=self._programs[0][0])
        mode, at = tid(self.i), Signal(range(max(map(len, programs))))
        if len(programs) > 1:
            step = layout(
                wire(m, Mux(held.first, pick((x[0] for x in programs), mode), held), "own")
            )
            mode = wire(
                m, Mux(held.first, mode, register(m, mode, "kept", enable=held.first)), "mode"
            )
        following = pick((pick([*each[1:], each[0]], at) for each in programs), mode)
        with m.If(advance):
            m.d.sync += [held.eq(following), at.eq(Mux(step.last, 0, at + 1))]
        return step, mode

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        source, sink, advance, ended = self.i, self.o, Signal(), Signal()
        (step, mode), row = self._step(m, advance), wire(m, Mux(ended, 0, source.tdata), "row")
        needs = wire(m, step.takes & ~ended, "needs")
        sums = [Signal(len(row), name=f"sum{i}", reset_less=True) for i in range(len(step.adds))]
        with m.If(advance):
            m.d.sync += ended.eq(~step.last & (ended | needs & source.tlast))
            for total, adds in zip(sums, step.adds, strict=True):
                m.d.sync += total.eq(Mux(step.first, 0, total) ^ Mux(adds, row, 0))

        user = getattr(source, "tuser", Const(0, 0))
        user = Mux(needs, user, register(m, user, "user", enable=needs))
        data = select([(step.takes, row), *zip(step.shows, sums, strict=True)])
        last = step.last & (ended | needs & source.tlast | (not self._joined))
        running = awake(m)
        fed = ~needs | source.tvalid & running
        short = Signal()
        filled = wire(m, short | step.takes & ended, "filled")
        with m.If(advance):
            m.d.sync += short.eq(filled & ~step.last)
        beat = Cat(data, last, filled & step.last, user, mode)
        head, has_head, room = two_entries(m, beat, fed & step.gives, sink.tready, "out")
        free = room | ~step.gives
        m.d.comb += [
            advance.eq(fed & free),
            source.tready.eq(needs & free & running),
            Cat(sink.tdata, sink.tlast, self.filled, getattr(sink, "tuser", ()), tid(sink)).eq(
                head
            ),
            sink.tvalid.eq(has_head),
        ]
        return m
