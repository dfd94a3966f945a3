"""Says which flags reach something that was stored under earlier defaults."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from .config import Config, given_options
from .errors import InputError
from .formats import options_for
from .options import spelled
from .rules import EARLIER_DEFAULTS


def _with(config: Config, flags: dict[str, Any]) -> Config:
    """As on a command line with a list of metrics, a flag goes to those that have it."""
    given = given_options(config)
    own = options_for(given.get("metric") or flags.get("metric", config.metric))
    return replace(config, **{k: v for k, v in flags.items() if k in (*own, "metric")} | given)


def flags_to_add(configs: Sequence[Config], matches: Callable[[list[Config]], bool]) -> str:
    """The fewest earlier defaults with which these configurations match; empty if none do."""
    unnamed = [x for x in EARLIER_DEFAULTS.items() if x[0] not in given_options(configs[0])]
    for size in range(1, len(unnamed) + 1):
        for flags in combinations(unnamed, size):
            with suppress(InputError):
                if matches([_with(config, dict(flags)) for config in configs]):
                    return " ".join(spelled(*each) for each in flags)
    return ""
