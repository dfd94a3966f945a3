"""Goes through all that the designs offer, from the smallest, with models alone."""

import heapq
import logging
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, product
from operator import methodcaller
from typing import Any, NamedTuple

from ...model.config import Config, design_of, format_of, given_options, rule_of
from ...model.errors import InputError
from ...model.options import arguments
from ...model.rules import RULES, chosen_by
from ...synth.estimate import Counts, estimated, shares
from ..designs import OFFERS
from ..designs.offer import Offer, Pace
from .losses import losses
from .requirement import Requirement

_DOUBT = 1.15
"""Designs whose sketches are within this factor may come out of synthesis in either order."""
_MOST_SHORTLISTED = 3
_AS_ASKED = "at this rate and latency"


class Miss(NamedTuple):
    """A design that falls short. Of those that fail at the same ``step``, the one with the least
    ``figure`` came nearest. ``best`` says what can be had, if none gets further."""

    step: int
    figure: float
    offer: Offer
    verdict: str
    best: str


@dataclass
class Trust:
    """The factors on the model's late losses and clocks. They start out hopeful, as the Verilog
    refutes a design that is too small, but nothing would bring back one that was passed over."""

    lost: float = 0.75
    cycles: float = 0.95


def _metrics(config: Config) -> Iterator[Config]:
    """The metric that the options name, or each that is offered. Only its own keeps a guard."""
    given = given_options(config)
    if "metric" in given or chosen_by(given)[1] or rule_of(config).guard:
        yield replace(config, metric=str(config.metric))
        return
    for name in (name for name, rule in RULES.items() if rule.offered):
        with suppress(InputError):
            yield replace(config, metric=name)


def rules_of(config: Config, fixed: frozenset[str]) -> Iterator[tuple[Offer, dict[str, int]]]:
    """An offer for each way to choose the words, with those choices; the best first."""
    for own in _metrics(config):
        choices = {k: v[::-1] for k, v in format_of(own).choices().items() if k not in fixed}
        for values in product(*choices.values()):
            chosen: Any = dict(zip(choices, values, strict=True))
            design = design_of(rule := replace(own, **chosen))
            yield OFFERS[type(design)](rule, design, fixed), chosen


