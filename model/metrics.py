"""The metrics: for each, the options that it takes, where it stops, and what decides its winner."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, ClassVar

from .errors import InputError
from .noise import always_spanned, share_within
from .order import Limit

if TYPE_CHECKING:
    from .config import Config

DEFAULT_BUDGET = 100_000
DEFAULT_LLR_WEIGHT = 96
DEFAULT_MARGIN = 8
DEFAULT_GUESS_SIZE = 3
MAX_GUESS_SIZE = 16
_OWNERS = {"margin": "llr", "guess_size": "ml", "min_gap": "ml"}


@dataclass(frozen=True)
class Metric(ABC):
    """What a configuration's metric makes of its options.

    Attributes:
        options: The fields of a configuration that not every metric takes, and this one does.
    """

    options: ClassVar[tuple[str, ...]]
    config: "Config"

    @abstractmethod
    def limit(self) -> Limit:
        """The last pattern to try."""

    @abstractmethod
    def noise_share(self) -> float | None:
        """The modelled share of pure noise that comes out ``found``; ``None`` if it is unknown."""

    def ranks(self) -> int:
        """How many of the least reliable positions can be flipped."""
        return min(self.config.code.n, self.config.limit.weight)

    def rule(self) -> dict[str, object]:
        """The options, other than the limit, by which the winner is chosen."""
        return {}

    def refusals(self) -> Iterator[str]:
        """A message for each option that is given, but does not combine with this metric."""
        config = self.config
        if config.soft_output and "soft_output" not in self.options:
            yield f"--soft-output needs --metric llr: leave out --metric {config.metric}"
        for field, owner in _OWNERS.items():
            if getattr(config, field) is not None and field not in self.options:
                yield f"--{field.replace('_', '-')} needs --metric {owner}"
        if "engine" in self.options:
            return
        ours = f"--metric {config.metric}"
        if config.false_accept is not None:
            yield (
                f"--false-accept limits the logistic metric's search: leave out {ours}, or reject "
                "noise with --metric ml and --min-gap"
            )
        if config.engine != "solve":
            yield f"{ours} needs --engine solve: leave it out"
        if config.p != config.code.redundancy:
            yield f"{ours} uses all n - k constraints: leave out -p and --constraint-rows"


class Logistic(Metric):
    """ORBGRAND: the first pattern that gives a codeword."""

    options = ("engine", "constraints", "constraint_rows", "budget", "max_weight", "false_accept")

    def limit(self) -> Limit:
        config = self.config
        if config.false_accept is not None:
            return Limit.of_budget(self._syndromes(config.false_accept) - 1, config.code.n)
        if config.max_weight is not None:
            return Limit.of_weight(config.max_weight, config.code.n)
        return Limit.of_budget(config.budget or DEFAULT_BUDGET, config.code.n)

    def _syndromes(self, share: float) -> int:
        return math.floor(math.ldexp(share, self.config.code.redundancy))

    def noise_share(self) -> float:
        return share_within(self.config.code, self.config.limit)

    def refusals(self) -> Iterator[str]:
        yield from super().refusals()
        config, rate = self.config, self.config.false_accept
        if config.budget is not None and config.max_weight is not None:
            yield "a budget and a maximum weight are both search limits: give only one"
        if rate is None:
            return
        if config.budget or config.max_weight:
            yield "--false-accept sets the search limit: leave out --budget and --max-weight"
        if isinstance(rate, bool) or not isinstance(rate, Real) or not 0 < float(rate) <= 1:
            yield f"the false-accept rate must be above 0 and at most 1, not {rate!r}"
        elif self._syndromes(rate) < 2:
            checks = config.code.redundancy
            yield (
                f"a false-accept rate of {rate:g} leaves no pattern to try: with {checks} check "
                f"bits the lowest is {0.5 ** (checks - 1)!r}"
            )


class Llr(Metric):
    """The least sum of magnitudes, among guesses up to a logistic weight."""

    options = ("max_weight", "margin", "soft_output", "list_size")

    def limit(self) -> Limit:
        return Limit.of_weight(self.config.max_weight or DEFAULT_LLR_WEIGHT, self.config.code.n)

    def noise_share(self) -> float | None:
        return 1.0 if always_spanned(self.config.code, self.ranks()) else None

    def rule(self) -> dict[str, object]:
        config = self.config
        if config.soft_output:
            return {"soft_output": True, "list_size": config.kept}
        return {"metric": "llr", "margin": config.stop_margin}

    def refusals(self) -> Iterator[str]:
        yield from super().refusals()
        config = self.config
        if config.budget:
            yield "--metric llr has no --budget: limit it with --max-weight"
        if config.soft_output and not config.max_weight:
            yield "--soft-output tries every guess up to --max-weight, so give one, such as 20"
        if config.soft_output and config.margin is not None:
            yield "--soft-output never stops early: leave out --margin"


class Ml(Metric):
    """The least sum of magnitudes, among all guesses up to a size."""

    options = ("guess_size", "min_gap")

    def limit(self) -> Limit:
        raise InputError("--metric ml has no limit on patterns: --guess-size bounds its search")

    def noise_share(self) -> float | None:
        return None if self.config.gap else 1.0

    def ranks(self) -> int:
        return self.config.code.n

    def rule(self) -> dict[str, object]:
        return {"metric": "ml", "guess_size": self.config.most_guessed, "min_gap": self.config.gap}

    def refusals(self) -> Iterator[str]:
        yield from super().refusals()
        for flag, value in (("budget", self.config.budget), ("max-weight", self.config.max_weight)):
            if value:
                yield f"--metric ml has no --{flag}: limit it with --guess-size or --max-cycles"


METRICS: dict[str, type[Metric]] = {"logistic": Logistic, "llr": Llr, "ml": Ml}
