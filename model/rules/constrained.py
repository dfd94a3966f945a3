"""The options of the rules whose searches meet constraints, and of those that meet all."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

from .. import gf2
from ..codes.constraints import Constraints, find_constraints, named_constraints
from ..errors import check_range
from ..options import Unchosen, option
from ..order import Pattern
from .frame import Frame
from .rule import Rule

ENGINES = ("filter", "solve")


@dataclass(frozen=True, kw_only=True)
class EngineOptions:
    """The option of a rule whose constraints can be met in either way."""

    engine: str = option(
        Unchosen("filter"),
        "filter discards patterns that break a constraint, and solve never makes them",
        noun="the engine",
        choices=ENGINES,
        swept=",".join(ENGINES),
    )


@dataclass(frozen=True, kw_only=True)
class Constrained(Rule):
    """A rule whose constraints can be counted or named."""

    constraints: int | None = option(
        None,
        "parity constraints (default: the engine's best)",
        noun="the constraint count p (at most n - k)",
        letter="P",
        short="-p",
        swept="0,1,2",
    )
    constraint_rows: tuple[int, ...] | None = option(
        None, "use these rows of H, counted from 0, as the constraints", tuple, letter="ROWS"
    )

    @property
    def best_p(self) -> int:
        """The number of constraints, if neither option is given."""
        return self.code.redundancy

    @property
    def p(self) -> int:
        if self.constraint_rows is not None:
            return len(self.constraint_rows)
        return self.best_p if self.constraints is None else self.constraints

    @cached_property
    def checks(self) -> Constraints:
        if self.constraint_rows is not None:
            return named_constraints(self.code, self.constraint_rows)
        return find_constraints(self.code, self.p)

    def refusals(self, name: str) -> Iterator[str]:
        count, most = self.constraints, self.code.redundancy
        check_range("the constraint count p (at most n - k)", count or 0, 0, most)
        if self.constraint_rows is not None and count not in (None, len(self.checks)):
            rows = f"--constraint-rows names {len(self.checks)}"
            yield f"-p is {count}, but {rows}: give only one of the two"
        yield from super().refusals(name)


@dataclass(frozen=True, kw_only=True)
class Solving(EngineOptions, Constrained):
    """A rule that compares codewords. It meets every check, so each of its guesses gives one."""

    presets: ClassVar[Mapping[str, Any]] = {
        "engine": "solve",
        "constraints": None,
        "constraint_rows": None,
    }

    def refusals(self, name: str) -> Iterator[str]:
        yield from super().refusals(name)
        if self.engine != "solve":
            yield f"{name} needs --engine solve: leave it out"
        if self.p != self.code.redundancy:
            yield f"{name} uses all n - k constraints: leave out -p and --constraint-rows"


def free_ranks(frame: Frame) -> tuple[list[int], Callable[[Pattern], Pattern]]:
    """The ranks whose columns depend on those before, and a function from a guess of them to its
    candidate: the guess, with the other ranks that then cancel the syndrome."""
    ranks, span = range(1, len(frame.columns)), gf2.Span()
    pivots = [rank for rank in ranks if span.add(frame.columns[rank])]
    cancelling = gf2.solver([frame.columns[rank] for rank in pivots])

    def candidate(guess: Pattern) -> Pattern:
        dictated = [pivots[i] for i in cancelling(frame.relative_syndrome(guess))]
        return tuple(sorted([*guess, *dictated]))

    return [rank for rank in ranks if rank not in pivots], candidate
