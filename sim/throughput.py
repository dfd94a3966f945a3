"""Cycles per frame and latency, measured on the exported Verilog."""

from dataclasses import dataclass

import numpy as np

from orbgrand.model.channel import noisy_frames
from orbgrand.model.errors import ToolError
from orbgrand.model.golden import decode

from .native import RtlDecoder


@dataclass(frozen=True)
class Throughput:
    """What a decoder does with seeded frames at one Eb/N0.

    A frame's cycles run from the word before it to its own, with frames sent back to back. Its
    latency runs from its last beat to its word, in a decoder that holds no other frame.
    """

    bler: float
    late_rate: float
    mean_queries: float
    mean_cycles: float
    p99_cycles: int
    highest_cycles: int
    mean_latency: float
    highest_latency: int


def measure_throughput(rtl: RtlDecoder, ebn0_db: float, frames: int, seed: int) -> Throughput:
    """Run the frames, and hold every word against the golden model."""
    config = rtl.config
    sent, llrs = noisy_frames(config.code, ebn0_db, frames, seed=seed, llr_bits=config.llr_bits)
    # A codeword goes first, so that the first frame too has a word before it.
    streamed = rtl.decode(np.vstack([np.zeros_like(llrs[0]), llrs]))
    alone = rtl.decode(llrs, one_at_a_time=True)
    queries = 0
    for index, (frame, word) in enumerate(zip(llrs, streamed.words[1:], strict=True)):
        expected = decode(config, frame)
        queries += expected.queries
        if (expected.word != word).any():
            raise ToolError(f"the Verilog and the model differ on frame {index} at {ebn0_db} dB")
    cycles, latency = np.diff(streamed.departed), alone.departed - alone.arrived
    return Throughput(
        bler=float((alone.words != sent).any(axis=1).mean()),
        late_rate=float(alone.late.mean()),
        mean_queries=queries / frames,
        mean_cycles=float(cycles.mean()),
        p99_cycles=int(np.percentile(cycles, 99, method="inverted_cdf")),
        highest_cycles=int(cycles.max()),
        mean_latency=float(latency.mean()),
        highest_latency=int(latency.max()),
    )