class Plan:
    """Makes shortlists.

    Attributes:
        misses: The nearest of each metric at each step.
        beyond: The share of the part at which the last walk gave up; 0 if it saw every offer.
    """

    def __init__(self, config: Config, fixed: frozenset[str], need: Requirement) -> None:
        self._need, self.trust = need, Trust()
        rules = [*rules_of(config, fixed)]
        self._rules = [offer for offer, _ in rules]
        self._choices = {offer.config: chosen for offer, chosen in rules}
        self.beyond = 0.0
        self._losses: dict[str, dict[Config, tuple[int, int]]] = defaultdict(dict)  # By metric.
        self.misses: dict[tuple[int, str], Miss] = {}

    def counts(self, offer: Offer) -> Counts:
        """Its modelled area."""
        return estimated(offer.sketch(), self._need.part.family)

    def _miss(self, *facts: Any) -> bool:
        miss = Miss(*facts)
        key = miss.step, miss.offer.config.metric
        if key not in self.misses or miss.figure < self.misses[key].figure:
            self.misses[key] = miss
        return False

    def _builds(self, rule: Offer) -> Iterator[Offer]:
        need = self._need
        for build in rule.builds():
            if (least := build.least_period) <= need.period:
                yield build
            else:
                rate = need.rate_at(least)
                self._miss(0, least, build, f"takes at most {rate}", f"the highest rate is {rate}")

    def _in_time(self, offer: Offer) -> bool:
        """Whether it promises the rate and the latency."""
        need = self._need
        # Counting a rule's losses takes far longer, so this comes first.
        if need.pauses and self.trust.cycles * (mean := offer.least_mean(need.trial)) > need.period:
            rate = f"about {need.rate_at(mean)} (modelled)"
            return self._miss(0, mean, offer, f"takes {rate}", f"the highest rate is {rate}")
        latency = offer.latency(need.period_for(offer))
        if latency is None and not need.pauses:
            periods = range(offer.least_period, 1 << 40)
            least = periods[bisect_left(periods, True, key=lambda x: offer.latency(x) is not None)]
            rate = need.rate_at(least)
            return self._miss(
                0, least, offer, f"holds {rate} on noise", f"the highest rate is {rate}"
            )
        if need.latency is None or (latency is not None and latency <= need.latency):
            return True
        time = need.time_of(latency or 0)
        return latency is not None and self._miss(
            1, latency, offer, f"its latency is {time}", f"the least latency is {time}"
        )

    def _fails(self, lost: float, frames: int) -> bool:
        trial = self._need.trial
        return lost * trial.frames >= (trial.errors or 0) * frames

    def _is_hopeless(self, rule: Config) -> bool:
        """Whether these words, or better ones, are known to lose too many frames."""
        own = self._choices[rule]
        return any(
            self._fails(*counts) and all(self._choices[other][name] >= own[name] for name in own)
            for other, counts in self._losses[rule.metric].items()
        )

    def rule_loss(self, rule: Config) -> float:
        """The share of the trial's frames that it loses with all the time that it wants."""
        if rule not in (known := self._losses[rule.metric]):
            untimed = replace(rule.modes[0], max_cycles=None, max_latency=None)
            lost, frames = known[rule] = losses(untimed, self._need.trial)
            flags = " ".join(arguments({"metric": rule.metric, **self._choices[rule]}))
            if lost < 2 * self._need.bler * frames:
                logging.getLogger("orbgrand").info("%s loses %.3g", flags, lost / frames)
        lost, frames = known[rule]
        return lost / frames

    def pace(self, offer: Offer) -> Pace:
        """Its modelled timing on the trial's line."""
        return offer.pace(self._need.line_for(offer), self._need.period)

    def _keeps_frames(self, offer: Offer) -> bool:
        """Whether it is likely to meet the error rate, and a mean rate."""
        need, loss = self._need, self.rule_loss(offer.config)
        if self._fails(loss, 1):
            lost = f"{loss:.3g}" + ", too near to be sure" * (loss <= need.bler)
            best = f"{_AS_ASKED} the least error rate is {lost}"
            return self._miss(2, loss, replace(offer, options={}), f"loses {lost}", best)
        pace = self.pace(offer)
        if self._fails(loss + self.trust.lost * pace.lost, 1):
            total = f"about {loss + pace.lost:.2g}"
            best = f"{_AS_ASKED} the least error rate is {total} (modelled)"
            return self._miss(3, loss + pace.lost, offer, f"loses {total} in time (modelled)", best)
        if need.period_for(offer) is None and self.trust.cycles * pace.cycles > need.period:
            rate = f"about {need.rate_at(pace.cycles)} (modelled)"
            return self._miss(4, pace.cycles, offer, f"takes {rate}", f"the highest rate is {rate}")
        return True

    def _by_size(self) -> Iterator[tuple[float, Offer]]:
        """The offers with their shares of the part. A rule's builds, and a build's limits, are not
        listed before their turn, as none is smaller than the first."""
        need, serial = self._need, count()
        limits = methodcaller("limits", need.period, need.latency, pauses=need.pauses)
        heap: list[tuple[list[float], int, int, Offer]] = []

        def push(depth: int, offer: Offer, like: Offer) -> None:
            heapq.heappush(heap, (shares(self.counts(like), need.part), next(serial), depth, offer))

        for rule in self._rules:
            if first := next(self._builds(rule), None):
                push(0, rule, first)
        while heap:
            (share, *_), _, depth, offer = heapq.heappop(heap)
            if self._is_hopeless(offer.config):
                continue
            if depth == 2:
                yield share, offer
            for each in (self._builds, limits, lambda _: ())[depth](offer):
                push(depth + 1, each, each)

    def shortlist(self, refuted: Container[Config]) -> list[Offer]:
        """The smallest designs that are likely to meet the requirement. None is like an earlier one
        with more of everything."""
        found: list[Offer] = []
        sizes: dict[str, list[Counts]] = defaultdict(list)  # By metric.
        most, self.beyond = _DOUBT, 0.0
        for share, offer in self._by_size():
            if share > most or len(found) == _MOST_SHORTLISTED:
                self.beyond = share
                break
            counts, alike = self.counts(offer), sizes[offer.config.metric]
            if any(all(a >= b for a, b in zip(counts, each, strict=True)) for each in alike):
                continue
            if self._in_time(offer) and self._keeps_frames(offer) and offer.chosen() not in refuted:
                found.append(offer)
                alike.append(counts)
                most = min(most, _DOUBT * share)
        return found
