"""Discards most larger guesses in front of the checkers, for a few LUTs each."""

from functools import partial
from typing import Any

from amaranth import Cat, Const, EnableInserter, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....model.engines.ml.sizes import FETCH_LATENCY, SCREEN_PAIRS, SCREEN_WORD
from ...blocks.logic import (
    bit_by_bit,
    bits_for,
    chunks,
    delay,
    encode,
    greater,
    register,
    select,
    wire,
)
from ...blocks.storage import ram
from ...blocks.streams import copy_fields, flow
from .enumerator import prefix_sums
from .links import reaches

_ROWS = 2 * SCREEN_PAIRS


def _at_least(bits: list[Value], count: int) -> Value:
    if not 0 < count <= len(bits):
        return Const(count <= 0)
    return Mux(bits[0], _at_least(bits[1:], count - 1), _at_least(bits[1:], count))


class Screen(wiring.Component):
    """The pivots of the last rows come last, so they are heavy, and a guess flips about half of
    them. Each pair of those rows with a flip costs at least the lightest. A guess can win only if
    that fits its *slack*: what its own magnitudes leave of the threshold.

    So it needs only those rows of the free ``columns``, and one read of its table gives them for
    all of a wide step. It gives the enumerator its ``verdict`` and what is ``known``, and passes
    ``settled`` on as ``larger`` once that table is whole.

    Single ranks go from ``i`` straight to ``o``. Of any other step, ``o`` has the parts with a
    guess that can win, from ``SCREEN_LATENCY`` clocks later. For each part beyond one it ``waits``
    a clock, and so must the enumerator.
    """

    def __init__(
        self,
        *,
        column: StructLayout,
        wide: StructLayout,
        step: StructLayout,
        verdict: StructLayout,
        threshold: StructLayout,
        names: int,
    ) -> None:
        self._names, self._lanes = names, wide["valid"].width
        ports = {
            "columns": In(flow(column)),
            "target": In(column["column"].width),
            "threshold": In(threshold),
            "settled": In(1),
            "i": In(wide),
            "known": Out(verdict["name"].width),
            "larger": Out(1),
            "verdict": Out(verdict),
            "waits": Out(1),
            "o": Out(step),
        }
        super().__init__(ports)

    def _entry(self, m: Module) -> Any:
        """Two clocks after a step: the magnitude of its first name, and the rows of all.

        A word is written when its last column has come. Once the single ranks are settled no later
        one matters, and anything fills the words that are left. That takes a clock for each name in
        a word, so a wider step reads several copies of the table, each a word further on.
        """
        column, lanes = self.columns.payload, SCREEN_WORD
        closed, left = Signal(), Signal(signed(lanes.bit_length() + 1), init=lanes - 2)
        name = Signal.like(self.known, name="name", init=(1 - lanes) % (1 << len(self.known)))
        shifts = wire(m, Mux(closed, ~left[-1], column.free), "shifts")
        m.d.sync += [closed.eq(closed | self.settled), name.eq(name + shifts)]
        with m.If(closed & ~left[-1]):
            m.d.sync += left.eq(left - 1)
        with m.If(~closed & column.free):
            m.d.sync += self.known.eq(self.known + 1)
        m.d.comb += self.larger.eq(left[-1])

        rows = [column.column[-_ROWS:]]
        for lane in range(1, lanes):
            rows.insert(0, register(m, rows[0], f"rows{lane}", enable=shifts))
        magnitude = delay(m, column.magnitude, lanes - 1, "magnitude", enable=shifts)
        layout = StructLayout(
            {"magnitude": len(magnitude), "rows": ArrayLayout(_ROWS, self._lanes)}
        )
        bits = bits_for(self._names - 1)
        table = partial(ram, m, read=self.i.names[0][:bits], read_enable=~self.waits, block=True)
        further = (
            table(f"table{i}", write=(shifts, (name - i)[:bits], Cat(rows[: self._lanes - i])))
            for i in range(lanes, self._lanes, lanes)
        )
        entry = Cat(table("table", write=(shifts, name[:bits], Cat(magnitude, rows))), *further)
        return layout(register(m, entry, "entry", enable=~self.waits))

    def _costs(self, m: Module) -> list[Value]:
        """The least that each number of pairs costs; 0 if a loaded code has no such rows."""
        column, came = self.columns.payload, Signal()
        claims = wire(m, column.row[-_ROWS:].any() & ~came, "claims")
        m.d.sync += came.eq(came | claims)
        one = register(m, column.magnitude, "lightest", enable=claims, reset=True)
        multiples: list[Value] = [Const(0), one]
        for count in range(2, SCREEN_PAIRS + 1):
            even = multiples[count // 2].shift_left(1)
            multiples.append(register(m, even + one, f"times{count}") if count % 2 else even)
        return multiples

    def _judged(self, m: Module, entry: Any, costs: list[Value]) -> tuple[Any, Value]:
        """A step, a clock short of ``SCREEN_LATENCY`` later, and the lanes that can win."""
        wide, threshold = Signal.like(self.i, name="wide"), self.threshold
        m.d.comb += [wide.eq(self.i), wide.valid.eq(Mux(self.i.used[0], self.i.valid, 0))]
        early = delay(m, wide, FETCH_LATENCY - 1, "early", reset=True)
        step = register(m, early, "step", reset=True)
        prefix, spent = prefix_sums(
            m, early, column=entry.rows[0], magnitude=entry.magnitude, start=self.target[-_ROWS:]
        )
        own = wire(m, (spent + entry.magnitude)[: len(spent)], "own")
        # Negative once it is used up.
        slack = ~(Cat(0, own) - Cat(threshold.strict, threshold.metric))[1:]
        slack = register(m, slack, "slack")
        pair = register(m, (early.used == 1) & reaches(own, threshold, "pair"), "heavy_pair")
        m.d.comb += self.verdict.eq(Cat(step.opens, step.valid[0], step.names[0], slack[-1] | pair))
        fits = Cat(~slack[-1] & ~greater(m, cost, slack[:-1], "exceeds") for cost in costs)
        fits = register(m, fits, "fits")
        late, wins = register(m, step, "late", reset=True), []
        for lane, rows in enumerate(entry.rows):
            pairs = register(m, Cat(x.any() for x in chunks(prefix ^ rows, 2)), f"pairs{lane}")
            least = Cat(_at_least([*pairs], count) for count in range(SCREEN_PAIRS + 1))
            wins.append(late.valid[lane] & ~(register(m, least, f"flips{lane}") & ~fits).any())
        return register(m, late, "judged", reset=True), Cat(wins)

    def elaborate(self, platform: Any) -> Module:
        m, front = Module(), Module()
        m.submodules.front = EnableInserter(~self.waits)(front)
        step, wins = self._judged(front, self._entry(m), self._costs(m))
        out, checkers = self.o, len(self.o.valid)
        fresh = Cat(part.any() for part in chunks(wins, checkers))
        fresh = register(front, fresh, "fresh", reset=True)

        first, parts, more = bit_by_bit(m, fresh, "parts")
        m.d.comb += self.waits.eq(more)
        due = register(front, step, "due", reset=True)
        skip = register(m, encode(first, range(0, self._lanes, checkers)), "skip")
        lanes = zip(
            register(m, first, "first", reset=True), chunks(due.valid, checkers), strict=True
        )
        valid = Cat(register(m, parts.any(), "passes", reset=True), select(lanes)[1:])
        name = wire(m, due.names[0] + skip, "first_name")
        m.d.comb += [*copy_fields(out, self.i), out.valid.eq(self.i.valid[0])]
        with m.If(self.i.used[0]):
            m.d.comb += [*copy_fields(out, due), out.valid.eq(valid), out.spent.eq(0)]
            m.d.comb += [each.eq(name + i) for i, each in enumerate(out.names)]
        return m
