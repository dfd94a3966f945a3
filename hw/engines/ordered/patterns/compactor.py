"""Compaction: from a mask of surviving lanes to a pattern for each checker."""

import itertools
from functools import partial, reduce
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.engines.ordered.sizes import COUNT_FAN_IN, QUEUE_DEPTH, WindowSizes
from .....model.timing import COUNT_GROUP, tree_depth
from ....blocks.logic import (
    add_modulo,
    bits_for,
    chunks,
    delay,
    encode,
    greater,
    one_hot,
    pipelined_sum,
    register,
    split_first,
    wire,
)
from ....blocks.storage import Queue
from ....blocks.streams import copy_fields

# Lanes that share a prefix count. Within a group the turn is passed on, at a LUT's depth.
_DEAL_GROUP = 3


class Compactor(wiring.Component):
    """Hands the survivors of each window to the checkers, ``checkers`` a clock and in order.

    Windows wait in a queue, and those with no survivors are dropped in front of it unless it
    ``keeps_empty`` ones. So the lanes run ahead through barren stretches while the checkers
    work off a rich one. Survivors are counted on the way in, which keeps the question "was that the
    last?" out of the picking loop. An unused checker gets ranks of 0.

    Survivor i of a window is dealt to checker i mod C beforehand, from prefix counts. Each checker
    then picks from its own hand, so the picking loop is no longer for C checkers than for one.

    Latency is ``count_latency`` + 6 clocks.
    """

    def __init__(
        self, sizes: WindowSizes, *, window: StructLayout, tested: StructLayout, batch: StructLayout
    ) -> None:
        self._sizes, self._window = sizes, window
        super().__init__({"i": In(stream.Signature(tested)), "o": Out(stream.Signature(batch))})

    def _seats(self, m: Module) -> list[Value]:
        """For each group of lanes but the first, the survivors in front of it, modulo C.

        It is Sklansky's prefix tree, spread over the clocks that the count takes anyway.
        """
        sizes, names = self._sizes, (f"seat{i}" for i in itertools.count())

        def add(a: Value, b: Value) -> Value:
            return add_modulo(m, a, b, sizes.checkers, next(names))

        groups = chunks(list(self.i.payload.lanes), _DEAL_GROUP)[:-1]
        sums = [reduce(add, group, Const(0)) for group in groups]
        levels, clocks = tree_depth(len(sums), 2), sizes.count_latency
        for clock in range(clocks):
            for level in range(levels * clock // clocks, levels * (clock + 1) // clocks):
                sums = [
                    add(sums[(i >> level << level) - 1], each) if i >> level & 1 else each
                    for i, each in enumerate(sums)
                ]
            sums = [register(m, each, next(names), enable=self.i.ready) for each in sums]
        return sums

    def _deal(self, m: Module, entry: Any) -> list[Value]:
        """For each checker, the mask of its share of a window's survivors."""
        checkers, lanes = self._sizes.checkers, entry.tested.lanes
        if checkers == 1:
            return [lanes]
        seats = [Const(0), *chunks(entry.seats, bits_for(checkers - 1))]
        takers = []
        for i in range(len(lanes)):
            if i % _DEAL_GROUP == 0:
                turn = wire(m, one_hot(seats[i // _DEAL_GROUP], checkers), f"turn{i}")
            else:
                turn = wire(m, Mux(lanes[i - 1], turn.rotate_left(1), turn), f"turn{i}")
            takers.append(turn)
        return [lanes & Cat(turn[checker] for turn in takers) for checker in range(checkers)]

    def _enqueue(self, m: Module) -> Any:
        clocks = self._sizes.count_latency
        fan_ins = [COUNT_GROUP] + [COUNT_FAN_IN] * (clocks - 1)
        count = pipelined_sum(m, list(self.i.payload.lanes), fan_ins, "count", enable=self.i.ready)
        tested = delay(m, self.i.payload, clocks, "tested", enable=self.i.ready)
        valid = delay(m, self.i.valid, clocks, "valid", enable=self.i.ready, reset=True)
        seats = Cat(self._seats(m) if self._sizes.checkers > 1 else ())
        entry = StructLayout({"tested": tested.shape(), "count": len(count), "seats": len(seats)})
        m.submodules.queue = queue = Queue(entry, depth=QUEUE_DEPTH)
        m.d.comb += [
            queue.i.payload.tested.eq(tested),
            queue.i.payload.count.eq(count),
            queue.i.payload.seats.eq(seats),
            queue.i.valid.eq(valid & (count.any() | tested.final | self._sizes.keeps_empty)),
            self.i.ready.eq(queue.i.ready),
        ]
        return queue.o

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, checkers = self._sizes, self._sizes.checkers
        stage = partial(register, m, enable=self.o.ready)
        waiting = self._enqueue(m)

        held = Signal(self._window, reset_less=True)
        count = Signal.like(waiting.payload.count, name="unpicked", reset_less=True)
        busy = Signal()
        last_round = Signal(init=1)
        picks = []
        for checker, dealt in enumerate(self._deal(m, waiting.payload)):
            hand = Signal(len(dealt), name=f"hand{checker}", reset_less=True)
            pick, rest = split_first(m, hand, f"pick{checker}")
            with m.If(self.o.ready):
                m.d.sync += hand.eq(Mux(last_round, dealt, rest))
            picks.append(stage(pick, f"picked{checker}"))
        m.d.comb += waiting.ready.eq(self.o.ready & last_round)
        many = greater(m, waiting.payload.count, checkers, "many")
        many_more = greater(m, count, 2 * checkers, "many_more")
        with m.If(waiting.ready):
            m.d.sync += [
                *copy_fields(held, waiting.payload.tested),
                count.eq(waiting.payload.count),
                busy.eq(waiting.valid),
                last_round.eq(~waiting.valid | ~many),
            ]
        with m.Elif(self.o.ready):
            m.d.sync += [count.eq(count - checkers), last_round.eq(~many_more)]

        window = Signal(self._window)
        m.d.comb += [*copy_fields(window, held), window.final.eq(held.final & last_round)]
        window = delay(m, window, 2, "window", enable=self.o.ready)
        valid = delay(m, busy, 2, "busy", enable=self.o.ready, reset=True)

        batch = Signal.like(self.o.payload, name="batch")
        m.d.comb += copy_fields(batch, window)
        tiers, seconds = zip(*sizes.lanes, strict=True)
        for checker, (pick, top) in enumerate(zip(picks, batch.tops, strict=True)):
            tier = stage(encode(pick, tiers), f"tier{checker}")
            second = stage(encode(pick, seconds), f"second{checker}")
            found = stage(pick.any(), f"found{checker}")
            with m.If(found & valid):
                m.d.comb += [
                    top.valid.eq(1),
                    top.third.eq(window.third + tier),
                    top.second.eq(second),
                    top.first.eq(window.total - tier - second),
                ]
        m.d.comb += [
            self.o.payload.eq(stage(batch, "out")),
            self.o.valid.eq(stage(valid, "out_valid", reset=True)),
        ]
        return m
