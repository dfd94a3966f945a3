"""The ``llr`` metric's options, and what follows from them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from ... import gf2
from ...options import option
from ...order import Limit
from ..constrained import Solving
from ..frame import Frame, Result
from ..ordered import Ordered, ranked_columns
from ..rule import Search
from ..soft import SoftOptions
from . import fast, plain

DEFAULT_WEIGHT = 96
DEFAULT_MARGIN = 8


@dataclass(frozen=True, kw_only=True)
class Llr(SoftOptions, Solving, Ordered):
    """The least sum of magnitudes, among guesses up to a logistic weight."""

    title: ClassVar[str] = "ORBGRAND list"
    summary: ClassVar[str] = "the likeliest of its guesses, for soft input"
    formats: ClassVar[tuple[str, ...]] = ("word", "product")
    circuit = "llr"
    limited_by: ClassVar[str] = "--max-weight"
    margin: int | None = option(
        None,
        f"guess M past the best word's weight (default: {DEFAULT_MARGIN})",
        noun="the margin",
        letter="M",
    )

    def refusals(self, name: str) -> Iterator[str]:
        yield from super().refusals(name)
        if self.soft and not self.max_weight:
            yield "--soft-output and --product try every guess up to --max-weight: give one, as 20"
        if self.soft and self.margin is not None:
            yield "--soft-output and --product never stop early: leave out --margin"

    def advice(self) -> Iterator[str]:
        checks, weight = self.code.redundancy, self.limit.weight
        problem = f"with {checks} checks, a guess of weight {weight} holds few ranks or none"
        return self._unreached(problem, "raise --max-weight" if self.soft else "use --metric ml")

    @cached_property
    def limit(self) -> Limit:
        return Limit.of_weight(self.max_weight or DEFAULT_WEIGHT, self.code.n)

    @property
    def stop_margin(self) -> int:
        """How far guesses go past the best candidate's weight. With soft output, all the way."""
        if self.soft:
            return self.limit.weight
        return DEFAULT_MARGIN if self.margin is None else self.margin

    @property
    def _rounds(self) -> dict[str, int]:
        return {"last_round": self.limit.weight, "margin": self.stop_margin, "size": self.kept}

    def plain(self, frame: Frame) -> Result:
        return plain.likeliest(frame, **self._rounds)

    def search(self, frame: Frame) -> Search:
        return fast.search(frame, self.code.redundancy, **self._rounds)

    def _settings(self) -> dict[str, object]:
        return self._list_settings or {"metric": "llr", "margin": self.stop_margin}

    @property
    def saved_settings(self) -> dict[str, object]:
        return self.settings | {"max_weight": self.limit.weight}

    def _noise_share(self) -> float | None:
        """All, if the ranks that take part can cancel any syndrome in every order tried."""
        spans = (gf2.Span(each[: self.ranks]) for each in ranked_columns(self.code, 32))
        return 1.0 if all(len(span) == self.code.redundancy for span in spans) else None

    def details(self) -> list[str]:
        own = (
            f"soft output from a list of {self.kept}" if self.soft else f"margin {self.stop_margin}"
        )
        return [own, *super().details()]

    def method(self) -> str:
        return (
            "It guesses among the least reliable positions up to logistic weight "
            f"{self.limit.weight}, completes each guess to a codeword, and returns the one whose "
            "flips have the least sum of magnitudes."
        )
