"""The rules. Each says which word wins, and has a room here and a line in the table."""

from collections.abc import Container
from dataclasses import dataclass

from ..options import Unchosen, option
from .burst.rule import Burst
from .chase.rule import Chase
from .llr.rule import Llr
from .logistic.rule import Logistic
from .ml.rule import Ml
from .rule import Rule

RULES: dict[str, type[Rule]] = {
    "logistic": Logistic,
    "llr": Llr,
    "ml": Ml,
    "chase": Chase,
    "burst": Burst,
}
USUAL, PUBLISHED = "ml", "logistic"
"""The metric if no option names one, and the paper's."""

_LISTING = ("soft_output", "product")

EARLIER_DEFAULTS = {
    "metric": PUBLISHED,
    "min_gap": 0,
    "guess_size": 3,
    "budget": 100_000,
    "burst_cost": 8,
}
"""What a simulation may have been saved with, or a board built with, without naming it."""


def chosen_by(given: Container[str]) -> tuple[str, str]:
    """The metric that these options name, and the first that does so; or the usual one and none."""
    listing = any(name in given for name in _LISTING)
    table = {
        "ml": ["hard"] * (not listing),
        "llr": ["margin", *["max_weight"] * listing],
        "logistic": ["constraints", "constraint_rows", "engine", "budget", "max_weight"],
        "chase": ["suspects", *_LISTING],
        "burst": ["burst_cost", "max_bursts"],
    }
    named = ((metric, name) for metric, names in table.items() for name in names if name in given)
    return next(named, (USUAL, ""))


@dataclass(frozen=True, kw_only=True)
class MetricOptions:
    """The option that names a rule."""

    metric: str = option(
        Unchosen(USUAL),
        "; ".join(f"{name}: {rule.summary}" for name, rule in RULES.items())
        + ". Another metric's option chooses that one",
        noun="the metric",
        choices=tuple(RULES),
        swept=",".join(RULES),
    )
