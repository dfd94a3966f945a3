"""Lists of values, as the command line takes and prints them."""

import argparse
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import TypeVar

T = TypeVar("T")


def listed(kind: Callable[[str], T], example: str) -> Callable[[str], list[T]]:
    """An argument type for comma-separated values."""

    def parse(text: str) -> list[T]:
        try:
            return [kind(item.strip()) for item in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a list such as {example}") from None

    return parse


def spans(positions: Sequence[int]) -> str:
    """Numbers as text, with each run as its ends."""
    runs = (
        [value for _, value in run]
        for _, run in groupby(enumerate(positions), lambda x: x[1] - x[0])
    )
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
