"""The ``logistic`` metric's options, and what follows from them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from ...codes.code import Code
from ...options import option
from ...order import Limit, counts_up_to
from ..frame import Frame, Result
from ..guard import GuardOptions, patterns_within, rate_refusals, usual_rate
from ..ordered import Ordered
from ..rule import Search
from . import fast, plain
from .noise import share_within
from .queries import count_queries

DEFAULT_BUDGET = 100_000
FILTER_CONSTRAINTS = 5
"""Past this count the filter's windows, not its checkers, set the pace."""


@dataclass(frozen=True, kw_only=True)
class Logistic(GuardOptions, Ordered):
    """ORBGRAND: the first pattern that gives a codeword."""

    title: ClassVar[str] = "ORBGRAND"
    summary: ClassVar[str] = "ORBGRAND, for soft input"
    limited_by: ClassVar[str] = "--budget, --max-weight or --false-accept"
    budget: int | None = option(
        None,
        f"give up after B patterns (default: {DEFAULT_BUDGET})",
        noun="the budget",
        low=1,
        letter="B",
    )

    def refusals(self, name: str) -> Iterator[str]:
        yield from super().refusals(name)
        rate = self.false_accept
        if self.budget is not None and self.max_weight is not None:
            yield "--budget and --max-weight are both search limits: give only one"
        if rate is None:
            return
        if self.budget or self.max_weight:
            yield "--false-accept sets the search limit: leave out --budget and --max-weight"
        yield from rate_refusals(rate, self.code, 2)

    @classmethod
    def defaults(cls, code: Code, given: Mapping[str, Any]) -> dict[str, Any]:
        if (rate := usual_rate(code, given)) is None:
            return {}
        # A search cannot try nothing, but it can keep nothing.
        idle = patterns_within(rate, code) == 1
        return {"budget": 1, "max_flips": 0} if idle else {"false_accept": rate}

    def advice(self) -> Iterator[str]:
        tried = f"2^{math.log2(self.limit.count):.0f} of this code's 2^{self.code.redundancy}"
        if self.false_accept is None:
            yield from self._unreached(f"the search reaches {tried} syndromes", "use --metric ml")

    def rate_for(self, flips: int, weight: int) -> float:
        return (counts_up_to(weight, self.code.n)[-1] + 1) / 2**self.code.redundancy

    def unguarded(self) -> dict[str, Any]:
        idle = {"budget": self.budget, "max_flips": self.max_flips} == self.defaults(self.code, {})
        lowered = self.false_accept is not None and self.limit.count < DEFAULT_BUDGET
        lifted = {"false_accept": None, "budget": DEFAULT_BUDGET}
        return lifted | {"max_flips": None} if idle else lifted if lowered else {}

    @property
    def circuit(self) -> str:
        return str(self.engine)

    @property
    def best_p(self) -> int:
        checks = self.code.redundancy
        return checks if self.engine == "solve" else min(checks, FILTER_CONSTRAINTS)

    @cached_property
    def limit(self) -> Limit:
        if self.false_accept is not None:
            return Limit.of_budget(patterns_within(self.false_accept, self.code) - 1, self.code.n)
        if self.max_weight is not None:
            return Limit.of_weight(self.max_weight, self.code.n)
        return Limit.of_budget(self.budget or DEFAULT_BUDGET, self.code.n)

    @property
    def pinned(self) -> dict[str, object]:
        budget = None if self.max_weight else self.limit.count
        return super().pinned | {"budget": budget, "false_accept": None}

    def plain(self, frame: Frame) -> Result:
        return plain.first_pattern(frame, self.limit, self.p)

    def search(self, frame: Frame) -> Search:
        return fast.search(frame, self.limit, self.code.redundancy)

    def queries(self, frame: Frame, search: Search) -> int:
        last = (*search.kept, self.limit.last)[0]
        return count_queries(frame, self.p, self.code.redundancy, last) if last else 0

    @property
    def charge(self) -> int:
        return self.limit.count

    def _noise_share(self) -> float:
        return share_within(self.code, self.limit)

    @property
    def most_accepted(self) -> int:
        return min(super().most_accepted, self.limit.count + 1)

    def method(self) -> str:
        return (
            "It tries patterns of the least reliable positions by rising logistic weight, and "
            f"flips the first that gives a codeword. It gives up after {self.limit.count} "
            f"patterns, at weight {self.limit.weight}."
        )
