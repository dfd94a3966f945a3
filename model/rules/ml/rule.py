"""The ``ml`` metric's options, and what follows from them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import comb
from typing import Any, ClassVar

import numpy as np

from ...codes.code import MAX_LENGTH, Code
from ...codes.constraints import Constraints
from ...codes.distance import known_distance, reach
from ...options import option
from ...order import Pattern
from ..built import Built
from ..constrained import Solving
from ..frame import Frame, Result
from ..guard import (
    Guard,
    GuardOptions,
    guard_of,
    patterns_for,
    patterns_within,
    rate_refusals,
    usual_rate,
)
from ..rule import SHORT, Search
from . import fast, plain

USUAL_GUESS_SIZE = 3
MAX_GUESS_SIZE = 16
_AFFORDABLE_GUESSES, _QUICK_GUESSES = 10**8, 10**6


def _largest_guess(k: int, guesses: int) -> int:
    """The size up to which a frame has at most so many guesses."""
    totals = accumulate(comb(k, size) for size in range(MAX_GUESS_SIZE + 1))
    return sum(total <= guesses for total in totals) - 1


def _usual_guess_size(code: Code, hard: bool) -> int:
    """Hard decisions say nothing of where the errors are, so a guess may have to hold them all. At
    an even distance it takes one more to see every tie."""
    affordable = _largest_guess(code.k, _AFFORDABLE_GUESSES)
    if affordable <= USUAL_GUESS_SIZE:
        return affordable
    errors = min(known_distance(code) // 2 if hard else reach(code), code.k)
    return min(affordable, max(USUAL_GUESS_SIZE, errors))


@dataclass(frozen=True, kw_only=True)
class Ml(GuardOptions, Solving, Built):
    """The least sum of magnitudes, among all guesses up to a size."""

    title: ClassVar[str] = "Maximum-likelihood GRAND"
    summary: ClassVar[str] = "maximum likelihood"
    formats: ClassVar[tuple[str, ...]] = ("word", "packet")
    circuit, offered = "ml", True
    limited_by: ClassVar[str] = "--guess-size, --min-gap, --max-flips or --false-accept"
    longest: ClassVar[int] = MAX_LENGTH
    guess_size: int | None = option(
        None,
        f"the most ranks in a guess (default: the errors that CODE corrects, at least "
        f"{USUAL_GUESS_SIZE}, as far as 10^8 guesses allow)",
        noun="the guess size",
        high=MAX_GUESS_SIZE,
        letter="G",
    )
    min_gap: int | None = option(
        None,
        "abandon a frame if a rival comes closer than this (default: 1, which abandons ties)",
        noun="the minimum gap",
        letter="GAP",
    )

    @classmethod
    def defaults(cls, code: Code, given: Mapping[str, Any]) -> dict[str, Any]:
        usual: dict[str, Any] = {"min_gap": 1, "false_accept": usual_rate(code, given)}
        if "guess_size" not in given:
            usual["guess_size"] = _usual_guess_size(code, "hard" in given)
        return {name: value for name, value in usual.items() if name not in given}

    def choices(self) -> dict[str, Sequence[int]]:
        return super().choices() | {"guess_size": range(self.most_guessed + 1)}

    @property
    def most_guessed(self) -> int:
        """The most free ranks in a guess."""
        return self.guess_size or 0

    @property
    def gap(self) -> int:
        return self.min_gap or 0

    @property
    def allowed_patterns(self) -> int | None:
        """Those that the guard may pass, if there is one."""
        return None if self.false_accept is None else patterns_within(self.false_accept, self.code)

    @cached_property
    def guard(self) -> Guard | None:
        if patterns := self.allowed_patterns:
            return guard_of(patterns, self.code.n, hard=self.hard)
        return None

    def rate_for(self, flips: int, weight: int) -> float:
        return patterns_for(flips, weight, self.code.n, hard=self.hard) / 2**self.code.redundancy

    def unguarded(self) -> dict[str, Any]:
        size = min(self.most_guessed, _largest_guess(self.code.k, _QUICK_GUESSES))
        return {"false_accept": None, "guess_size": size} if self.guard else {}

    def refusals(self, name: str) -> Iterator[str]:
        yield from super().refusals(name)
        if self.false_accept is not None:
            yield from rate_refusals(self.false_accept, self.code, 1)

    @cached_property
    def checks(self) -> Constraints:
        """No word depends on the choice, which takes long for a long code or for many."""
        if (self.shortest or self.code.n > SHORT) and self.constraint_rows is None:
            return Constraints(self.code, self.code.checks)
        return super().checks

    def plain(self, frame: Frame) -> Result:
        return plain.nearest(frame, most=self.most_guessed, gap=self.gap)

    def _searched(self, frame: Frame, guard: Guard | None) -> Search:
        checks = self.code.redundancy
        return fast.search(frame, checks, most=self.most_guessed, gap=self.gap, guard=guard)

    def search(self, frame: Frame) -> Search:
        return self._searched(frame, self.guard)

    def queries(self, frame: Frame, search: Search) -> int:
        """They count up to the winner, which a search that the guard has ended does not know."""
        ended = self.guard and not search.kept
        return (self._searched(frame, None) if ended else search).guesses

    @property
    def most_guesses(self) -> int:
        return sum(comb(self.code.k, size) for size in range(self.most_guessed + 1))

    def _settings(self) -> dict[str, object]:
        own = {"metric": "ml", "guess_size": self.most_guessed, "min_gap": self.gap}
        if patterns := self.allowed_patterns:
            return own | {"false_accept": patterns / 2**self.code.redundancy, "hard": self.hard}
        return own

    @property
    def built_in(self) -> dict[str, object]:
        return {k: v for k, v in self.settings.items() if k not in ("false_accept", "hard")}

    @property
    def most_accepted(self) -> int:
        return min(filter(None, [super().most_accepted, self.allowed_patterns]))

    def _noise_share(self) -> float | None:
        return None if self.gap or self.guard else 1.0

    def limit_text(self) -> str:
        return f"guesses of up to {self.most_guessed} ranks, {self.most_guesses} at most"

    def details(self) -> list[str]:
        guard = [f"a guard that passes {self._passing}"] * bool(self.guard)
        return [f"minimum gap {self.gap}"] * (self.gap > 0) + guard + super().details()

    @property
    def _passing(self) -> str:
        flips, weight = self.guard or (0, 0)
        few = f"up to {flips} flip{'s' * (flips != 1)}" + " at full length" * bool(self.shortest)
        return " or ".join(
            [few] * (flips > 0 or not weight) + [f"a weight up to {weight}"] * (weight > 0)
        )

    def method(self) -> str:
        gap = f" It abandons a frame if a rival's sum is less than {self.gap} above that."
        return (
            f"It guesses up to {self.most_guessed} errors among the more reliable positions, "
            "completes each guess to a codeword, and returns the one whose flips have the least "
            f"sum of magnitudes.{gap * (self.gap > 0)}"
            + f" A guard passes only {self._passing}."
            * bool(self.guard)
        )

    def extremes(self) -> tuple[Pattern, Pattern | None]:
        n = self.code.n
        highest = tuple(range(n - min(self.most_guessed, self.code.k), n + 1))
        return highest[1:], highest

    def some_limit(self, rng: np.random.Generator) -> dict[str, Any]:
        bits = int(rng.integers(max(2, self.code.redundancy - 1)))
        rate = None if rng.random() < 0.3 else 0.5**bits
        return {"false_accept": rate, "hard": bool(rng.integers(2))}

    def some_errors(self, rng: np.random.Generator) -> Pattern:
        count = rng.integers(1, 4 + min(3, self.most_guessed))
        return tuple(sorted({int(rank) for rank in float(self.code.n + 1) ** rng.random(count)}))
