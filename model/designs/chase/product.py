"""The decoder of product codes: its banks, its buffers and its latencies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil
from typing import Any, NamedTuple, cast

from ...codes.code import Code
from ...codes.product import ProductCode
from ...errors import InputError
from ...formats.product import Product
from ...rules.chase.rule import Chase
from ...sketch import whole_depth
from ...timing import INGEST_LATENCY, count_latency, queue_latency, tree_depth
from ..design import Design
from ..mixing import Step, mixing_steps
from .pipeline import PipelineSizes
from .ring import Ring

MOST_BITS, MOST_NARROW_BITS, NARROW = 128, 256, 16
"""Of a row or a column; and the same on a bus of up to so many LLRs."""
READ_LATENCY = 5
"""From a turn to its words in the banks' order: the address, the RAM, three registers."""
ADD_LATENCY = 2
"""From a channel's value and an extrinsic one to the sign and magnitude of their sum."""
VERDICT_LATENCY = 3
"""From a pass's last decisions to whether the block has converged."""
MUTE_LATENCY = 2
"""From a block's last magnitudes to whether all were 0."""
ROTATION_BITS = 2
"""The bits of a rotation's distance that one clock applies."""
OUTPUT_ROWS = 16
"""The depth of the queue before ``m_axis``."""
# A block that never converges holds up the nine or so behind it that do. With fewer buffers it is
# soon alone, and the pipeline idles through each of its loops.
_BUFFERS = 16
_BANK_WORDS = 2048
"""Up to this depth, a bank is one block RAM."""


class Worst(NamedTuple):
    """If blocks come at most every so many ``cycles``, none is held up, and each has left within
    ``latency`` of its last beat; or within ``lone``, if the one before it has left by then."""

    cycles: int
    latency: int
    lone: int


