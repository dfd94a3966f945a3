"""Ranks without a sort: the magnitudes are scanned by value."""

from operator import and_
from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.data import StructLayout

from ...blocks.logic import (
    any_before,
    chunks,
    first_of,
    pinned,
    plus,
    register,
    several,
    tree,
    wire,
)
from ...front.framing import Framing
from .ranker import Ranker


def _lowest(m: Module, mask: Value, name: str) -> Value:
    """The index of a mask's lowest set bit."""
    return first_of(m, mask, [Const(i, range(len(mask))) for i in range(len(mask))], name)


class Named(NamedTuple):
    """This clock's position, if it is ``valid``; and whether the next value's marks are taken."""

    valid: Value
    position: Value
    magnitude: Value
    step: Value


class Scanner(Ranker):
    """Marks the positions of magnitude 0, then those of 1 and so on, and names one a clock.

    A search reads few ranks, and this does no work for the others. In return a value that no
    position has leaves a gap of one clock in ``positions``. Rank 1 can come on the search's clock
    ``Scan.latency``. It finds the next position among a ``group`` of them in a clock.

    If it ``loads_ahead`` it is ``emptied`` as the search starts, and else once that has ended.
    """

    def __init__(
        self,
        framing: Framing,
        *,
        job: StructLayout,
        position: StructLayout,
        group: int,
        loads_ahead: bool,
    ) -> None:
        self._framing, self._group, self._loads_ahead = framing, group, loads_ahead
        super().__init__(
            part=StructLayout({"magnitudes": framing.beat["magnitudes"].shape}),
            job=job,
            position=position,
        )

    def _hold(self, m: Module, start: Value, copy: Value) -> Any:
        """The magnitudes of the frame on offer, and then of the one that is searched."""
        framing, part = self._framing, self.parts.payload.magnitudes.as_value()
        parts = Signal(framing.beats * len(part), reset_less=True)
        with m.If(self.parts.valid):
            m.d.sync += parts.eq(Cat(parts, part)[len(part) :])
        loaded, slot = Signal(), Signal(framing.slot)
        m.d.sync += [loaded.eq(self.jobs.valid | loaded & ~start), slot.eq(slot + start)]
        m.d.comb += self.o.payload.eq(register(m, self.jobs.payload, "job", enable=self.jobs.valid))
        m.d.comb += self.o.payload.slot.eq(slot)
        held, offered, emptied = parts[: framing.magnitudes.size], loaded, self.finish
        if self._loads_ahead:
            held, emptied = register(m, held, "held", enable=copy), start
            offered = register(m, loaded & ~start, "offered", reset=True)
        m.d.comb += self.o.valid.eq(offered)
        m.d.sync += self.emptied.eq(emptied)
        return framing.magnitudes(held)

    def _pace(self, m: Module, start: Value) -> tuple[Value, Value, Value]:
        """Whether to copy the next frame, to go back to the value 0, and to name positions."""
        # The copy is made on the last clock of a search, so the idle one already scans.
        copy = wire(m, ~self.running | self.finish, "copy")
        return copy, Mux(self.running, self.finish, ~start), self.running

    def _marks(self, m: Module, magnitudes: Any, value: Value) -> Value:
        """The positions that have a value. In front of the groups there is time for two levels."""
        if self._group == len(magnitudes):
            return pinned(m, Cat(each == value for each in magnitudes), "marks")
        *pairs, top = chunks(range(len(value)), 2)
        same = [Cat(each[top[0] :] == value[top[0] :] for each in magnitudes)]
        for low, _ in pairs:
            equal = (each[low : low + 2] == value[low : low + 2] for each in magnitudes)
            same.append(pinned(m, Cat(equal), f"same{low}"))
        return pinned(m, tree(and_, same), "marks")

    def _by_groups(
        self, m: Module, marks: Value, value: Value, naming: Value, many: Value
    ) -> list[Value]:
        """Hand the marks on a group at a time, past the empty groups: no loop is as wide as n.

        Return the group's marks, its number and value, and whether the next value is taken.
        """
        size, moves = self._group, ~(naming & many)
        groups = Signal(len(chunks(marks, size)), reset_less=True)
        step = pinned(m, ~naming | ~many & ~several(m, groups, "groups"), "step")
        fours = pinned(m, Cat(each.any() for each in chunks(marks, 4)), "fours")
        fresh = Cat(each.any() for each in chunks(fours, size // 4))
        rest = pinned(m, groups & any_before(m, groups, "groups"), "rest")
        with m.If(moves):
            m.d.sync += groups.eq(Mux(step, fresh, rest))
        parts = chunks(register(m, marks, "marked", enable=step), size)
        number = register(m, _lowest(m, groups, "group"), "number", enable=moves)
        value = register(m, value, "marked_value", enable=step)
        return [Mux(naming, first_of(m, groups, parts, "part"), 0), number, value, step]

    def _name(self, m: Module, marks: Value, value: Value, naming: Value) -> Named:
        word = Signal(self._group, reset_less=True)
        rest, many = word & any_before(m, word, "word"), several(m, word, "many")
        crowded = wire(m, naming & many, "crowded")
        fresh, group, step = marks, Cat(), ~crowded
        if len(word) < len(marks):
            fresh, group, value, step = self._by_groups(m, marks, value, naming, many)
        m.d.sync += word.eq(Mux(crowded, rest, fresh))
        magnitude = register(m, value, "word_value", enable=~crowded)
        return Named(word.any(), Cat(_lowest(m, word, "place"), group), magnitude, step)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framing, out = self._framing, self.positions.payload
        start = wire(m, self.o.valid & self.o.ready, "start")
        copy, rewind, naming = self._pace(m, start)
        value = Signal(framing.magnitude, reset_less=True)
        named = self._name(m, self._marks(m, self._hold(m, start, copy), value), value, naming)
        with m.If(rewind):
            m.d.sync += value.eq(0)
        with m.Elif(named.step):
            m.d.sync += value.eq(plus(value, 1))
        m.d.comb += [out.position.eq(named.position), out.magnitude.eq(named.magnitude)]
        self._number(m, named.valid)
        return m
