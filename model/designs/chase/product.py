"""The decoder of product codes: its buffers, its latencies, and the bound on its clocks."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

from ...codes.product import ProductCode
from ...errors import InputError
from ...formats.product import Product
from ...rules.chase.rule import Chase
from ...timing import INGEST_LATENCY, queue_latency, tree_depth
from ..design import Design
from ..mixing import Step, mixing_steps
from .pipeline import PipelineSizes

MOST_BITS = 128
"""Of a row or a column."""
READ_LATENCY = 4
"""From a line's number to its words in the banks' order: the address, the RAM, two registers."""
ADD_LATENCY = 2
"""From a channel's value and an extrinsic one to the sign and magnitude of their sum."""
VERDICT_LATENCY = 3
"""From a pass's last decisions to whether the block has converged."""
ROTATION_BITS = 2
"""The bits of a rotation's distance that one clock applies."""
OUTPUT_ROWS = 16
"""The depth of the queue before ``m_axis``."""
# A block that never converges holds up the nine or so behind it that do, so fewer buffers leave the
# pipeline idle. Up to this many lines, a bank is one block RAM.
_BUFFERS, _BANK_LINES = 16, 1024


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


@dataclass(frozen=True, kw_only=True)
class Turbo(Design):
    """One pipeline takes a *line*, which is a row or a column, on each clock. It is deeper than a
    short block is high, so the passes of several blocks take turns."""

    kind, soft = "product", False
    rule: Chase
    format: Product

    @property
    def block(self) -> ProductCode:
        """The product code."""
        return self.format.code

    @property
    def passes(self) -> int:
        """The most over a block."""
        return 2 * self.format.most_iterations

    @cached_property
    def parts(self) -> tuple[Chase, Chase]:
        """The rules of the rows and of the columns. They share the constraint, or do without."""
        columns = cast(Chase, self.format.columns)
        p = min(self.rule.p, columns.best_p)
        return replace(self.rule, constraints=p), replace(columns, constraints=p)

    @property
    def obstacle(self) -> str:
        if (longest := max(self.block.shape)) > MOST_BITS:
            return (
                f"--product in gateware takes codes of at most {MOST_BITS} bits, not {longest}: "
                "shorten it, or use decode and simulate"
            )
        if self.rule.constraints not in (None, self.parts[0].p):
            return "the columns' code has no all-ones check, so no constraint: leave out -p"
        return ""

    @cached_property
    def sizes(self) -> PipelineSizes:
        """Of its pipeline, which has one table if the codes have the same checks."""
        if self.obstacle:
            raise InputError(self.obstacle)
        rules = {each.checks.columns: each for each in self.parts}
        return PipelineSizes(tuple(rules.values()), self.banks)

    @property
    def banks(self) -> int:
        """The RAMs over which a block is spread."""
        return max(self.block.shape)

    @cached_property
    def steps(self) -> list[Step]:
        """Those that turn a block's rows into its message's, where that is what leaves."""
        return mixing_steps(self.block.columns.recovery) if self.emit == "message" else []

    @property
    def rotation_latency(self) -> int:
        """Between the banks' order and a line's."""
        return tree_depth(self.banks, 1 << ROTATION_BITS)

    @property
    def feed_latency(self) -> int:
        """From a line's number to its LLRs."""
        return READ_LATENCY + ADD_LATENCY + self.rotation_latency + self.ragged

    @property
    def ragged(self) -> bool:
        """Whether some lines are shorter than the pipeline is wide."""
        return min(self.block.shape) < self.banks

    @property
    def line_latency(self) -> int:
        """From a line's number to its decisions and extrinsic values."""
        return self.feed_latency + self.sizes.soft_latency

    @property
    def verdict_latency(self) -> int:
        """From a pass's last decisions to its verdict, which waits until they have been stored."""
        return max(VERDICT_LATENCY, self.rotation_latency)

    @property
    def _loop(self) -> int:
        """At most, from a pass's last line to the first of the block's next, with none waiting."""
        return self.line_latency + self.verdict_latency + queue_latency(_BANK_LINES) + 1

    @property
    def _begun(self) -> int:
        """The most blocks between their first pass and their last. One begins only while no other
        waits, so those others are all in the loop."""
        return 1 + -(-self._loop // min(self.block.shape))

    @cached_property
    def capacity(self) -> int:
        """The blocks that it holds."""
        wanted = min(_power_of_two(3 * self._begun), _BANK_LINES // _power_of_two(self.banks))
        plenty = _BUFFERS if self.banks * _BUFFERS <= _BANK_LINES else 0
        return max(wanted, plenty, _power_of_two(self._begun + 2))

    @property
    def most_inside(self) -> int:
        return super().most_inside + OUTPUT_ROWS // self.rows + 2

    @property
    def _loading(self) -> int:
        """From a block's last beat to its first line."""
        gathering = self.row_beats > 1
        return INGEST_LATENCY + gathering + self.rotation_latency + queue_latency(self.capacity) + 1

    @property
    def _leaving(self) -> int:
        """From a block's last verdict to its first row on the port."""
        reading = 3 + READ_LATENCY + self.rotation_latency + queue_latency(OUTPUT_ROWS)
        first = next((i + 1 for i, step in enumerate(self.steps) if step.gives is not None), 0)
        return reading + first + self.message_latency

    @property
    def latency(self) -> int:
        """From the last beat of a block that needs one pass to its first row, with none before."""
        passing = self.rows - 1 + self.line_latency + self.verdict_latency
        return self._loading + passing + self._leaving

    @property
    def _sending(self) -> int:
        """The most clocks between two blocks' first rows, while both are ready to leave."""
        return max(self.rows + 3, len(self.steps))

    @property
    def _life(self) -> int:
        """At most, from a block's last beat until it has left, if it begins at once."""
        passes = self.passes * (self._loop + (self._begun + 1) * self.banks)
        return self._loading + passes + self._leaving + self._sending + OUTPUT_ROWS

    @property
    def lone_life(self) -> int:
        """The same if it is the only block."""
        return self._life - self.passes * self._begun * self.banks

    @property
    def worst_cycles(self) -> int:
        """The clocks a block that hold at any noise: those of its passes, or of a port. And no
        buffer may be wanted again before its block has left."""
        passing = self.passes // 2 * sum(self.block.shape)
        reusing = -(-(self._life + self.beats) // (self.capacity - self._begun))
        return max(passing, self.beats, self._sending, reusing)

    @property
    def worst_latency(self) -> int:
        """What any number of blocks may take on top of ``worst_cycles`` each. The pipeline idles
        only while no block waits, and then has at most those to finish that it has begun."""
        return self._begun * self.worst_cycles + self._life

    @property
    def handling(self) -> int:
        return self._life + self.beats

    @property
    def patience(self) -> int:
        return self.worst_latency + self.worst_cycles

    def facts(self) -> dict[str, Any]:
        block = self.block
        return super().facts() | {
            "constraints": self.parts[0].p,
            "checkers": self.sizes.checkers,
            "frame_buffers": self.capacity,
            "idle_latency": self.latency,
            "worst_case_cycles": self.worst_cycles,
            "worst_case_latency": self.worst_latency,
            "block": {
                "n": block.n,
                "k": block.k,
                "rows": self.rows,
                "message_rows": block.columns.k,
            },
        }

    def lines(self) -> dict[str, str]:
        block, (rows, columns) = self.block, self.block.shape
        return {
            "block": f"{rows} rows of {columns}: n = {block.n}, k = {block.k}",
            "pipeline": f"{self.sizes.checkers} checkers; a row or a column a clock",
            "worst case": f"{self.passes} passes; any B blocks take at most "
            f"{self.worst_cycles} B + {self.worst_latency} clocks",
        }
