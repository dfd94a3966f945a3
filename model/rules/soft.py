"""The definition of soft output: max-log over a list of candidates, after Pyndiah."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..options import option
from ..order import Pattern
from .frame import Frame

EXTRINSIC_LIMIT = 127
DEFAULT_LIST_SIZE = 4


@dataclass(frozen=True, kw_only=True)
class SoftOptions:
    """The options of a rule that can give soft output."""

    soft_output: bool = option(False, "also give each position's extrinsic LLR")
    list_size: int | None = option(
        None,
        f"codewords behind the soft output (default: {DEFAULT_LIST_SIZE})",
        noun="the list size",
        low=2,
        high=8,
        letter="K",
        needs=("soft_output", "product"),
    )

    @property
    def soft(self) -> bool:
        """Whether the rule also gives extrinsic LLRs."""
        return self.soft_output

    @property
    def kept(self) -> int:
        """The number of candidates that a search keeps."""
        return (self.list_size or DEFAULT_LIST_SIZE) if self.soft_output else 1

    @property
    def _list_settings(self) -> dict[str, object]:
        return {"soft_output": True, "list_size": self.kept} if self.soft else {}


def extrinsic_llrs(frame: Frame, kept: Sequence[Pattern]) -> NDArray[np.int8]:
    """Each position's extrinsic LLR, from the kept candidates, best first; zeros without any."""
    values = np.zeros(len(frame.hard), dtype=np.int8)
    metrics = {pattern: frame.metric(pattern) for pattern in kept}
    for rank, position in enumerate(frame.positions.tolist() if kept else (), 1):
        unknown, own = metrics[kept[-1]], frame.magnitudes[rank]
        leave = min((metrics[each] for each in kept if rank not in each), default=unknown)
        flip = min((metrics[each] - own for each in kept if rank in each), default=unknown)
        value = leave - flip if frame.hard[position] else flip - leave
        values[position] = max(-EXTRINSIC_LIMIT, min(EXTRINSIC_LIMIT, value))
    return values
