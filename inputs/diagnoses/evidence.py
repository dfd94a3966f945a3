"""Weighs the evidence that a code sent some frames.

Under the right code, a frame's winner is light if its LLRs are clean. Under a wrong one the
syndrome is random, and the winner's weight depends on n − k alone. The evidence for a code is the
logarithm of the ratio between those two chances, added up over the frames. It is in nats: honest
frames fall below −x with a chance of at most e^−x.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.codes.code import Code
from ...model.codes.lengths import at_length
from ...model.config import Config
from ...model.order import counts_up_to
from ...model.rules import RULES
from ...model.rules.frame import Frame

SUSPICIOUS, DAMNING = 3, 10
_WEIGHT = 30
# The share of frames that may be beyond the noise model, as bursts are.
_OUTLIERS = 0.02

Floats = NDArray[np.float64]
Llrs = NDArray[np.int8]
Frames = list[Llrs]
"""An array for each length."""


def sized(code: Code, frames: NDArray[Any]) -> Code:
    """The code at the length of these frames."""
    return code if frames.shape[-1] == code.n else at_length(code, frames.shape[-1])


def _error_chances(magnitudes: NDArray[np.intp], top: int) -> Floats:
    """For each magnitude, the chance of a wrong sign in the noisiest Gaussian channel that fits."""
    typical = max(0.5, float(np.median(magnitudes)))
    levels, noises = typical * np.geomspace(0.4, 4, 32), np.geomspace(0.08, 2, 24)
    edges = np.array([0, *np.arange(0.5, top), np.inf])
    level, noise = (each[..., None] for each in np.meshgrid(levels, noises))
    tail = np.vectorize(math.erfc, otypes=[float])
    right, wrong = (
        1e-12 - np.diff(tail((edges - sign * level) / (level * noise * math.sqrt(2)))) / 2
        for sign in (1, -1)
    )
    fit = np.log(right + wrong) @ np.bincount(magnitudes.ravel(), minlength=top + 1)
    best = np.where(fit > fit.max() - 3, wrong.sum(axis=2), -1).argmax()
    return (wrong / (right + wrong)).reshape(-1, top + 1)[best]


def evidence_of(ratios: Floats, outliers: float = _OUTLIERS) -> float:
    """What the frames' ratios add up to, if a share of the frames may be noise in any case."""
    return float(np.log((1 - outliers) * ratios + outliers).sum())


class SoftJudge:
    """Weighs codes of one length against a few frames of soft input, in any order or sign."""

    def __init__(self, config: Config, llrs: Llrs) -> None:
        self._bits = config.llr_bits
        magnitudes = np.sort(np.abs(llrs).astype(np.intp))
        chances = _error_chances(magnitudes, config.max_magnitude)[magnitudes]
        weights = np.zeros((len(llrs), _WEIGHT + 1))
        weights[:, 0] = 1
        for rank, chance in enumerate(chances.T[..., None], 1):
            moved = np.pad(weights, [(0, 0), (min(rank, _WEIGHT + 1), 0)])[:, : _WEIGHT + 1]
            weights += chance * (moved - weights)
        # Entry w + 1: the chance that the channel's own errors weigh more than w.
        self._heavier = np.pad(1 - weights.cumsum(axis=1), [(0, 0), (1, 1)], constant_values=(1, 0))

    def ratios(self, code: Code, llrs: Llrs) -> Floats:
        """How much likelier each frame's winner is under this code than by luck."""
        # No configuration, which would refuse a long code.
        options: Any = {"constraints": 0, "max_weight": _WEIGHT, "llr_bits": self._bits}
        rule = RULES["logistic"](code=code, **options)
        frames = [Frame.receive(rule, each) for each in llrs]
        tried = np.array([0, *(count + 1 for count in counts_up_to(_WEIGHT, code.n)), np.inf])
        # The same for a random syndrome. Past the last weight, the frame is abandoned.
        by_luck = np.exp(tried * math.log1p(-(0.5**code.redundancy)))
        ratios = np.diff(self._heavier * by_luck) / np.minimum(np.diff(by_luck), -1e-300)
        winners = (rule.search(frame).kept for frame in frames)
        weights = [sum(kept[0]) if kept else _WEIGHT + 1 for kept in winners]
        return ratios[range(len(frames)), weights].clip(0)
