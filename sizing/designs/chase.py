"""The offers of the pipeline, for words and for the blocks of products."""

from functools import lru_cache

import numpy as np

from ...model.config import Config
from ...model.designs.chase.pipeline import PipelineSizes
from ...model.sketch import Memory, Sketch, whole_depth
from ...model.timing import DISTRIBUTED_DEPTH
from ...sim.bulk import decode_frames
from ...sim.trials.line import Line
from .offer import Offer, Pace

_SAMPLE_BLOCKS = 300


def _pipeline(sizes: PipelineSizes, slots: int) -> Sketch:
    """From the magnitudes to the best candidates."""
    n, rule, lanes = sizes.n, sizes.rule, min(sizes.lanes, sizes.n)
    bits, suspects = rule.llr_bits - 1, rule.suspected
    entry = bits + n.bit_length()
    choosing = 1.3 * lanes * bits + suspects * (1.4 * min(lanes, 16) * entry + 0.36 * n)
    least = Sketch(choosing, 130 + 2.4 * lanes * bits + 1.7 * suspects * entry)
    listing = (sizes.kept - 1) * entry
    checker = Sketch(4.5 * (bits + rule.code.redundancy) + 3.4 * listing, 1.3 * listing)
    if sizes.direct:
        return least + (checker + Sketch(0.75 * n * bits, 1.5 * n * bits)) * sizes.checkers
    store = Memory(whole_depth(sizes.beats) * whole_depth(slots), lanes * bits)
    checker += Sketch(4.5 * len(rule.known), 3.4 * len(rule.known) + 3 * lanes * bits, (store,))
    return least + checker * sizes.checkers


class PipelineOffer(Offer):
    """Its clocks do not depend on the noise."""

    def latency(self, period: float | None) -> int | None:
        return self.design.latency

    def sketch(self) -> Sketch:
        design, sizes = self.design, self.design.sizes
        n, beats, lanes = sizes.n, sizes.beats, min(sizes.lanes, sizes.n)
        bits, depth = design.rule.llr_bits - 1, whole_depth(design.queued_words)
        words = Memory(depth, n + bits + 5, block=depth > DISTRIBUTED_DEPTH)
        waiting = 14 * n if beats == 1 else 1.4 * n * -(-sizes.latency // beats)
        ports = Sketch(
            4.4 * (n + lanes * bits), 64 + 3.7 * n + 1.8 * lanes * bits + waiting, (words,)
        )
        columns = Memory(whole_depth(beats), lanes * design.code.redundancy, rom=True)
        replayed = Memory(whole_depth(design.capacity * beats), 8 * lanes, block=True)
        soft = Sketch(1, 1) * (11 * lanes * (bits + sizes.kept)) + Sketch(memories=(replayed,) * 2)
        ports += Sketch(memories=(columns,)) * (beats > 1) + soft * design.soft
        return ports + _pipeline(sizes, design.capacity)


@lru_cache(maxsize=64)
def _mean_passes(config: Config, line: Line) -> float:
    llrs = line._replace(frames=_SAMPLE_BLOCKS).batch(config, 0)[1]
    return float(np.mean(decode_frames(config, llrs).weights))


class BlockOffer(Offer):
    """A block takes its passes, of which the iterations bound the number."""

    def latency(self, period: float | None) -> int | None:
        design = self.design
        if period is None:  # Every buffer may be taken.
            return design.worst_latency + design.capacity * design.worst_cycles
        if period >= max(design.lone_life, design.beats):
            return design.lone_life
        return design.worst_latency + design.worst_cycles if period >= design.worst_cycles else None

    def sketch(self) -> Sketch:
        design, banks, bits = self.design, self.design.banks, self.design.rule.llr_bits
        depth, kept, bus = (
            design.capacity * whole_depth(banks),
            design.sizes.kept,
            design.llrs_per_beat,
        )
        bank = Memory(depth, bits, True), Memory(2 * depth, bits + 1, True), Memory(depth, 1, True)
        replayed = Memory(design.sizes.latency, banks * bits, block=design.sizes.latency > 14)
        each = Sketch(28 * bits + 11 * kept, 5.9 * bits * banks.bit_length() + 3.8 * kept, bank)
        port = Sketch(2 * bus * bits, 340 + bus * bits, (replayed,))
        return _pipeline(design.sizes, 1) + each * banks + port

    def pace(self, line: Line, period: float) -> Pace:
        passing = _mean_passes(self.config, line) * sum(self.design.block.shape) / 2
        return Pace(0, max(self.least_period, passing))
