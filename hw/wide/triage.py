"""Settles the frames whose result is certain, without a sort."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.geometry import COUNT_GROUP, WEIGH_FAN_IN
from ..blocks.logic import (
    below,
    chunks,
    decoded,
    delay,
    encode,
    greater,
    or_all,
    pipelined_sum,
    plus,
    register,
    select,
    wire,
)
from ..blocks.streams import flow
from ..layouts import Layouts

# Positions whose magnitudes one clock chooses among.
_GROUP = 16


class Triage(wiring.Component):
    """Corrects a lone error if its rank is at most ``triage_reach``, and then drops the job.

    The position is the one whose column is the syndrome. Its rank is a count of the positions in
    front of it: those of a lower magnitude, or of the same and earlier. Every frame's magnitudes
    leave on ``frames``, well ahead of its job.

    Under the ``ml`` metric it also counts the light positions. If they are so few that any rival
    holds ``triage_share`` others, it settles a lone error of any rank, and with a gap no error.

    ``words`` and ``jobs`` must come four clocks after a frame's last beat. They leave
    ``rank_count_latency`` + 5 clocks later, at a frame a clock.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "beats": In(flow(layouts.beat)),
                "words": In(flow(layouts.word)),
                "jobs": In(flow(layouts.job)),
                "frames": Out(flow(layouts.row)),
                "settled_words": Out(flow(layouts.word)),
                "hard_jobs": Out(flow(layouts.job)),
            }
        )

    def _gather(self, m: Module) -> Any:
        """A frame's magnitudes, a clock after its word."""
        layouts = self._layouts
        beat = delay(m, self.beats.payload, 4, "beat")
        valid = delay(m, self.beats.valid, 4, "beat_valid", reset=True)
        incoming = beat.magnitudes.as_value()
        gathered = Signal(layouts.beats * len(incoming), reset_less=True)
        with m.If(valid | (layouts.beats == 1)):
            m.d.sync += gathered.eq(Cat(gathered, incoming)[len(incoming) :])
        frame = self.frames.payload
        m.d.comb += [
            frame.magnitudes.eq(gathered),
            frame.slot.eq(register(m, beat.slot, "slot")),
            self.frames.valid.eq(register(m, self.words.valid, "gathered_all", reset=True)),
        ]
        return frame.magnitudes

    def _lone_error(self, m: Module, magnitudes: Any) -> tuple[Value, Value, Value, Value]:
        """A clock before the outputs: whether the frame is settled, whether it has a lone error,
        and that error's position and rank."""
        layouts, geometry = self._layouts, self._layouts.geometry
        n, syndrome = layouts.config.code.n, self.jobs.payload.syndrome
        at = register(m, Cat(syndrome == each for each in layouts.config.checks.columns), "at")

        groups = enumerate(chunks(list(zip(at, magnitudes, strict=True)), _GROUP))
        shares = [register(m, select(group), f"share{i}") for i, group in groups]
        position = register(m, encode(at, range(n)), "position")
        located = register(m, at.any(), "located")

        own = register(m, or_all(shares), "own")
        earlier = register(m, below(position, n), "earlier")
        others = delay(m, magnitudes, 2, "magnitudes")
        ahead = Cat(
            greater(m, Cat(earlier[i], own), Cat(0, other), f"ahead{i}")
            for i, other in enumerate(others)
        )
        clocks, ahead = geometry.rank_count_latency, self._count(m, ahead, "ahead")
        located = delay(m, located, clocks + 2, "located")
        sure = (
            located & ~greater(m, ahead, geometry.triage_reach - 1, "out_of_reach")
            if geometry.triage_reach
            else Const(0)
        )
        if share := geometry.triage_share:
            clean = delay(m, syndrome == 0, clocks + 4, "clean") & (layouts.config.gap > 0)
            light = self._count(m, self._light(m, or_all(shares), others), "light")
            sure |= (located | clean) & ~greater(m, light, geometry.distance - 1 - share, "crowded")
        return sure, located, delay(m, position, clocks + 2, "position"), plus(ahead, 1)

    def _count(self, m: Module, marks: Value, name: str) -> Value:
        """How many positions are marked, ``rank_count_latency`` + 1 clocks later."""
        clocks = self._layouts.geometry.rank_count_latency
        fan_ins = [COUNT_GROUP] + [WEIGH_FAN_IN] * (clocks - 1)
        return pipelined_sum(m, list(register(m, marks, name)), fan_ins, f"{name}_count")

    def _light(self, m: Module, own: Value, others: Any) -> Value:
        """A clock after ``own``: the positions of which ``triage_share`` stay below its bar."""
        config, share = self._layouts.config, self._layouts.geometry.triage_share
        excess = min(max(1, config.gap) - 1, share * config.max_magnitude)
        most = (own + excess if excess else own)[share.bit_length() - 1 :]
        most = register(m, most, "most")
        return Cat(~greater(m, other, most, f"heavy{i}") for i, other in enumerate(others))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        geometry = self._layouts.geometry
        magnitudes = self._gather(m)
        clocks, (easy, located, position, rank) = 0, [Const(0)] * 4
        if geometry.triages:
            clocks = geometry.rank_count_latency + 4
            easy, located, position, rank = self._lone_error(m, magnitudes)
        easy = wire(m, easy & delay(m, self.jobs.valid, clocks, "job", reset=True), "easy")

        flips = register(m, easy & located, "flips")
        easy, position, rank = (
            register(m, value, name)
            for value, name in ((easy, "settled"), (position, "wrong"), (rank, "rank"))
        )
        word = delay(m, self.words.payload, clocks + 1, "word")
        valid = delay(m, self.words.valid, clocks + 1, "word_valid", reset=True)
        out = self.settled_words.payload
        m.d.comb += [
            self.settled_words.valid.eq(valid),
            out.eq(word),
            out.hard.eq(word.hard ^ decoded(m, position, len(word.hard), flips, "flip")),
            out.searched.eq(word.searched & ~easy),
            out.weight.eq(Mux(flips, rank, 0)),
            self.hard_jobs.valid.eq(valid & out.searched),
            self.hard_jobs.payload.eq(delay(m, self.jobs.payload, clocks + 1, "hard_job")),
        ]
        return m
