"""What the rules share that go by logistic weight, up to a limit."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import log2
from typing import Any, ClassVar

import numpy as np

from .. import gf2
from ..codes.code import Code
from ..errors import InputError
from ..options import option
from ..order import Limit, Pattern, pattern_at
from .built import Built
from .constrained import Constrained, EngineOptions

# A search that reaches fewer than one syndrome in 2^16 wastes most of the code's strength.
_UNREACHED_BITS = 16


@dataclass(frozen=True, kw_only=True)
class Ordered(EngineOptions, Constrained, Built):
    """A rule that takes patterns, or guesses, by rising logistic weight."""

    needs_soft_input: ClassVar[bool] = True
    max_weight: int | None = option(
        None,
        "give up after this logistic weight (default with --metric llr: 96)",
        noun="the maximum weight",
        low=1,
        letter="W",
    )

    @cached_property
    @abstractmethod
    def limit(self) -> Limit:
        """The last pattern to try."""

    @property
    def ranks(self) -> int:
        return min(self.code.n, self.limit.weight)

    @property
    def most_guesses(self) -> int:
        return self.limit.count

    @property
    def golden_work(self) -> int:
        """Only one pattern in 2^(n − k) is a guess."""
        return self.limit.count >> self.code.redundancy

    @property
    def patterns(self) -> int:
        return self.limit.count

    def _unreached(self, problem: str, remedy: str) -> Iterator[str]:
        if self.code.redundancy - log2(self.limit.count) > _UNREACHED_BITS:
            yield f"{problem}, so it is hopeless on all but lightly damaged frames: {remedy}"

    def facts(self) -> dict[str, Any]:
        limit = self.limit
        ends = {"budget": limit.count, "max_weight": limit.weight, "last_pattern": limit.last}
        return super().facts() | ends

    def limit_text(self) -> str:
        limit, last = self.limit, ", ".join(map(str, self.limit.last))
        return f"{limit.count} patterns, up to ({last}) of weight {limit.weight}"

    def extremes(self) -> tuple[Pattern, Pattern | None]:
        n = self.code.n
        try:
            return self.limit.last, pattern_at(min(self.limit.count + 1, 2**n - 1), n)
        except InputError:
            return self.limit.last, None  # The limit is at the highest supported weight.

    def some_errors(self, rng: np.random.Generator) -> Pattern:
        budget = self.limit.count
        return pattern_at(min(budget, int(float(budget) ** rng.random())), self.code.n)

    def capacities(self) -> dict[str, int]:
        return super().capacities() | {"the limit's logistic weight": self.limit.weight}

    def some_limit(self, rng: np.random.Generator) -> dict[str, Any]:
        weight = int(rng.integers(self.limit.weight // 2, self.limit.weight)) + 1
        return {"budget": None, "false_accept": None, "max_weight": weight}


def ranked_columns(code: Code, orders: int) -> Iterator[list[int]]:
    """The columns of H in some random orders, as noise ranks them; the same on every machine."""
    columns = gf2.transpose(code.checks, code.n)
    for seed in range(orders):
        keys = gf2.seeded_vector(f"order {seed}", 32 * code.n).to_bytes(4 * code.n, "little")
        yield [columns[i] for i in np.argsort(np.frombuffer(keys, "<u4"), kind="stable")]
