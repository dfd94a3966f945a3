"""How many hard errors the ``ml`` engine is sure to correct."""

from collections.abc import Sequence
from itertools import count, takewhile
from math import comb

from ... import gf2
from ...codes.distance import known_distance
from .sizes import FETCH_LATENCY, SCREEN_LATENCY, SCREEN_WORD, MlSizes


def _enumeration_clocks(free: int, size: int, checkers: int) -> int:
    """At most, to try all guesses of one size. Besides its runs, each sweep may wait for a
    verdict, and so does one that runs past the last free rank."""
    runs = sum(
        comb(second, size - 2) * (size - 1 + max(1, -(-(free - 1 - second) // checkers)))
        for second in range(free)
    )
    return runs + sum(comb(free, lower) for lower in range(size - 1)) * (size + FETCH_LATENCY + 2)


def clocks_for(sizes: MlSizes, came: Sequence[int], errors: int) -> int:
    """At most, until a frame with this many errors and magnitudes of 1 has its right word.

    Up to a gap of 1 the word only has to be weighed. Above it, so must all guesses below the
    threshold.
    """
    rule, span = sizes.rule, gf2.Span()
    k, most = rule.code.k, sizes.guess_places
    # Equal magnitudes rank by position, so the pivots are the same in every frame.
    last_pivot = max(rank for rank, each in enumerate(rule.checks.columns, 1) if span.add(each))
    # If the right word's bound covers the gap, the search ends with that word.
    gap = rule.gap * (rule.gap > 1 and sizes.bounded_ranks + 1 - errors < errors + rule.gap)
    largest = min(most, errors + max(0, gap - 1))
    clocks = max(came[-1], came[last_pivot - 1] + k) + sizes.elimination_latency + 4
    drain = FETCH_LATENCY + sizes.result_latency + 2
    if largest > 1:
        counts = range(2, largest + 1)
        clocks += drain + sum(_enumeration_clocks(k, size, sizes.checkers) for size in counts)
        # The next size is seen to be too heavy only by trying it, at each place of the odometer.
        clocks += (gap > 0 and largest < most) * (largest + 1) * 4 * (most + FETCH_LATENCY)
    if most > 1 and sizes.screened_steps:  # It may pass every guess, even of one size too many.
        clocks += SCREEN_WORD + SCREEN_LATENCY + (FETCH_LATENCY + 2) * sizes.screened_steps
    return clocks + drain


def sure_to_correct(sizes: MlSizes, came: Sequence[int], deadline: int | None) -> int:
    """The most errors that are always corrected, wherever they are, if all magnitudes are 1."""
    rule, distance = sizes.rule, known_distance(sizes.rule.code)

    def is_sure(errors: int) -> bool:
        # The nearest rival is d - errors flips away.
        return (
            distance - errors >= errors + max(1, rule.gap)
            and min(errors, rule.code.k) <= rule.most_guessed
            and rule.allows(errors)
            and (deadline is None or clocks_for(sizes, came, errors) <= deadline)
        )

    return sum(1 for _ in takewhile(is_sure, count(1)))