@dataclass(frozen=True, kw_only=True)
class Turbo(Design):
    """One pipeline takes a beat of a *line*, which is a row or a column, on each clock. It is as
    wide as the bus, and the passes of several blocks take turns in it."""

    kind, soft = "product", False
    rule: Chase
    format: Product

    @property
    def block(self) -> ProductCode:
        """The product code of mode 0."""
        return self.format.code

    @property
    def blocks(self) -> tuple[ProductCode, ...]:
        """That of each mode."""
        return self.format.every_code

    @property
    def row_codes(self) -> list[Code]:
        return [each.rows for each in self.blocks]

    @property
    def passes(self) -> int:
        """The most over a block."""
        return 2 * self.format.most_iterations

    @cached_property
    def parts(self) -> list[tuple[Chase, Chase]]:
        """For each mode, the rules of the rows and of the columns. All share the constraint, or do
        without."""
        pairs = cast(list[tuple[Chase, Chase]], self.format.pairs)
        p = min(self.rule.p, *(each.best_p for pair in pairs for each in pair))
        return [(replace(a, constraints=p), replace(b, constraints=p)) for a, b in pairs]

    @property
    def longest(self) -> int:
        """The bits of the longest line."""
        return max(max(each.shape) for each in self.blocks)

    @property
    def obstacle(self) -> str:
        if self.longest > MOST_NARROW_BITS:
            return (
                f"--product in gateware takes codes of at most {MOST_NARROW_BITS} bits, not "
                f"{self.longest}: shorten it, or use decode and simulate"
            )
        if self.longest > MOST_BITS and self.llrs_per_beat > NARROW:
            return f"a code of over {MOST_BITS} bits needs --llrs-per-beat {NARROW} or less"
        if self.rule.constraints not in (None, self.parts[0][0].p):
            return "another of the codes has no all-ones check, so no constraint: leave out -p"
        return ""

    @property
    def banks(self) -> int:
        """The RAMs over which a block is spread, and the lanes of the pipeline."""
        return min(self.llrs_per_beat, self.longest)

    def beats_of(self, bits: int) -> int:
        """The beats that a line of so many bits fills."""
        return -(-bits // self.banks)

    def beats_in(self, block: ProductCode) -> int:
        """The beats that bring a block."""
        return block.shape[0] * self.beats_of(block.shape[1])

    @property
    def line_beats(self) -> int:
        """The clocks of every line, as the checkers take that long for a short one too. At a power
        of two they are half as many, which is worth less than a third more clocks."""
        beats = self.beats_of(self.longest)
        rounded = whole_depth(beats)
        guesses = max(each.most_guesses for pair in self.parts for each in pair)
        return rounded if rounded <= guesses and 3 * rounded < 4 * beats else beats

    @property
    def tiles(self) -> tuple[int, int]:
        """The most beats that a column and a row fill."""
        columns, rows = zip(*(each.shape for each in self.blocks), strict=True)
        return self.beats_of(max(columns)), self.beats_of(max(rows))

    @property
    def block_words(self) -> int:
        """What a block takes of each bank."""
        return whole_depth(self.banks) * whole_depth(self.tiles[0]) * whole_depth(self.tiles[1])

    @cached_property
    def sizes(self) -> PipelineSizes:
        """Of its pipeline, in which codes with the same checks share a table."""
        if self.obstacle:
            raise InputError(self.obstacle)
        rules = {each.checks.columns: each for pair in self.parts for each in pair}
        return PipelineSizes(tuple(rules.values()), self.banks, self.line_beats * self.banks)

    @cached_property
    def codes(self) -> list[int]:
        """At 2 × mode + way, the number of that table. Way 0 is the rows, and way 1 the columns."""
        tables = [each.checks.columns for each in self.sizes.rules]
        return [tables.index(each.checks.columns) for pair in self.parts for each in pair]

    def _steps(self, block: ProductCode) -> list[Step]:
        """Those that turn its rows into its message's, where that is what leaves."""
        return mixing_steps(block.columns.recovery) if self.emit == "message" else []

    @property
    def rotation_latency(self) -> int:
        """Between the banks' order and a line's."""
        return tree_depth(self.banks, 1 << ROTATION_BITS)

    @property
    def load_latency(self) -> int:
        """From a block's last magnitudes to its first ticket."""
        return max(self.rotation_latency, MUTE_LATENCY)

    @property
    def ragged(self) -> bool:
        """Whether some lines are shorter than the pipeline's frames."""
        return min(min(each.shape) for each in self.blocks) < self.sizes.n

    @property
    def feed_latency(self) -> int:
        """From a turn to its LLRs."""
        return READ_LATENCY + ADD_LATENCY + self.rotation_latency + self.ragged

    @property
    def siso_latency(self) -> int:
        """From those to their decisions and extrinsic values."""
        return self.line_beats - 1 + self.sizes.soft_latency

    @property
    def verdict_latency(self) -> int:
        """From a pass's last decisions to its verdict, which waits until they have been stored and
        counted."""
        counting = (count_latency(self.banks) + 2) * self.rule.count_flips
        return max(VERDICT_LATENCY, self.rotation_latency, counting)

    def _ring(self, blocks: Sequence[ProductCode], seats: int = 1) -> Ring:
        clocks = [(a * self.line_beats, b * self.line_beats) for a, b in (x.shape for x in blocks)]
        loop = self.feed_latency + self.siso_latency + self.verdict_latency + queue_latency()
        return Ring(clocks, loop, self.format.most_iterations, seats)

    @cached_property
    def capacity(self) -> int:
        """The blocks that it holds."""
        ring = self._ring(self.blocks).busy()
        idling = ring.loop * self.passes / ring.lone_life
        wanted = max(2 * ring.seats, min(_BUFFERS, ceil(2 * _BUFFERS * idling)))
        return max(2, min(whole_depth(wanted), _BANK_WORDS // self.block_words))

    @cached_property
    def seats(self) -> int:
        """The most blocks between their first pass and their last. One more must have room to come
        or to leave."""
        return min(self._ring(self.blocks).busy().seats, self.capacity - 1)

    @property
    def most_inside(self) -> int:
        return super().most_inside + OUTPUT_ROWS // min(each.shape[0] for each in self.blocks) + 2

    @property
    def _loading(self) -> int:
        """From a block's last beat to its first turn."""
        return INGEST_LATENCY + self.load_latency + queue_latency(self.capacity) + 1

    @property
    def _leaving(self) -> int:
        """From where a block's next pass would start to its first row on the port, less mixing."""
        sweep = self.tiles[1]
        reading = READ_LATENCY + self.rotation_latency + sweep - (sweep == 1)
        return reading + queue_latency(OUTPUT_ROWS) + self.message_latency

    def _sending(self, block: ProductCode) -> int:
        """From its first row on, the most clocks until the next block's."""
        steps = self._steps(block)
        return block.shape[0] * self.tiles[1] + 3 + sum(each.takes is None for each in steps)

    @property
    def least_period(self) -> int:
        """The clocks of a block of mode 0 that needs one pass."""
        return max(self.rows * self.line_beats, self._sending(self.block))

    def _idle_latency(self, block: ProductCode) -> int:
        """From the last beat of one that needs one pass to its first row, with none before."""
        ring, steps = self._ring([block]), self._steps(block)
        mixing = next((i + 1 for i, step in enumerate(steps) if step.gives is not None), 0)
        taken = sum(each.takes is not None for each in steps[:mixing])
        mixing += max(0, taken - 1) * (self.tiles[1] - 1)
        return self._loading + ring.clocks[0][0] + ring.loop + self._leaving + mixing

    def _worst(self, blocks: Sequence[ProductCode]) -> Worst:
        """Of any mix of these modes. No buffer may be wanted again before its block has left."""
        ring, sending = self._ring(blocks, self.seats), max(map(self._sending, blocks))
        beats = max(map(self.beats_in, blocks))
        ends = self._loading + self._leaving + sending
        latency = ends + ring.life
        cycles = max(ring.period, sending, -(-(beats + latency) // self.capacity))
        return Worst(cycles, latency, ends + ring.lone_life + self.seats)

    @cached_property
    def worst(self) -> Worst:
        """At any noise, and in any mix of modes."""
        return self._worst(self.blocks)

    @cached_property
    def worst_of_modes(self) -> list[Worst]:
        """The same for each mode alone."""
        return [self._worst([each]) for each in self.blocks]

    @property
    def handling(self) -> int:
        return self.worst.latency + self.worst.cycles

    def _timing(self, block: ProductCode, worst: Worst) -> dict[str, Any]:
        return {
            "idle_latency": self._idle_latency(block),
            "worst_case_cycles": worst.cycles,
            "worst_case_latency": worst.latency,
            "block": {
                "n": block.n,
                "k": block.k,
                "rows": block.columns.n,
                "message_rows": block.columns.k,
            },
        }

    def facts(self) -> dict[str, Any]:
        sizes = {"checkers": self.sizes.checkers, "frame_buffers": self.capacity}
        own = {"constraints": self.parts[0][0].p, **sizes}
        return super().facts() | own | self._timing(self.block, self.worst)

    def mode_facts(self) -> list[dict[str, Any]]:
        return [*map(self._timing, self.blocks, self.worst_of_modes)] * (self.id_bits > 0)

    def lines(self) -> dict[str, str]:
        def size(block: ProductCode) -> str:
            return "{} rows of {}: ".format(*block.shape) + f"n = {block.n}, k = {block.k}"

        def bound(worst: Worst) -> str:
            return f"a block every {worst.cycles} clocks, and a latency of {worst.latency}"

        modes = enumerate(zip(self.blocks, self.worst_of_modes, strict=True))
        blocks = {f"mode {i}": f"{size(block)}; {bound(worst)}" for i, (block, worst) in modes}
        pace = f"every {self.line_beats} clocks" if self.line_beats > 1 else "a clock"
        return {
            **(blocks if self.id_bits else {"block": size(self.block)}),
            "pipeline": f"{self.sizes.checkers} checkers; a row or a column {pace}",
            "worst case": f"{self.passes} passes; {bound(self.worst)}",
        }
