"""Settles the frames whose result is certain, without a search."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value
from amaranth.lib.data import StructLayout

from ....model.timing import (
    COUNT_GROUP,
    SUM_FAN_IN,
    SYNDROME_LATENCY,
    count_latency,
    triage_latency,
)
from ...blocks.logic import (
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
from ...front.framing import Framing
from .sieve import Sieve

# Positions whose magnitudes one clock chooses among.
_GROUP = 16


class Triage(Sieve):
    """Corrects a lone error if its rank is at most ``ranks``, and then drops the job.

    The position is the one among ``columns`` that is the syndrome. Its rank is a count of the
    positions in front of it: those of a lower magnitude, or of the same and earlier. Every frame's
    magnitudes leave whole on ``parts``, well ahead of its job.

    With a ``share`` it also counts the light positions. If they are so few, for the code's
    ``distance``, that any rival holds ``share`` others, it settles a lone error of any rank, and
    with a ``gap`` no error. A gap also wants few of them beside a low rank. No error is settled
    whose rank is above the ``reach``.

    ``jobs`` must come ``SYNDROME_LATENCY`` clocks after a frame's last beat. They leave
    ``triage_latency`` clocks later, at a frame a clock; or one, if it settles nothing. ``words``
    must come just then.
    """

    def __init__(
        self,
        framing: Framing,
        *,
        word: StructLayout,
        job: StructLayout,
        columns: Sequence[int],
        ranks: int,
        share: int = 0,
        distance: int = 0,
        gap: int = 0,
        reach: int | None = None,
    ) -> None:
        self._columns, self._ranks = columns, ranks
        self._share, self._distance, self._gap = share, distance, gap
        self._reach = framing.n if reach is None else reach
        super().__init__(framing, lanes=framing.n, word=word, job=job)

    def _gather(self, m: Module) -> Any:
        """A frame's magnitudes, a clock after its job."""
        beat, valid, frame = self.beats.payload, self.beats.valid, self.parts.payload
        magnitudes, clocks = beat.magnitudes.as_value(), SYNDROME_LATENCY + 1
        m.d.comb += [
            frame.magnitudes.eq(self._framing.gathered(m, magnitudes, valid, clocks, "frame")),
            frame.slot.eq(delay(m, beat.slot, clocks, "slot")),
            self.parts.valid.eq(delay(m, valid & beat.last, clocks, "whole", reset=True)),
        ]
        return frame.magnitudes

    def _lone_error(self, m: Module, magnitudes: Any) -> tuple[Value, Value, Value, Value]:
        """A clock before the outputs: whether the frame is settled, whether it has a lone error,
        and that error's position and rank."""
        n, syndrome = self._framing.n, self.jobs.payload.syndrome
        at = register(m, Cat(syndrome == each for each in self._columns), "at")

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
        clocks, ahead = count_latency(n), self._count(m, ahead, "ahead")
        located = delay(m, located, clocks + 2, "located")
        low = ~greater(m, ahead, self._ranks - 1, "too_high") if self._ranks else Const(0)
        sure = located & low
        if share := self._share:
            clean = delay(m, syndrome == 0, clocks + 4, "clean") & (self._gap > 0)
            light = self._count(m, self._light(m, or_all(shares), others), "light")
            if self._gap:
                low &= ~greater(m, light, self._distance - 3, "tied")
            few = ~greater(m, light, self._distance - 1 - share, "crowded")
            sure = (located | clean) & (low | few)
        if self._reach < n:
            sure &= ~greater(m, ahead, self._reach - 1, "guarded")
        return sure, located, delay(m, position, clocks + 2, "position"), plus(ahead, 1)

    def _count(self, m: Module, marks: Value, name: str) -> Value:
        """How many positions are marked, ``count_latency`` + 1 clocks later."""
        clocks = count_latency(len(marks))
        fan_ins = [COUNT_GROUP] + [SUM_FAN_IN] * (clocks - 1)
        return pipelined_sum(m, list(register(m, marks, name)), fan_ins, f"{name}_count")

    def _light(self, m: Module, own: Value, others: Any) -> Value:
        """A clock after ``own``: the positions of which ``share`` stay below its threshold."""
        share, top = self._share, (1 << self._framing.magnitude) - 1
        excess = min(max(1, self._gap) - 1, share * top)
        most = (own + excess if excess else own)[share.bit_length() - 1 :]
        most = register(m, most, "most")
        return Cat(~greater(m, other, most, f"heavy{i}") for i, other in enumerate(others))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        magnitudes = self._gather(m)
        clocks, (easy, located, position, rank) = 0, [Const(0)] * 4
        if self._ranks or self._share:
            clocks = triage_latency(self._framing.n) - 1
            easy, located, position, rank = self._lone_error(m, magnitudes)
        easy = wire(m, easy & delay(m, self.jobs.valid, clocks, "job", reset=True), "easy")

        flips = register(m, easy & located, "flips")
        easy, position, rank = (
            register(m, value, name)
            for value, name in ((easy, "settled"), (position, "wrong"), (rank, "rank"))
        )
        word, valid, out = self.words.payload, self.words.valid, self.settled_words.payload
        m.d.comb += [
            self.settled_words.valid.eq(valid),
            out.eq(word),
            out.hard.eq(word.hard ^ decoded(m, position, len(word.hard), flips, "flip")),
            out.searched.eq(word.searched & ~easy),
            out.weight.eq(Mux(flips, rank, 0)),
            self.hard_jobs.valid.eq(valid & out.searched),
            self.hard_jobs.payload.eq(
                self._framing.delayed(m, self.jobs.payload, clocks + 1, "hard_job")
            ),
        ]
        return m
