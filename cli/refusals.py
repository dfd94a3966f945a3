"""Finds out which repairs the guard has refused, and what would pass the lightest."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import Config, InputError
from ..model.config import amended, rule_of
from ..model.rules.frame import fitted
from ..model.rules.rule import Rule

# The lightest repairs that are kept, of which one is to prove the advice.
_TRIED = 4
# What a run spends on searches that are not quick: about a second's worth.
_THOROUGH_GUESSES = 3 * 10**8


def _rounded_up(rate: float) -> float:
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(rate)) - 1)
    return min(1.0, float(f"{math.ceil(rate / step) * step:.2g}"))


class Refusals:
    """Decodes the abandoned frames again without the guard, through ``decoders``."""

    def __init__(self, config: Config, decoders: Callable[[Config], Callable[[Any], Any]]) -> None:
        self._config, self._decoders = config, cache(decoders)
        self._count, self._is_exact, self._guesses_left = 0, True, _THOROUGH_GUESSES
        self._lightest: list[tuple[float, NDArray[np.int8]]] = []

    def see(self, frames: NDArray[np.int8]) -> None:
        """Look at some frames that were abandoned in time."""
        if not len(frames):
            return
        rule = fitted(rule_of(self._config), frames)
        if not (changes := rule.unguarded()):
            return
        size = rule_of(self._config).settings.get("guess_size", 0)
        if changes.get("guess_size", size) < size:
            # A quick search misses repairs, so the first frames get the whole one.
            thorough, frames = np.split(frames, [self._guesses_left // rule.most_guesses])
            self._guesses_left -= len(thorough) * rule.most_guesses
            self._is_exact &= not len(frames)
            self._repair(rule, thorough, changes | {"guess_size": size})
        self._repair(rule, frames, changes)

    def _repair(self, rule: Rule, frames: NDArray[np.int8], changes: dict[str, Any]) -> None:
        if not len(frames):
            return
        unguarded = amended(self._config, **changes, max_cycles=None, count_flips=True)
        again = self._decoders(unguarded)(frames)
        found = np.flatnonzero(again.found)
        self._count += len(found)
        # A winner passes by its flips, or by its weight.
        for sizes in (again.flips, again.weights):
            for i in found[np.argsort(sizes[found])[:_TRIED]]:
                rate = rule.rate_for(int(again.flips[i]), int(again.weights[i]))
                self._lightest += [(rate, frames[i])] if rate and rate <= 1 else []
        self._lightest = sorted(self._lightest, key=lambda each: each[0])[:_TRIED]

    def remark(self) -> str:
        """What to say of them, if there are any."""
        if not (count := self._count):
            return ""
        config, about = self._config, "" if self._is_exact else "about "
        counted = f"the guard refused {about}{count} repair{'s' * (count != 1)}"
        for least, frame in self._lightest:
            rate = _rounded_up(least)
            with suppress(InputError):
                if self._decoders(replace(config, false_accept=rate))(frame[None]).found[0]:
                    return (
                        f"{counted}: --false-accept {rate:g} would pass the lightest, and up to "
                        "that share of noise"
                    )
        # No rate passes many flips, such as an erased byte's. A gap that is given has no guard.
        if (gap := rule_of(config).gap) and config.false_accept is None:
            return f"{counted}: --min-gap {gap} lifts it, and with it the bound on noise"
        return counted
