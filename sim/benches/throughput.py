"""Cycles per frame and latency, measured on the exported Verilog."""

from dataclasses import dataclass
from threading import Lock

import numpy as np
from numpy.typing import NDArray

from ...model.channel import noisy_frames
from ...model.config import Config
from ...model.errors import ToolError
from ...model.frame import Frame
from ...model.gf2 import Bits
from ...model.golden import Search, result_of, search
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


class Workload:
    """Seeded frames at one Eb/N0. The model decodes them once for all designs that must agree."""

    def __init__(self, ebn0_db: float, frames: int, seed: int) -> None:
        self.ebn0_db, self.frames, self.seed = ebn0_db, frames, seed
        self._lock = Lock()
        self._solved: dict[object, tuple[Bits, NDArray[np.int8], list[Search]]] = {}

    def solved(self, config: Config) -> tuple[Bits, NDArray[np.int8], list[Search]]:
        """The words that were sent, their LLRs, and each frame's search."""
        with self._lock:
            if config.result_key not in self._solved:
                options = {"seed": self.seed, "llr_bits": config.llr_bits}
                sent, llrs = noisy_frames(config.code, self.ebn0_db, self.frames, **options)
                searches = [search(config, Frame.receive(config, frame)) for frame in llrs]
                self._solved[config.result_key] = sent, llrs, searches
            return self._solved[config.result_key]


def measure_throughput(rtl: RtlDecoder, workload: Workload) -> Throughput:
    """Run the frames, and hold every word against the golden model."""
    config, frames, ebn0_db = rtl.config, workload.frames, workload.ebn0_db
    sent, llrs, searches = workload.solved(config)
    # A codeword goes first, so that the first frame too has a word before it.
    streamed = rtl.decode(np.vstack([np.zeros_like(llrs[0]), llrs]))
    alone = rtl.decode(llrs, one_at_a_time=True)
    queries = 0
    for index, word in enumerate(streamed.words[1:]):
        expected = result_of(config, Frame.receive(config, llrs[index]), searches[index])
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
