"""Every set of suspects, with what it leaves of the syndrome."""

import operator
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import PipelineSizes
from ...blocks.logic import chunks, delay, pick, pinned, register, tree, wire, xor_all
from ...blocks.streams import flow


def _looked_up(m: Module, table: list[Const], index: Value) -> Value:
    """An entry of a constant table: a level of LUTs, and then multiplexers."""
    leaves = (pinned(m, pick(part, index[:4]), "leaf") for part in chunks(table, 16))
    return pick(leaves, index[4:])


class Subsets(wiring.Component):
    """Gives each checker its set. A set's number has the checker's in its low bits, and above them
    the turn's.

    This is where the constraint halves the checkers. Under the all-ones check, of two sets that
    differ in the ``first`` suspect alone, one leaves an even remainder, which must be zero, and the
    other an odd one, which must be a column. Those two remainders differ by the first suspect's
    column, so at most one set succeeds, and only the odd remainder needs looking up. The numbers
    then leave the first suspect out.

    ``left`` comes ``subset_latency`` clocks after ``i``, and for each turn a clock later. The rest
    of a set is worked out meanwhile, and comes ``locate_latency`` clocks after that.
    """

    def __init__(
        self, sizes: PipelineSizes, *, suspects: StructLayout, subset: StructLayout
    ) -> None:
        self._sizes, checkers = sizes, sizes.checkers
        ports = {
            "i": In(flow(suspects)),
            "syndrome": In(sizes.column),
            "left": Out(ArrayLayout(sizes.column, checkers)),
            "sets": Out(ArrayLayout(subset, checkers)),
        }
        super().__init__(ports)

    def _turn(self, m: Module) -> Signal:
        """Counts from the clock after ``i``. Frames are at least as many clocks apart."""
        turn = Signal(range(self._sizes.turns), reset_less=True)
        m.d.sync += turn.eq(Mux(self.i.valid, 0, turn + 1))
        return turn

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, metric = self._sizes, len(self.sets[0].metric)
        p, turn = sizes.rule.p, self._turn(m)
        hold = {"enable": self.i.valid} if len(turn) else {}
        tables = [[Const(each, sizes.column) for each in own.columns] for own in sizes.tables]
        looked_up = (
            pick((_looked_up(m, table, position) for table in tables), self.i.payload.code)
            for position in self.i.payload.positions
        )
        columns = [register(m, each, f"column{i}", **hold) for i, each in enumerate(looked_up)]
        magnitudes = register(m, self.i.payload.magnitudes, "magnitudes", **hold)
        syndrome = register(m, self.syndrome, "syndrome", **hold)

        # With the first suspect's column added to each, every set leaves an odd remainder.
        first = columns[0] if p else Const(0)
        steps = [wire(m, each ^ first, f"step{i}") for i, each in enumerate(columns[p:])]
        flipped = ~syndrome[0] if p else Const(0)
        start, spent = wire(m, syndrome ^ Mux(flipped, first, 0), "start"), Const(0)
        own = len(steps) - len(turn)
        if len(turn):
            high = [Mux(bit, step, 0) for bit, step in zip(turn, steps[own:], strict=True)]
            costs = (Mux(bit, magnitudes[p + own + i], 0) for i, bit in enumerate(turn))
            start = register(m, xor_all([start, *high]), "turn_start")
            spent = register(m, tree(operator.add, costs), "turn_spent")
            flipped = register(m, flipped ^ turn.xor(), "turn_flipped")
            steps, columns, (magnitudes,) = (
                [register(m, each, f"turn_{name}{i}") for i, each in enumerate(values)]
                for name, values in (("step", steps), ("column", columns), ("size", [magnitudes]))
            )

        lefts, sums = [start], [spent]
        for i in range(own):
            lefts += [
                wire(m, each ^ steps[i], f"left{len(lefts) + j}") for j, each in enumerate(lefts)
            ]
        m.d.comb += self.left.eq(register(m, Cat(lefts), "left"))
        # Two clocks add up a set's magnitudes, half of them each.
        magnitudes = list(magnitudes)
        for clock, part in enumerate((range(own // 2), range(own // 2, own))):
            extra = [Const(0)]
            for i in part:
                extra += [wire(m, each + magnitudes[p + i], f"sum{i}") for each in extra]
            sums = [(low + high)[:metric] for high in extra for low in sums]
            sums = [register(m, each, f"sum{clock}_{i}") for i, each in enumerate(sums)]
            magnitudes = [
                register(m, each, f"size{clock}_{i}") for i, each in enumerate(magnitudes)
            ]

        columns = [register(m, each, f"late_column{i}") for i, each in enumerate(columns)]
        flipped = register(m, flipped, "flipped")
        wholes = wire(m, Cat(left == (columns[0] if p else 0) for left in self.left), "wholes")
        for i, (left, whole, total) in enumerate(zip(self.left, wholes, sums, strict=True)):
            found = Signal.like(self.sets[i], name=f"set{i}")
            # What is left is a suspect's column just if the set with that one toggled is whole.
            same = [wholes[i ^ 1 << bit] for bit in range(own)]
            same += [left == each for each in columns[p + own :]]
            with_first = register(m, (flipped ^ whole ^ (i.bit_count() & 1)) & p, f"first{i}")
            cost = register(m, total + Mux(with_first, magnitudes[0], 0), f"cost{i}")
            m.d.comb += [
                found.whole.eq(delay(m, whole, 2, f"is_whole{i}")),
                found.barred.eq(delay(m, Cat(same).any(), 2, f"barred{i}")),
                found.first.eq(register(m, with_first, f"with_first{i}")),
                found.metric.eq(cost),
                self.sets[i].eq(delay(m, found, sizes.locate_latency - 2, f"set{i}")),
            ]
        return m
