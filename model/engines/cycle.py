"""One clock of a search, as the cycle models and the benches see it."""

from dataclasses import dataclass
from typing import Any

from ..order import Pattern


@dataclass(frozen=True)
class Cycle:
    """One clock of a search.

    Attributes:
        tested: The window that leaves the lanes, with the patterns that passed, or ``None``.
        checks: The pattern that each busy checker holds, with its syndrome. In the ``solve``
            engine it is a guess, with the syndrome that is left once its pivots have flipped.
        best: The ``solve`` engine's best hit so far.
        rivals: With soft output, the other candidates kept so far, better ones first.
        weighed: Under the ``ml`` metric, each candidate that leaves a checker, with its metric.
        waits: The engine stands still, since the next rank's column is late.
    """

    tested: Any = None
    checks: tuple[tuple[Pattern, int], ...] = ()
    best: Pattern | None = None
    rivals: tuple[Pattern, ...] = ()
    weighed: tuple[tuple[Pattern, int], ...] = ()
    waits: bool = False


Clock = tuple[Cycle, tuple[Pattern, ...]]
"""A clock, with the candidates that would be the result if the search were to end on it."""
