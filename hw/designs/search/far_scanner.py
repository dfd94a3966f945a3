"""The scanner of a large pool."""

from amaranth import Cat, Module, Mux, Signal, Value

from ....model.designs.search.scan import FAR_LATENCY
from ...blocks.logic import bit_by_bit, chunks, delay, encode, register, select, wire
from .scanner import Named, Scanner


class FarScanner(Scanner):
    """Wide parts draw a frame's magnitudes towards the backlog's many block RAMs, far from the
    engine. So every long wire starts within a LUT of a flip-flop, which costs ``FAR_LATENCY``
    clocks a search. It scans by groups. A frame loads in one part, once the search before has
    ended.
    """

    def _offer(self, m: Module, loaded: Value, start: Value) -> None:
        """The scan begins with the offer, as ``start`` comes from too far. If that is not taken,
        the scan rewinds for a clock before the next."""
        m.d.sync += self.o.valid.eq(self.jobs.valid | loaded & ~self.o.valid)
        m.d.comb += self.emptied.eq(self.finish)

    def _pace(self, m: Module, start: Value) -> tuple[Value, Value, Value]:
        """It says a clock early when to name positions."""
        idle, soon = Signal(init=1), self.running
        m.d.sync += idle.eq(self.finish | idle & ~start)
        for clock in range(FAR_LATENCY - 2):
            soon = self.running & register(m, soon, f"soon{clock}")
        return idle, idle & ~self.o.valid, wire(m, soon, "soon")

    def _name(self, m: Module, marks: Value, value: Value, naming: Value, copy: Value) -> Named:
        soon, naming = naming, register(m, naming, "naming")  # Its pace runs a clock ahead.
        moves, step, size = Signal(), Signal(), self._group
        far = register(m, marks, "far", enable=step)
        fresh = register(m, Cat(each.any() for each in chunks(far, size)), "fresh", enable=step)
        parts = chunks(delay(m, far, FAR_LATENCY - 1, "marked", enable=step), size)
        value = delay(m, value, FAR_LATENCY, "marked_value", enable=step)
        group, _, more_groups = bit_by_bit(m, fresh, "group", moves=moves, holds=soon)
        group = register(m, group, "group_bit", enable=moves)

        word = Mux(naming, select(zip(group, parts, strict=True)), 0)
        word = register(m, word, "word", enable=moves)
        place, _, more_places = bit_by_bit(m, word, "place", holds=soon)
        m.d.comb += [moves.eq(~more_places), step.eq(moves & ~more_groups)]
        number = delay(m, encode(group, range(len(group))), 2, "number", enable=moves)
        valid = register(m, naming & (more_places | word.any()), "valid")
        position = Cat(encode(register(m, place, "place_bit"), range(size)), number)
        return Named(valid & naming, position, delay(m, value, 2, "value", enable=moves), step)
