"""The offers of the pipeline, for words and for the blocks of products."""

from functools import lru_cache

import numpy as np

from ...model.config import Config
from ...model.designs.chase.pipeline import PipelineSizes
from ...model.sketch import Memory, Sketch, whole_depth
from ...model.timing import DISTRIBUTED_DEPTH
from ...sim.bulk import decode_frames
from ...sim.trials.line import Line
from .offer import Offer

_SAMPLE_BLOCKS = 300


def _pipeline(sizes: PipelineSizes, slots: int) -> Sketch:
    """From the magnitudes to the best candidates."""
    n, rule, lanes = sizes.n, sizes.rule, min(sizes.lanes, sizes.n)
    bits, suspects = rule.llr_bits - 1, rule.suspected
    entry = bits + n.bit_length()
    choosing = 1.3 * lanes * bits + suspects * (1.4 * min(lanes, 16) * entry + 0.36 * n)
    least = Sketch(choosing, 130 + 2.4 * lanes * bits + 1.7 * suspects * entry)
    # Columns that are longer than a Hamming code's travel with every suspect, and fill the tables.
    excess = max(0, rule.code.redundancy - n.bit_length())
    least += Sketch(4, 10) * (excess * suspects)
    known = len(rule.known) * (1 + excess / 10)
    listing = (sizes.kept - 1) * entry
    checker = Sketch(4.5 * (bits + rule.code.redundancy) + 3.4 * listing, 1.3 * listing)
    if sizes.direct:
        return least + (checker + Sketch(0.75 * n * bits, 1.5 * n * bits)) * sizes.checkers
    store = Memory(whole_depth(sizes.beats) * whole_depth(slots), lanes * bits)
    checker += Sketch(4.5 * known, 3.4 * known + 3 * lanes * bits, (store,))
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
    """A block takes its passes, of which the iterations bound the number. Its clocks are those of
    mode 0."""

    @property
    def _longest(self) -> int:
        return self.design.longest

    @property
    def least_period(self) -> int:
        return self.design.least_period

    def latency(self, period: float | None) -> int | None:
        worst = self.design.worst_of_modes[0]
        if period is None:  # Every buffer may be taken.
            return worst.latency + self.design.capacity * worst.cycles
        if period >= worst.lone:
            return worst.lone
        return worst.latency if period >= worst.cycles else None

    def sketch(self) -> Sketch:
        design, sizes, bits = self.design, self.design.sizes, self.design.rule.llr_bits
        blocks, seats = (
            whole_depth(each) * design.block_words for each in (design.capacity, design.seats)
        )
        slots = whole_depth(2 + sizes.soft_latency // sizes.beats)
        shapes = (
            (blocks, bits),
            (seats, bits + 1),
            (blocks, 1),
            (slots * whole_depth(sizes.beats), design.banks * bits),
        )
        *bank, replayed = (Memory(depth, x, depth > 2 * DISTRIBUTED_DEPTH) for depth, x in shapes)
        flip_flops = 5.9 * bits * design.banks.bit_length() + 3.8 * sizes.kept
        each = Sketch(24 * bits + 11 * sizes.kept, flip_flops, tuple(bank))
        rest = Sketch(440, 340 + 640 * (sizes.beats > 1), (replayed,))
        return _pipeline(sizes, sizes.stored_frames) + each * design.banks + rest

    def least_mean(self, line: Line) -> float:
        design, passes = self.design, _mean_passes(self.config.modes[0], line)
        passing = passes * design.worst_of_modes[0].cycles / design.passes
        return max(self.least_period, passing)
