"""Where the ``ml`` engine's guesses come from: by size, and then in lexicographic order."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...blocks.logic import below, register, select, wire


class Enumerator(wiring.Component):
    """Names single free ranks as they become ``known``, and from ``larger`` on, sets of them.

    It is an odometer whose place 0 holds a guess's highest name. A *run* reads the other places, a
    clock each, and then runs place 0 up to ``end``, a name for each bit of ``valid``. A *sweep* is
    all runs that differ only in place 1.

    That a guess is too heavy shows ``FETCH_LATENCY`` clocks later, with its ``verdict``. The
    enumerator does not turn back for that, but lowers ``end``: the sweep's later runs are heavier
    still, so they all stop in time. A sweep whose first guess is too heavy is *barren*, and carries
    into the next place.
    """

    def __init__(self, *, step: StructLayout, verdict: StructLayout) -> None:
        ports = {
            "known": In(verdict["name"].width),
            "solved": In(1),
            "complete": In(1),
            "larger": In(1),
            "verdict": In(verdict),
            "o": Out(step),
        }
        super().__init__(ports)

    def _limits(self, m: Module, opening: Value) -> tuple[Signal, Signal, Signal]:
        """``end``; whether the sweep's first verdict is still to come; and whether it was bad."""
        verdict, end = self.verdict, Signal(len(self.known))
        pending, barren = Signal(init=1), Signal(reset_less=True)
        heavy = wire(m, verdict.valid & verdict.heavy, "too_heavy")
        with m.If(pending & ~verdict.opens):  # Any other verdict is on the sweep before.
            m.d.sync += end.eq(self.known)
        with m.Elif(heavy & (verdict.name < end)):
            m.d.sync += end.eq(verdict.name)
        with m.If(verdict.opens):
            m.d.sync += [pending.eq(0), barren.eq(heavy | ~verdict.valid)]
        with m.If(opening):
            m.d.sync += pending.eq(1)
        return end, pending, barren

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        index, step = len(self.known), self.o
        checkers, count = len(step.valid), len(step.used) + 1
        # A place that is not in use yet stands just below the first name, so growing is a step.
        unused = (1 << index) - 1
        places = [Signal(index, name=f"place{i}", init=unused * (i > 0)) for i in range(count)]
        # Masks over the places: those in use, the one being read, and those that follow the one
        # that stepped. ``opener`` is the place that stepped for this sweep.
        used, reading, renewed = Signal(count, init=1), Signal(count), Signal(count)
        opener, grown = Signal(count, reset_less=True), Signal(reset_less=True)
        singles, waiting, fresh = Signal(init=1), Signal(), Signal(reset_less=True)
        opening = Signal()
        end, pending, barren = self._limits(m, opening)

        # Only the top bits of carry chains steer the odometer; the rest of ``spare`` may be slow.
        spare = wire(m, places[0] - end, "spare")
        within = Mux(spare[-1], Cat(1, below(~spare[:-1], checkers - 1)), 0)
        single = wire(m, singles & self.solved & spare[-1], "single")
        address = select(
            [(~reading[1:].any(), places[0]), *zip(reading[1:], places[1:], strict=True)]
        )
        m.d.comb += [
            step.names[0].eq(address),
            *(step.names[i].eq(places[0] + i) for i in range(1, len(step.names))),
            step.valid.eq(Mux(reading[0], within, 0) | single),
            step.used.eq(used[1:]),
            step.extends.eq(reading[1:].any()),
            step.restarts.eq((reading & ~(used >> 1)).any()),
            step.opens.eq(reading[0] & fresh),
            step.spent.eq(singles & self.complete & ~single),
        ]
        with m.If(reading[0] | single):
            m.d.sync += places[0].eq(places[0] + Mux(singles, 1, checkers))
        if count == 1:
            return m

        more = register(m, places[1] + 2 < end, "more")
        ahead = Signal(index, reset_less=True)  # Place 0 of the next clock in a run.
        m.d.sync += ahead.eq(Mux(reading[0], ahead + checkers, places[1] + (checkers + 1)))
        run_ends = wire(m, reading[0] & ~(ahead - end)[-1], "run_ends")
        leaves = wire(m, waiting & ~pending, "leaves")
        carry = wire(m, Mux(singles, 0b10, Mux(barren, Cat(0, opener), 0b100))[:count], "carry")
        exhausted = wire(m, ~carry.any() | barren & grown, "exhausted")
        m.d.comb += opening.eq(singles & self.larger | leaves & ~exhausted)
        again = wire(m, run_ends & more, "again")
        widened = wire(m, used | carry, "widened")

        # The next run waits for a carry chain, so it shares no logic with the next sweep.
        m.d.sync += reading.eq(reading >> 1 | reading[0] & ~run_ends)
        with m.If(opening):
            m.d.sync += [
                used.eq(widened),
                reading.eq(widened & ~(widened >> 1)),
                renewed.eq(Cat(carry[i + 1 :].any() for i in range(count))),
            ]
        with m.If(again):
            m.d.sync += [reading.eq(used & ~(used >> 1)), renewed.eq(1)]
        for i, place in enumerate(places):
            follows = reading[i + 1] & renewed[i] if i + 1 < count else Const(0)
            with m.If(follows | opening & carry[i] | again & (i == 1)):
                m.d.sync += place.eq(Mux(follows, places[min(i + 1, count - 1)], place) + 1)
        with m.If(reading[0]):
            m.d.sync += [fresh.eq(0), waiting.eq(run_ends & ~more)]
        with m.If(leaves):
            m.d.sync += [waiting.eq(0), step.final.eq(exhausted)]
        with m.If(opening):
            m.d.sync += [
                singles.eq(0),
                fresh.eq(1),
                opener.eq(carry),
                grown.eq((carry & ~used).any()),
            ]
        return m


def prefix_sums(
    m: Module, step: Any, *, column: Value, magnitude: Value, start: Value | int = 0
) -> tuple[Signal, Signal]:
    """The columns of a run's prefix, added to ``start``, and its magnitudes. Each step that
    ``extends`` it brings one of each."""
    prefix, spent = Signal(len(column)), Signal(len(magnitude) + len(step.used).bit_length())
    with m.If(step.extends):
        m.d.sync += [
            prefix.eq(Mux(step.restarts, start, prefix) ^ column),
            spent.eq(Mux(step.restarts, 0, spent) + magnitude),
        ]
    return prefix, spent
