"""The pattern generator's inner loop: the integer partitions of one class, a window a clock."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from .....model.engines.ordered.sizes import WindowSizes
from .....model.order import triangle
from ....blocks.logic import (
    any_before,
    below,
    bits_for,
    greater,
    plus,
    register,
    select,
    split_first,
    wire,
)
from .layouts import prefix


def _next_turn(m: Module, paid: Value, waiting: Value) -> Value:
    """The lowest place that can step and then the others, given those that the step being taken
    has ``paid`` for and the higher ones that were ``waiting``.

    Steps cost more with each place from 4 up, so the lowest paid place is 3 or 4 or none. That
    keeps the search for the lowest bit out of the path through the slack.
    """
    first, rest = split_first(m, Cat(waiting, 1), "waiting")
    lowest_paid = Cat(paid[0], paid[1:2] & ~paid[0], Const(0, len(paid)))[: len(paid)]
    turn = Mux(paid[:2].any(), lowest_paid, first)
    queued = Mux(paid[:2].any(), paid & ~lowest_paid | waiting, rest)
    return Cat(turn, queued[: len(paid)])


class WindowGenerator(wiring.Component):
    """An odometer over the places from 3 up, which walks a class in lexicographic order.

    Raising place k by one, and with it the k − 1 ranks above, uses up k of the slack; place 3
    steps over a whole window's tiers at once. On each clock the lowest-numbered place that has the
    slack steps, and the places above it in rank close up behind it. When none has, the next class
    is loaded. A class past the limit gives an end marker.

    Latency is two clocks, at one window a clock.

    A prefix can be too light for any ranks up to n to complete it. Such windows have no lanes, and
    only grow common far beyond where a decoder finds its word. ``prune`` skips most of them, for a
    slower clock.
    """

    def __init__(
        self,
        sizes: WindowSizes,
        *,
        classes: StructLayout,
        window: StructLayout,
        limit: StructLayout,
        prune: bool = False,
    ) -> None:
        self._sizes, self._prune = sizes, prune
        ports = {
            "i": In(stream.Signature(classes)),
            "limit": In(limit),
            "o": Out(stream.Signature(window)),
        }
        super().__init__(ports)

    def _too_light(self, place: int, ceiling: Value, slack: Value) -> Value:
        above = place - 1
        room = above * (self._sizes.n + 1)
        return slack + above * ceiling > room

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        sizes, fresh = self._sizes, self.i.payload
        places = range(3, sizes.places + 1)
        rise = {k: sizes.tiers if k == 3 else 1 for k in places}
        cost = {k: k * rise[k] for k in places}
        slack_bits = bits_for(max(sizes.weight - triangle(3), cost[3]))
        ceiling_bits = bits_for(max(sizes.highest(k) + k for k in places))

        # Place k holds the rank ceiling[k] − k, so closing up is a plain copy. slack[k] is what is
        # left for the places above it. Of the places whose slack pays for another step, `turn`
        # marks the one that steps now and `queued` the others. Their top bit is the next class.
        ceiling = {k: Signal(ceiling_bits, name=f"ceiling{k}", reset_less=True) for k in places}
        slack = {k: Signal(slack_bits, name=f"slack{k}", reset_less=True) for k in places}
        turn = Signal(len(places) + 1, init=1 << len(places))
        queued = Signal(len(places) + 1)
        used = Signal(len(places), reset_less=True)
        weight = Signal(len(fresh.weight), reset_less=True)
        size = Signal(len(fresh.size), reset_less=True)
        beyond = Signal(reset_less=True)
        valid = Signal()

        stepping, waiting = turn, queued
        if self._prune:
            light = used & Cat(self._too_light(k, ceiling[k], slack[k]) for k in places)
            doomed = any_before(m, wire(m, light[::-1], "too_light"), "doomed")[::-1]
            willing = Cat(((turn | queued) & ~doomed)[: len(places)], 1)
            stepping, waiting = split_first(m, wire(m, willing, "willing"), "stepping")
        load = stepping[-1]
        needed = wire(m, Mux(self.i.valid, below(fresh.size, sizes.places)[2:], 0), "needed")

        def outcome(name: str, spend: int, rest: Value, top: Value, allowed: Any) -> Value:
            # Every possible step is worked out in full while the one to take is being chosen.
            enough = wire(m, below(rest, spend + max(cost.values())), f"{name}_enough")
            affordable = Cat(enough[spend + cost[k] - 1] for k in places)
            return Cat(plus(rest, -spend), top, allowed & affordable)

        outcomes = [
            outcome(f"step{k}", cost[k], slack[k], plus(ceiling[k], rise[k]), (1 << (k - 2)) - 1)
            for k in places
        ]
        fresh_slack = Cat(fresh.slack, Const(0, slack_bits))[:slack_bits]
        fresh_ceiling = Cat(fresh.ceiling, Const(0, ceiling_bits))[:ceiling_bits]
        outcomes.append(outcome("load", 0, fresh_slack, fresh_ceiling, needed))
        chosen = wire(m, select(zip(stepping, outcomes, strict=True)), "chosen")
        past_limit = greater(
            m, Cat(fresh.size, fresh.weight), Cat(self.limit.size, self.limit.weight), "past_limit"
        )

        m.d.comb += self.i.ready.eq(self.o.ready & load)
        for i, k in enumerate(places):
            # One bit is set. Asking the nearer end halves the chain that synthesis makes of these.
            moves = stepping[i:].any() if 2 * i > len(places) else ~stepping[:i].any()
            with m.If(self.o.ready & moves):
                m.d.sync += Cat(slack[k], ceiling[k]).eq(chosen)
        with m.If(self.o.ready):
            paid = chosen[slack_bits + ceiling_bits :]
            m.d.sync += Cat(turn, queued).eq(_next_turn(m, paid, waiting[: len(places)]))
        with m.If(self.i.ready):
            m.d.sync += [
                valid.eq(self.i.valid),
                used.eq(needed),
                weight.eq(fresh.weight),
                size.eq(fresh.size),
                beyond.eq(past_limit),
            ]

        window = Signal.like(self.o.payload, name="window")
        for i, rank in enumerate([window.third, *prefix(window)]):
            m.d.comb += rank.eq(Mux(used[i], plus(ceiling[i + 3], -(i + 3)), 0))
        pair = slack[3] + Cat(1, plus(ceiling[3], -2))
        m.d.comb += [
            window.weight.eq(weight),
            window.size.eq(size),
            window.total.eq(Mux(beyond, 0, Mux(used[0], pair, weight))),
            window.final.eq(beyond),
            self.o.payload.eq(register(m, window, "out", enable=self.o.ready)),
            self.o.valid.eq(register(m, valid, "out_valid", enable=self.o.ready, reset=True)),
        ]
        return m
