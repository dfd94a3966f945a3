"""From what a set of suspects leaves of the syndrome, to the one position that mends it."""

from collections.abc import Callable, Sequence
from typing import Any

from amaranth import Cat, Const, Module, Value
from amaranth.lib import wiring
from amaranth.lib.data import ArrayLayout, StructLayout
from amaranth.lib.wiring import In, Out

from ....model.designs.chase.pipeline import STORE_LATENCY, PipelineSizes
from ....model.designs.chase.selection import fetch_latency
from ...blocks.logic import bits_for, chunks, delay, pick
from ...blocks.storage import rom
from ...blocks.streams import flow
from ...front.framing import Framing
from .fetch import fetch
from .store import stored_beat

Lookup = Callable[[Value, str], Value]
"""From a key and a name to its entry, ``fetch_latency`` clocks later."""
_MOST_IN_LOGIC = 256
"""A larger table of several codes' positions is a block RAM."""


class Locator(wiring.Component):
    """For each checker: whether ``left`` is a position's own column, and that one's address and
    magnitude, ``locate_latency`` clocks later.

    A column's key names the only position that it can be, whose other bits are then compared. In a
    Hamming code every key is a position's, and nothing is left to compare. A frame of one beat is
    simply delayed until its checkers need it. A longer one is stored for each checker, in ``slot``,
    and its ``code`` comes beside each turn.
    """

    def __init__(self, sizes: PipelineSizes, framing: Framing, *, located: StructLayout) -> None:
        self._sizes, self._framing, checkers = sizes, framing, sizes.checkers
        ports = {
            "beats": In(flow(framing.beat)),
            "slot": In(framing.slot * (not sizes.direct)),
            "code": In(framing.beat["code"].width * (not sizes.direct)),
            "left": In(ArrayLayout(sizes.column, checkers)),
            "o": Out(ArrayLayout(located, checkers)),
        }
        super().__init__(ports)

    def _stored(self, m: Module, position: Value, slot: Value, name: str) -> Value:
        """A position's magnitude, from this checker's copy of the frames."""
        framing, lane = self._framing, position[: self._framing.lane_index]
        index, beat = position[framing.lane_index :], self.beats.payload
        stored = stored_beat(
            m, self.beats, beat.magnitudes.as_value(), slot, index, f"{name}_store"
        )
        table = dict(enumerate(chunks(stored, framing.magnitude)))
        lane = delay(m, lane, STORE_LATENCY - 1, f"{name}_lane")
        return fetch(m, table, lane, framing.magnitude, f"{name}_magnitude")

    def _tables(self, rest: list[int], values: Sequence[Value]) -> list[dict[int, Value]]:
        """For each code, and each key that is a position's: a one, the ``rest`` of its column, and
        that position's value."""
        return [
            {
                self._sizes.key_of(column): Cat(
                    1, *(Const(column >> bit & 1, 1) for bit in rest), values[at]
                )
                for column, at in table.known.items()
            }
            for table in self._sizes.tables
        ]

    def _by_magnitude(self, m: Module, rest: list[int], width: int) -> Lookup:
        """Several codes' tables become one before it is read, for all checkers at once."""
        sizes, beat = self._sizes, self.beats.payload
        choosing = int(len(sizes.tables) > 1)
        wait = sizes.suspect_latency + sizes.subset_latency + 1 - choosing
        tables = self._tables(rest, self._framing.delayed(m, beat.magnitudes, wait, "magnitudes"))
        code, keys = delay(m, beat.code, wait, "code"), sorted(set().union(*tables))
        entries = (pick((own.get(key, Const(0, width)) for own in tables), code) for key in keys)
        table = {
            key: delay(m, entry, choosing, f"entry{key}")
            for key, entry in zip(keys, entries, strict=True)
        }
        return lambda key, name: fetch(m, table, key, width, name)

    def _by_number(self, m: Module, rest: list[int], width: int) -> Lookup:
        """Several codes' tables are one ROM for each checker."""
        sizes, bits = self._sizes, len(self._sizes.key)
        tables = self._tables(rest, [Const(at, bits_for(sizes.n - 1)) for at in range(sizes.n)])
        if len(tables) == 1:
            return lambda key, name: fetch(m, dict(sorted(tables[0].items())), key, width, name)
        words = [Const.cast(own.get(key, 0)).value for own in tables for key in range(1 << bits)]
        logic = self._framing.asic or len(words) <= _MOST_IN_LOGIC

        def entry(key: Value, name: str) -> Value:
            word = rom(m, name, words, width, read=Cat(key, self.code), logic=logic)
            return delay(m, word, fetch_latency(bits) - 1, f"{name}_entry")

        return entry

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, located = self._sizes, self.o[0]
        rest = [bit for bit in range(sizes.column) if bit not in sizes.key]
        width = 1 + len(rest) + len(located.magnitude if sizes.direct else located.address)
        looked_up = (self._by_magnitude if sizes.direct else self._by_number)(m, rest, width)
        clocks = fetch_latency(len(sizes.key))
        slot, later = delay(m, self.slot, clocks, "slot"), sizes.locate_latency - clocks
        for i, (left, out) in enumerate(zip(self.left, self.o, strict=True)):
            key, name = Cat(left[bit] for bit in sizes.key), f"checker{i}"
            entry = looked_up(key, name)
            wanted = delay(m, Cat(left[bit] for bit in rest), clocks, f"{name}_rest")
            is_known, value = entry[: 1 + len(rest)] == Cat(1, wanted), entry[1 + len(rest) :]
            address = delay(m, key, clocks, f"{name}_key") if sizes.direct else value
            m.d.comb += [
                out.known.eq(delay(m, is_known, later, f"{name}_known")),
                out.address.eq(delay(m, address, later, f"{name}_found")),
                out.magnitude.eq(value if sizes.direct else self._stored(m, value, slot, name)),
            ]
        return m
