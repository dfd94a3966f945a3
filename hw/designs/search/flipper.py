"""From ranks back to positions."""

from functools import partial
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ....model.timing import FLIP_LATENCY, GUARD_TURNS
from ...back.layouts import ResultLayouts
from ...blocks.logic import (
    bits_for,
    decoded,
    delay,
    encode,
    greater,
    or_all,
    register,
    select,
    split_first,
    wire,
)
from ...blocks.storage import ram
from ...blocks.streams import copy_fields, flow


class Flipper(wiring.Component):
    """Turns a search's pattern into the mask of the positions to flip, a rank a clock.

    It notes each position under a *key*, as ``notes`` go by during the search of ``slot``, and
    keeps those of ``banks`` searches. The engine's layouts say what its ``keys`` are. With soft
    output, the ranks of all kept candidates go through together, each to its own masks. The
    winner's flips, of which there are at most ``longest``, are counted on the way, and one with
    more than ``max_flips`` is abandoned. So is one that fails the guard that it brings, if any.

    It takes a result every 2 clocks, one for each rank and any ``GUARD_TURNS``, and offers its mask
    ``FLIP_LATENCY`` clocks after that. Where a mask would be too long it has no bits, and the
    positions on ``flips`` serve instead.
    """

    def __init__(
        self,
        layouts: ResultLayouts,
        *,
        note: StructLayout,
        keys: range,
        banks: int,
        longest: int,
        max_flips: int | None,
    ) -> None:
        self._layouts, self._longest, self._keys, self._banks = layouts, longest, keys, banks
        self._most = max_flips if max_flips is not None and max_flips < longest else None
        ports = {
            "notes": In(flow(note)),
            "slot": In(layouts.result["slot"].width),
            "i": In(stream.Signature(layouts.result)),
            "o": Out(stream.Signature(layouts.correction)),
            "flips": Out(flow(note["position"].width)),
        }
        super().__init__(ports)

    def _look_up(self, m: Module, picked: Value, result: Any, advance: Value) -> Value:
        """The position and the rank of a bit of a result's pattern, ``FLIP_LATENCY`` clocks
        later."""
        stage, bank = partial(register, m, enable=advance), bits_for(self._banks - 1)
        note, keys = self.notes.payload, self._keys
        write = (self.notes.valid, Cat(self.slot[:bank], note.key), Cat(note.position, note.rank))
        read = stage(Cat(result.slot[:bank], encode(picked, keys)), "wanted")
        size: dict[str, Any] = {"depth": keys.stop << bank, "block": True}
        noted = ram(m, "noted", write=write, read=read, read_enable=advance, **size)
        places = picked[len(keys) :]
        given = select(zip(places, map(Value.cast, result.guess), strict=True))
        # The block RAM's output leaves no time for a multiplexer in front of its register.
        is_given = delay(m, places.any(), FLIP_LATENCY, "is_given", enable=advance)
        given = delay(m, given, FLIP_LATENCY, "given", enable=advance)
        return wire(m, Mux(is_given, given, stage(noted, "answer")), "entry")

    def _count(self, m: Module, flips: Value, closes: Value, advance: Value) -> tuple[Any, Value]:
        """A frame's flips, two and three clocks after its last turn; and at three, whether they are
        too many."""
        count = Signal(bits_for(self._longest))
        with m.If(advance):
            m.d.sync += count.eq(Mux(closes, 0, count + flips))
        excess = Const(0)
        if self._most is not None:
            excess = closes & greater(m, count, self._most, "too_many")
            excess = delay(m, excess, 2, "excess", enable=advance, reset=True)
        count = register(m, count, "whole_count", enable=advance)
        return (count, register(m, count, "late_count", enable=advance)), excess

    def _fails(
        self, m: Module, guard: Any, flips: Value, weight: Value, closes: Value, advance: Value
    ) -> Value:
        """Three clocks after a frame's last turn: whether it fails its guard. The two sums are
        whole a clock before."""
        stage = partial(register, m, enable=advance, reset=True)
        guard = delay(m, guard, 2, "guard", enable=advance)
        over = greater(m, flips, guard.flips, "many") & greater(m, weight, guard.weight, "heavy")
        return stage(stage(closes, "judged") & over, "fails")

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, note = self._layouts, self.notes.payload
        advance = wire(m, ~self.o.valid | self.o.ready, "advance")
        stage = partial(register, m, enable=advance)

        busy = Signal()
        held = register(m, self.i.payload, "held", enable=self.i.ready)
        ranks, turns = len(held.pattern), GUARD_TURNS * (held.guard.shape().size > 0)
        pending = Signal(ranks + turns, reset_less=True)
        first, rest = split_first(m, pending, "pending")
        more = wire(m, held.found & pending.any(), "more")
        # A frame's last turn holds no rank, so it can skip the last stage.
        closes = stage(busy & ~more, "closes", reset=True)
        closing = delay(m, closes, FLIP_LATENCY - 1, "closing", enable=advance, reset=True)
        # With fewer banks than slots, the search that follows this result writes over the notes of
        # the one before it, whose last may still wait to be read.
        shared = self._banks < 1 << len(self.slot)
        ready = Signal(init=1)
        with m.If(ready):
            m.d.sync += ready.eq(~self.i.valid)
        with m.Elif(advance):
            m.d.sync += ready.eq(~busy | ~more & ~(closing & shared))
        m.d.comb += self.i.ready.eq(ready)
        with m.If(ready):
            patterns = [self.i.payload.pattern, *self.i.payload.rivals]
            m.d.sync += [pending.eq(Cat(or_all(patterns), ~Const(0, turns))), busy.eq(self.i.valid)]
        with m.Elif(advance):
            m.d.sync += [pending.eq(rest), busy.eq(busy & more)]

        # A frame's last turn keeps ``held`` for as long as a rank of it is ``picked``.
        picked = stage(first[:ranks], "picked")
        noted = self._look_up(m, picked, held, advance)
        position, rank = noted[: len(note.position)], noted[len(note.position) :]
        picking = stage(busy & held.found & pending[:ranks].any(), "picking", reset=True)
        active = delay(m, picking, FLIP_LATENCY, "active", enable=advance, reset=True)
        status = Signal(layouts.status)
        m.d.comb += copy_fields(status, delay(m, held, 3, "status", enable=advance))

        out = Signal(layouts.correction, reset_less=True)
        flip = wire(m, decoded(m, position, len(out.flips), active, "flip"), "flip")
        m.d.comb += [self.flips.valid.eq(active & advance), self.flips.payload.eq(position)]
        # The masks begin anew once they are taken, and after a reset.
        fresh = Signal(init=1)
        with m.If(advance):
            m.d.sync += [*copy_fields(out, status), self.o.valid.eq(closing), fresh.eq(closing)]
            if len(rank):
                m.d.sync += out.weight.eq(Mux(fresh, 0, out.weight) + Mux(active, rank, 0))
        patterns, masks = [held.pattern, *held.rivals], [out.flips, *out.rivals]
        for i, (pattern, mask) in enumerate(zip(patterns, masks, strict=True)):
            owns = Const(1)
            if len(patterns) > 1:
                owns = delay(m, (pattern & picked).any(), 3, f"owns{i}", enable=advance)
            with m.If(advance):
                m.d.sync += mask.eq(Mux(fresh, 0, mask) | Mux(owns, flip, 0))
        if len(out.count) or self._most is not None or turns:
            winners = (held.pattern & picked).any() if len(patterns) > 1 else 1
            count, excess = self._count(m, picking & winners, closes, advance)
            if turns:
                excess |= self._fails(m, held.guard, count[0], out.weight, closes, advance)
            with m.If(advance):
                m.d.sync += out.count.eq(count[1])
                with m.If(excess):
                    m.d.sync += [out.found.eq(0), out.flips.eq(0)]
        m.d.comb += self.o.payload.eq(out)
        return m
