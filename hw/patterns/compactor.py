"""Compaction: from a mask of surviving lanes to a pattern for each checker."""

from functools import partial
from typing import Any

from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.cycles.geometry import COUNT_FAN_IN, COUNT_GROUP, QUEUE_DEPTH
from ..blocks.logic import delay, encode, greater, pipelined_sum, register, split_first
from ..blocks.storage import Queue
from ..layouts import Layouts, copy_fields


class Compactor(wiring.Component):
    """Hands the survivors of each window to the checkers, ``checkers`` a clock and in order.

    Windows wait in a queue, and those with no survivors are dropped in front of it unless
    ``keep_empty``. So the lanes run ahead through barren stretches while the checkers work off a
    rich one. Survivors are counted on the way in, which keeps the question "was that the last?"
    out of the picking loop. An unused checker gets ranks of 0.

    Latency is ``count_latency`` + 6 clocks.
    """

    def __init__(self, layouts: Layouts, *, keep_empty: bool) -> None:
        self._layouts = layouts
        self._keep_empty = keep_empty
        super().__init__(
            {"i": In(stream.Signature(layouts.tested)), "o": Out(stream.Signature(layouts.batch))}
        )

    def _enqueue(self, m: Module) -> Any:
        clocks = self._layouts.geometry.count_latency
        fan_ins = [COUNT_GROUP] + [COUNT_FAN_IN] * (clocks - 1)
        count = pipelined_sum(m, list(self.i.payload.lanes), fan_ins, "count", enable=self.i.ready)
        tested = delay(m, self.i.payload, clocks, "tested", enable=self.i.ready)
        valid = delay(m, self.i.valid, clocks, "valid", enable=self.i.ready, reset=True)
        entry = StructLayout({"tested": self._layouts.tested, "count": len(count)})
        m.submodules.queue = queue = Queue(entry, depth=QUEUE_DEPTH)
        m.d.comb += [
            queue.i.payload.tested.eq(tested),
            queue.i.payload.count.eq(count),
            queue.i.valid.eq(valid & (count.any() | tested.final | self._keep_empty)),
            self.i.ready.eq(queue.i.ready),
        ]
        return queue.o

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, checkers = self._layouts, self._layouts.config.checkers
        stage = partial(register, m, enable=self.o.ready)
        waiting = self._enqueue(m)

        held = Signal(layouts.tested, reset_less=True)
        count = Signal.like(waiting.payload.count, name="unpicked", reset_less=True)
        busy = Signal()
        last_round = Signal(init=1)
        picks, rest = [], held.lanes
        for checker in range(checkers):
            pick, rest = split_first(m, rest, f"pick{checker}")
            picks.append(stage(pick, f"picked{checker}"))
        m.d.comb += waiting.ready.eq(self.o.ready & last_round)
        many = greater(m, waiting.payload.count, checkers, "many")
        many_more = greater(m, count, 2 * checkers, "many_more")
        with m.If(waiting.ready):
            m.d.sync += [
                held.eq(waiting.payload.tested),
                count.eq(waiting.payload.count),
                busy.eq(waiting.valid),
                last_round.eq(~waiting.valid | ~many),
            ]
        with m.Elif(self.o.ready):
            m.d.sync += [held.lanes.eq(rest), count.eq(count - checkers), last_round.eq(~many_more)]

        window = Signal(layouts.window)
        m.d.comb += [*copy_fields(window, held), window.final.eq(held.final & last_round)]
        window = delay(m, window, 2, "window", enable=self.o.ready)
        valid = delay(m, busy, 2, "busy", enable=self.o.ready, reset=True)

        batch = Signal(layouts.batch)
        m.d.comb += copy_fields(batch, window)
        rows, seconds = zip(*layouts.geometry.lanes, strict=True)
        for checker, (pick, top) in enumerate(zip(picks, batch.tops, strict=True)):
            row = stage(encode(pick, rows), f"row{checker}")
            second = stage(encode(pick, seconds), f"second{checker}")
            found = stage(pick.any(), f"found{checker}")
            with m.If(found & valid):
                m.d.comb += [
                    top.valid.eq(1),
                    top.third.eq(window.third + row),
                    top.second.eq(second),
                    top.first.eq(window.total - row - second),
                ]
        m.d.comb += [
            self.o.payload.eq(stage(batch, "out")),
            self.o.valid.eq(stage(valid, "out_valid", reset=True)),
        ]
        return m
