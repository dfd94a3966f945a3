"""Cycles per frame and latency, measured on the exported Verilog."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.channel import noisy_frames
from ...model.config import Config, format_of, rule_of
from ...model.gf2 import Bits
from ...model.ports.packets import emitted
from ..bulk import decode_frames
from .line import Losses, check_words
from .rtl import RtlDecoder

# Counting queries takes whole searches. Under a deadline that is skipped if they may be this long.
_MOST_COUNTED = 10**8

Solved = tuple[Bits, NDArray[np.int8], Bits, float | None]


@dataclass(frozen=True)
class Throughput(Losses):
    """What a decoder does with seeded frames at one Eb/N0.

    A frame's cycles run from the word before it to its own, with frames sent back to back. Its
    latency runs from its last beat to its word, in a decoder that holds no other frame.
    """

    mean_queries: float | None
    mean_cycles: float
    p99_cycles: int
    highest_cycles: int
    mean_latency: float
    highest_latency: int


class Workload:
    """Seeded frames at one Eb/N0. The model decodes them once for all designs that must agree."""

    def __init__(
        self, configs: Sequence[Config], ebn0_db: float, frames: int, seed: int, channel: str
    ) -> None:
        self.ebn0_db, self.frames, self.seed, self.channel = ebn0_db, frames, seed, channel
        self._configs, self._lock = configs, Lock()
        self._solved: dict[Config, Solved] = {}

    def solved(self, config: Config) -> Solved:
        """The words that were sent, their LLRs, the model's words, and its mean queries."""
        from ..kernels import kernel_of

        with self._lock:
            if config not in self._solved:
                alike = [
                    each
                    for each in self._configs
                    if rule_of(each).result_key == rule_of(config).result_key
                ]
                options: Any = {
                    "seed": self.seed,
                    "llr_bits": config.llr_bits,
                    "channel": self.channel,
                }
                code = format_of(config).code
                sent, llrs = noisy_frames(code, self.ebn0_db, self.frames, **options)
                deadline = config.max_latency or config.max_cycles
                endless = deadline and rule_of(config).most_guesses > _MOST_COUNTED
                if endless or code is not config.code:  # A kernel counts the queries of one word.
                    bounded = replace(config, max_latency=None, max_cycles=deadline)
                    return sent, llrs, decode_frames(bounded, llrs).words, None
                words, _, queries, _ = kernel_of(alike).decode(llrs)
                for each, mean in zip(alike, queries.mean(axis=0).tolist(), strict=True):
                    self._solved[each] = sent, llrs, words, mean
        sent, llrs, words, mean = self._solved[config]
        return sent, llrs, decode_frames(config, llrs).words if config.max_cycles else words, mean


def measure_throughput(rtl: RtlDecoder, workload: Workload) -> Throughput:
    """Run the frames, and hold every word against the model."""
    config = rtl.config
    sent, llrs, expected, mean_queries = workload.solved(config)
    # A codeword goes first, so that the first frame too has a word before it.
    streamed = rtl.decode(np.vstack([-sent[0].astype(np.int8), llrs]))
    alone = rtl.decode(llrs, one_at_a_time=True)
    # The model cannot know which frames are late when they share their time.
    known = np.flatnonzero(~(streamed.late & bool(config.max_latency)))
    where = f"at {workload.ebn0_db} dB, counted from 1"
    check_words(config, streamed, known, np.vstack([sent[0], expected])[known], where)
    cycles, latency = np.diff(streamed.departed), alone.departed - alone.arrived
    errors = (streamed.words[1:] != emitted(config, sent)).any(axis=1).sum()
    return Throughput(
        **vars(Losses.of(len(sent), int(errors), int(streamed.late[1:].sum()))),
        mean_queries=mean_queries,
        mean_cycles=float(cycles.mean()),
        p99_cycles=int(np.percentile(cycles, 99, method="inverted_cdf")),
        highest_cycles=int(cycles.max()),
        mean_latency=float(latency.mean()),
        highest_latency=int(latency.max()),
    )
