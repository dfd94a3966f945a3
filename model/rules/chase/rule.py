"""The ``chase`` metric's options, and what follows from them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ... import gf2
from ...codes.distance import known_distance
from ...options import option
from ...order import Pattern
from ..built import Built
from ..constrained import Constrained
from ..frame import Frame, Result
from ..rule import Search
from ..soft import SoftOptions
from . import fast, plain

DEFAULT_SUSPECTS, MOST_SUSPECTS = 5, 8


@dataclass(frozen=True, kw_only=True)
class Chase(SoftOptions, Constrained, Built):
    """Any of the weakest positions may flip, and at most one other."""

    title: ClassVar[str] = "Chase"
    summary: ClassVar[str] = "a fixed set of patterns, at a frame a clock"
    formats: ClassVar[tuple[str, ...]] = ("word", "product")
    circuit, offered = "chase", True
    limited_by: ClassVar[str] = "--suspects"
    suspects: int | None = option(
        None,
        f"the weakest positions, of which any may flip (default: {DEFAULT_SUSPECTS})",
        noun="the number of suspects",
        low=1,
        high=MOST_SUSPECTS,
        letter="S",
    )

    def refusals(self, name: str) -> Iterator[str]:
        if self.constraint_rows is not None:
            yield f"{name} has one constraint, the all-ones check: leave out --constraint-rows"
        if (self.constraints or 0) > self.best_p:
            problem = "has one constraint" if self.best_p else "has no constraint for this code"
            yield f"{name} {problem}, as it uses only the all-ones check: leave out -p"
        yield from super().refusals(name)

    def advice(self) -> Iterator[str]:
        distance = known_distance(self.code)
        if distance > 4:
            yield (
                f"--metric chase suits codes of distance 2 to 4, and this one has at least "
                f"{distance}: it flips only one position besides the suspects, so use --metric ml"
            )
        elif distance < 2:
            yield (
                "--metric chase suits codes of distance 2 to 4, and this one has 1: some position "
                "is in no check, so its errors pass unseen"
            )

    def choices(self) -> dict[str, Sequence[int]]:
        return super().choices() | {"suspects": range(1, min(MOST_SUSPECTS, self.code.n) + 1)}

    @property
    def best_p(self) -> int:
        return int((1 << self.code.n) - 1 in gf2.Span(self.code.checks))

    @property
    def suspected(self) -> int:
        """How many ranks are suspects."""
        return min(self.suspects or DEFAULT_SUSPECTS, self.code.n)

    @cached_property
    def known(self) -> dict[int, int]:
        """The columns that name a position, as they are not zero and equal no other; with it."""
        columns = self.checks.columns
        counts = Counter(columns)
        return {each: i for i, each in enumerate(columns) if each and counts[each] == 1}

    def plain(self, frame: Frame) -> Result:
        sizes = {"suspects": self.suspected, "size": self.kept}
        return plain.best_of_all(frame, **sizes, queries=self.most_guesses)

    def search(self, frame: Frame) -> Search:
        return fast.search(frame, suspects=self.suspected, size=self.kept, known=self.known)

    def queries(self, frame: Frame, search: Search) -> int:
        return self.most_guesses

    def metric_of(self, frame: Frame, pattern: Pattern) -> int:
        return frame.metric(pattern)

    @property
    def most_guesses(self) -> int:
        """A set of suspects is one query. The constraint lets two sets share theirs."""
        return 1 << (self.suspected - self.p)

    def _settings(self) -> dict[str, object]:
        own = {"metric": "chase", "suspects": self.suspects or DEFAULT_SUSPECTS}
        return own | self._list_settings

    def _noise_share(self) -> float | None:
        """All, if every syndrome is a column, or with the all-ones check every odd one."""
        syndromes = 2 ** (self.code.redundancy - self.best_p) - 1 + self.best_p
        return 1.0 if len(self.known) == syndromes else None

    @property
    def most_accepted(self) -> int:
        others = 1 + max(0, min(len(self.known), self.code.n - self.suspected))
        return min(super().most_accepted, others << self.suspected)

    def limit_text(self) -> str:
        return f"any of {self.suspected} suspects and one more, in {self.most_guesses} queries"

    def details(self) -> list[str]:
        return [f"soft output from a list of {self.kept}"] * self.soft + super().details()

    def method(self) -> str:
        return (
            f"It tries every set of the {self.suspected} least reliable positions at once, each "
            "with at most one other position, and returns the codeword whose flips have the least "
            "sum of magnitudes. That sum is the weight."
        )

    def extremes(self) -> tuple[Pattern, Pattern | None]:
        n, suspects = self.code.n, range(1, self.suspected + 1)
        beyond = (n - 1, n) if n - 1 > self.suspected else None
        return tuple(sorted({*suspects, n})), beyond

    def some_errors(self, rng: np.random.Generator) -> Pattern:
        ranks = [1 + i for i in range(self.suspected) if rng.random() < 0.3]
        return tuple(sorted({*ranks, int(rng.integers(1, self.code.n + 1))}))
