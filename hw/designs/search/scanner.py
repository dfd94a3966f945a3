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
    """This clock's position, if it is ``valid``; and whether the next value's marks are taken.
    They are on any clock that copies a frame, so the value needs no other enable."""

    valid: Value
    position: Value
    magnitude: Value
    step: Value


class Scanner(Ranker):
    """Marks the positions of magnitude 0, then those of 1 and so on, and names one a clock.

    A search reads few ranks, and this does no work for the others. In return a value that no
    position has leaves a gap of one clock in ``positions``, unless the job says so. Rank 1 can come
    on the search's clock ``Scan.latency``. It finds the next position among a ``group`` of them in
    a clock.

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

    def _offer(self, m: Module, loaded: Value, start: Value) -> None:
        """Offer a frame that is ``loaded``, and say when the next may come."""
        offered, emptied = loaded, self.finish
        if self._loads_ahead:
            offered, emptied = register(m, loaded & ~start, "offered", reset=True), start
        m.d.comb += self.o.valid.eq(offered)
        m.d.sync += self.emptied.eq(emptied)

    def _hold(self, m: Module, start: Value, copy: Value) -> tuple[Any, Value]:
        """The magnitudes of the frame on offer, and then of the one that is searched; and the low
        values that are present in the frame that they will be of on the next clock."""
        framing, part = self._framing, self.parts.payload.magnitudes.as_value()
        parts = Signal(framing.beats * len(part), reset_less=True)
        with m.If(self.parts.valid):
            m.d.sync += parts.eq(Cat(parts, part)[len(part) :])
        loaded, slot = Signal(), Signal(framing.slot)
        m.d.sync += [loaded.eq(self.jobs.valid | loaded & ~start), slot.eq(slot + start)]
        m.d.comb += self.o.payload.eq(register(m, self.jobs.payload, "job", enable=self.jobs.valid))
        m.d.comb += self.o.payload.slot.eq(slot)
        self._offer(m, loaded, start)
        held, present = parts[: framing.magnitudes.size], self.o.payload.present
        if self._loads_ahead:
            return framing.magnitudes(register(m, held, "held", enable=copy)), present
        return framing.magnitudes(held), Mux(loaded, present, self.jobs.payload.present)

    def _count(self, m: Module, value: Signal, present: Value, rewind: Value, step: Value) -> None:
        """Take a frame's ``value`` through the low ones that are ``present``, and then through
        all."""
        left, choices = Signal(len(present), reset_less=True), []
        for name, mask in ("first", Cat(present, 1)), ("next", Cat(0, left)):
            low = Mux(mask[-1], _lowest(m, mask, name), plus(value, 1))[: len(value)]
            # ``rewind`` comes too late for more than the last multiplexer.
            choices.append(
                pinned(m, Cat(low, (mask & any_before(m, mask, name))[1:]), f"{name}_value")
            )
        # As gates: a constant choice would become a reset, which takes a gate behind ``step``.
        (first, following), back = choices, rewind.replicate(len(choices[0]))
        with m.If(step):
            m.d.sync += Cat(value, left).eq(first & back | following & ~back)

    def _pace(self, m: Module, start: Value) -> tuple[Value, Value, Value]:
        """Whether to copy the next frame, to go back to the lowest value, and to name positions."""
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
        self, m: Module, marks: Value, value: Value, naming: Value, copy: Value, many: Value
    ) -> list[Value]:
        """Hand the marks on a group at a time, past the empty groups: no loop is as wide as n.

        Return the group's marks, its number and value, and whether the next value is taken.
        """
        size, moves = self._group, ~(naming & many)
        groups = Signal(len(chunks(marks, size)), reset_less=True)
        step = pinned(m, copy | ~many & ~several(m, groups, "groups"), "step")
        fours = pinned(m, Cat(each.any() for each in chunks(marks, 4)), "fours")
        fresh = Cat(each.any() for each in chunks(fours, size // 4))
        rest = pinned(m, groups & any_before(m, groups, "groups"), "rest")
        with m.If(moves):
            m.d.sync += groups.eq(Mux(step, fresh, rest))
        parts = chunks(register(m, marks, "marked", enable=step), size)
        number = register(m, _lowest(m, groups, "group"), "number", enable=moves)
        value = register(m, value, "marked_value", enable=step)
        return [Mux(naming, first_of(m, groups, parts, "part"), 0), number, value, step]

    def _name(self, m: Module, marks: Value, value: Value, naming: Value, copy: Value) -> Named:
        word = Signal(self._group, reset_less=True)
        rest, many = word & any_before(m, word, "word"), several(m, word, "many")
        crowded = wire(m, naming & many, "crowded")
        fresh, group, step = marks, Cat(), copy | ~many
        if len(word) < len(marks):
            fresh, group, value, step = self._by_groups(m, marks, value, naming, copy, many)
        m.d.sync += word.eq(Mux(crowded, rest, fresh))
        magnitude = register(m, value, "word_value", enable=~crowded)
        return Named(word.any(), Cat(_lowest(m, word, "place"), group), magnitude, step)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        framing, out = self._framing, self.positions.payload
        start = wire(m, self.o.valid & self.o.ready, "start")
        copy, rewind, naming = self._pace(m, start)
        value = Signal(framing.magnitude, reset_less=True)
        magnitudes, present = self._hold(m, start, copy)
        named = self._name(m, self._marks(m, magnitudes, value), value, naming, copy)
        self._count(m, value, present, rewind, named.step)
        m.d.comb += [out.position.eq(named.position), out.magnitude.eq(named.magnitude)]
        self._number(m, named.valid)
        return m
