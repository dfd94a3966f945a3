"""The definition of soft output: max-log over a list of candidates, after Pyndiah."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..order import Pattern
from .frame import Frame

EXTRINSIC_LIMIT = 127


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
