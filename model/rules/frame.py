"""A received frame as the search sees it, and what the search makes of it."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import gf2
from ..errors import InputError
from ..gf2 import Bits
from ..order import Pattern, sort_key


def llr_bytes(llrs: ArrayLike, n: int) -> NDArray[np.int8]:
    """One frame, or a row for each of several, as the signed bytes that the decoder takes."""
    array = np.asarray(llrs)
    if array.shape[-1:] != (n,) or array.ndim > 2:
        raise InputError(f"a frame must have n = {n} LLRs, not shape {array.shape}")
    if array.dtype == np.int8:
        return array
    if array.dtype.kind not in "iuf" or (array != np.rint(array)).any():
        raise InputError("LLRs must be whole numbers: scale and round them with quantise()")
    return np.clip(array.astype(np.float64), -128, 127).astype(np.int8)


def one_frame(llrs: ArrayLike, n: int) -> NDArray[np.int8]:
    """The same as :func:`llr_bytes`, for exactly one frame."""
    values = llr_bytes(llrs, n)
    if values.ndim != 1:
        raise InputError(f"expected one frame of LLRs, not shape {values.shape}")
    return values


class _Count:
    """A required field that may be given as a function, which is then called on first use."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: int | Callable[[], int]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type) -> int:
        if instance is None:
            raise AttributeError(self._name)  # So a dataclass learns that there is no default.
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return value


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of decoding one frame.

    Attributes:
        word: The codeword, or the hard decision if none was found.
        found: Whether ``word`` is a codeword.
        ranks: The pattern that was flipped.
        queries: The non-empty patterns up to the winner, or the limit, that meet all constraints.
            Under the ``llr`` metric, the guesses that were tried, and under ``ml`` those whose own
            magnitudes add up to less than the winner's metric. A deadline does not change it, so
            for a late frame it runs the whole search when it is first read.
        late: Whether the deadline cut the search short, so that an earlier pattern may exist.
        extrinsic: With soft output, each position's extrinsic LLR.
        metric: Under the ``chase`` metric, the sum of the winner's magnitudes; of a product's
            block, its passes.
    """

    word: Bits = field(hash=False)
    found: bool
    ranks: Pattern
    queries: _Count = _Count()
    late: bool = False
    extrinsic: NDArray[np.int8] | None = field(default=None, hash=False)
    metric: int | None = None

    @property
    def weight(self) -> int:
        """As in ``tuser``: the winner's ``metric`` if it has one, else its logistic weight."""
        return sum(self.ranks) if self.metric is None else self.metric

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Result) and all(
            np.array_equal(getattr(self, each.name), getattr(other, each.name))
            for each in fields(self)
        )


R = TypeVar("R", bound=Any)


def fitted(rule: R, llrs: ArrayLike) -> R:
    """A rule or a configuration for frames as long as these, if it takes several lengths."""
    return (
        rule.at_length(shape[-1]) if len(rule.lengths) > 1 and (shape := np.shape(llrs)) else rule
    )


@dataclass(frozen=True, eq=False)
class Frame:
    """A frame after the hard decision and the sort.

    Attributes:
        hard: The hard decision.
        positions: Entry r − 1 is the position of rank r: the paper's π1.
        columns: Entry r is the parity-check column of rank r. Rank 0, no rank, has column 0.
        syndrome: The syndrome of the hard decision.
        magnitudes: Entry r is the saturated magnitude of rank r, for every rank; 0 for rank 0.
    """

    hard: Bits
    positions: NDArray[np.intp]
    columns: list[int]
    syndrome: int
    magnitudes: list[int]

    @classmethod
    def receive(cls, rule: Any, llrs: ArrayLike) -> Self:
        """Saturate, decide and rank one frame of LLRs, for a rule or a configuration."""
        rule = fitted(rule, llrs)
        values = one_frame(llrs, rule.code.n).astype(np.int16)
        hard = (values < 0).astype(np.uint8)
        magnitudes = np.minimum(np.abs(values), rule.max_magnitude)
        positions = np.argsort(magnitudes, kind="stable")
        columns = rule.checks.columns
        ranked = [0] + [columns[position] for position in positions[: rule.ranks].tolist()]
        syndrome = gf2.combine(columns, gf2.pack(hard)) ^ rule.checks.target
        return cls(hard, positions, ranked, syndrome, [0, *magnitudes[positions].tolist()])

    @property
    def zeros(self) -> int:
        """How many of its LLRs are 0."""
        return self.magnitudes.count(0) - 1

    @property
    def muted(self) -> bool:
        """Whether all are, as from a receiver without a signal. No metric finds such a frame."""
        return not self.magnitudes[-1]

    def metric(self, pattern: Pattern) -> int:
        """The sum of a pattern's magnitudes."""
        return sum(self.magnitudes[rank] for rank in pattern)

    def llr_key(self, pattern: Pattern) -> tuple[int, int, int, Pattern]:
        """The key that puts candidates in order under the ``llr`` metric, best first."""
        return self.metric(pattern), *sort_key(pattern)

    def relative_syndrome(self, pattern: Pattern) -> int:
        """The syndrome after flipping a pattern, from that of the hard decision."""
        syndrome = self.syndrome
        for rank in pattern:
            syndrome ^= self.columns[rank]
        return syndrome

    def flipped(self, pattern: Pattern) -> Bits:
        """The hard decision with a pattern's positions inverted."""
        word = self.hard.copy()
        for rank in pattern:
            word[self.positions[rank - 1]] ^= 1
        return word
