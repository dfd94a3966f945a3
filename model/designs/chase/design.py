"""The decoder round the pipeline: its latency, and the room that keeps its input flowing."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...rules.chase.rule import Chase
from ...timing import INGEST_LATENCY, queue_latency
from ..design import Design
from .pipeline import CORRECT_LATENCY, PipelineSizes


@dataclass(frozen=True, kw_only=True)
class Chaser(Design):
    """Nothing stalls inside. The input waits instead, while the queues at the outputs could not
    hold all the frames that are on their way."""

    kind = "chase"
    rule: Chase

    @cached_property
    def sizes(self) -> PipelineSizes:
        """Of its pipeline."""
        return PipelineSizes((self.rule,), self.llrs_per_beat)

    @property
    def _to_queue(self) -> int:
        return INGEST_LATENCY + self.sizes.latency + CORRECT_LATENCY

    @cached_property
    def capacity(self) -> int:
        """One more frame than is ever on its way while the sinks are ready."""
        replaying = self.sizes.soft_latency - self.sizes.latency + self.beats - 1
        soft = replaying - CORRECT_LATENCY if self.rule.soft else 0
        capacity = 2
        while True:
            # A frame is given back a clock after it has left its queues, whose depth adds clocks.
            queued = queue_latency(capacity * self.beats if self.rule.soft else capacity - 1)
            needed = -(-(self._to_queue + soft + queued + 1) // self.beats) + 1
            if needed <= capacity:
                return capacity
            capacity = needed

    @property
    def queued_words(self) -> int:
        """The depth of the words' queue, whose output register holds one more. Up to 32 it needs no
        block RAM, which would set the clock."""
        return self.capacity - 1

    @property
    def stalling(self) -> int:
        """The clocks at the end of a word's way that a sink's back-pressure reaches."""
        return queue_latency(self.queued_words) + self.message_latency

    @property
    def latency(self) -> int:
        """From every frame's last beat to its word, while the sinks are ready."""
        return self._to_queue + self.stalling

    @property
    def handling(self) -> int:
        return self.latency + 2 * self.beats + 20

    @property
    def notable_ranks(self) -> tuple[int, ...]:
        return self.rule.suspected, min(self.rule.suspected + 1, self.code.n)

    def facts(self) -> dict[str, Any]:
        fixed = dict.fromkeys(("idle_latency", "worst_case_latency"), self.latency)
        own = {"checkers": self.sizes.checkers, "worst_case_cycles": self.beats}
        return super().facts() | fixed | own

    def lines(self) -> dict[str, str]:
        pace = "a frame a clock" if self.beats == 1 else f"a frame every {self.beats} clocks"
        checkers = f"{self.sizes.checkers} checkers"
        return {"pipeline": f"{checkers}; {pace}, and its word {self.latency} clocks later"}
