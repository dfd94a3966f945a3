"""Ranks from linked lists, in the same logic for a frame of any length."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout

from ....blocks.logic import bits_for, delay, register, wire
from ....blocks.storage import Queue, ram
from ..ranker import Ranker


class Lister(Ranker):
    """Appends each position to the list of its magnitude, so a list is in the order of its ranks.

    A list begins at a *head*, a node above the n positions. After a frame's end, each list is
    joined to the next one's head, a clock each, and ``emptied`` then pulses. So it does after a
    reset. A search follows that one chain, a hop every ``HOP_CLOCKS``.

    Above each position it gives that position in the longest frame, which
    ends in the same columns.
    """

    def __init__(
        self, *, n: int, token: StructLayout, job: StructLayout, position: StructLayout
    ) -> None:
        self._n, self._values = n, 1 << token["magnitude"].width
        self._heads = -(-n // self._values)  # The high bits of a head's number.
        self._node = bits_for((self._heads + 1) * self._values - 1)
        super().__init__(part=token, job=job, position=position)

    def _head(self, value: Value) -> Value:
        return Cat(value, Const(self._heads, self._node - len(value)))

    def _links(self, m: Module) -> tuple[Value, Value, Value]:
        """What to write to the links: whether, where, and a node with a bit that marks a head."""
        token, came = self.parts.payload, self.parts.valid
        joining, turn, primed = Signal(init=1), Signal(len(token.magnitude)), Signal()
        joined = wire(m, joining & turn.all(), "joined")
        m.d.sync += [
            joining.eq(came & token.ends | joining & ~joined),
            turn.eq(turn + joining),
            primed.eq(primed | joined),  # Before, the tails hold nothing.
            self.emptied.eq(joined),
        ]
        asked = wire(m, Mux(joining, turn, token.magnitude), "asked")
        active = register(m, joining | came & ~token.ends, "active", reset=True)
        value, heads = register(m, asked, "value"), register(m, joining, "heads")
        node = register(m, Mux(joining, self._head(turn), token.position)[: self._node], "node")
        # Two positions in a row may share a list, whose tail is then still being written.
        again = register(m, active & (asked == value), "again")
        stored = ram(m, "tails", write=(active, value, node), read=asked)
        tail = Mux(again, register(m, node, "last_node"), stored)
        following = Mux(heads, self._head((value + 1)[: len(value)]), node)
        writes = register(m, active & register(m, primed, "was_primed"), "writes", reset=True)
        slot = delay(m, register(m, token.slot, "slot", enable=came), 1, "late_slot")
        return (
            writes,
            Cat(slot, register(m, tail, "tail")),
            register(m, Cat(following, heads), "link"),
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        out, slots = self.positions.payload, 1 << len(self.parts.payload.slot)
        waiting = Queue(self.jobs.payload.shape(), depth=slots, always_ready=True)
        m.submodules.waiting = waiting
        wiring.connect(m, wiring.flipped(self.jobs), waiting.i)
        wiring.connect(m, waiting.o, wiring.flipped(self.o))
        job = register(m, self.o.payload, "job", enable=~self.running)
        lead = register(m, (self._n - job.length)[: len(job.length)], "lead")

        node, is_head = Signal(self._node, reset_less=True), Signal(reset_less=True)
        asking, value = Signal(reset_less=True), Signal(len(out.magnitude), reset_less=True)
        link = ram(m, "links", write=self._links(m), read=Cat(job.slot, node), block=True)
        m.d.sync += asking.eq(~self.running | ~asking)
        with m.If(~self.running):
            m.d.sync += [node.eq(self._head(Const(0, len(value)))), is_head.eq(1)]
        with m.Elif(~asking):
            m.d.sync += Cat(node, is_head).eq(link)
        with m.If(is_head):
            m.d.sync += value.eq(node)
        position = node[: len(out.position) - len(lead)]
        m.d.comb += [
            out.position.eq(register(m, Cat(position, position + lead), "position")),
            out.magnitude.eq(value),
        ]
        offered = register(m, self.running & asking & ~is_head, "offered")
        self._number(m, offered)
        return m
