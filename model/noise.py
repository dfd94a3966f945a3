"""The share of pure noise that a search accepts. Its syndrome is random, and so are its ranks."""

import math
from collections.abc import Iterator

import numpy as np

from . import gf2
from .codes.code import Code
from .order import Limit, counts_up_to

# With more checks a table of all syndromes is too large, and they seldom repeat in any order.
_MOST_TABULATED = 16


def _ranked_columns(code: Code, orders: int) -> Iterator[list[int]]:
    """The columns of H in some random orders, which are the same on every machine."""
    columns = gf2.transpose(code.checks, code.n)
    for seed in range(orders):
        keys = gf2.seeded_vector(f"order {seed}", 32 * code.n).to_bytes(4 * code.n, "little")
        yield [columns[i] for i in np.argsort(np.frombuffer(keys, "<u4"), kind="stable")]


def _reached(columns: list[int], checks: int, weight: int) -> tuple[float, float]:
    """The shares of all syndromes that patterns below this weight reach, and up to it."""
    syndromes = np.arange(1 << checks)
    lightest = np.where(syndromes == 0, 0, weight + 1).astype(np.int16)
    for rank, column in enumerate(columns[:weight], 1):
        np.minimum(lightest, lightest[syndromes ^ column] + rank, out=lightest)
        if lightest.max() < weight:
            break
    return float((lightest < weight).mean()), float((lightest <= weight).mean())


def share_within(code: Code, limit: Limit) -> float:
    """The share of noise for which some pattern within a limit gives a codeword."""
    checks, tries = code.redundancy, limit.count + 1
    if checks > _MOST_TABULATED:
        return -math.expm1(tries * math.log1p(-(0.5**checks)))
    orders = _ranked_columns(code, 128 if checks <= 12 else 8)
    shares = np.mean([_reached(each, checks, limit.weight) for each in orders], axis=0)
    share = np.interp(limit.count, counts_up_to(limit.weight, code.n)[-2:], shares)
    return min(float(share), tries / 2**checks)


def always_spanned(code: Code, ranks: int) -> bool:
    """Whether the columns of the first ``ranks`` can cancel any syndrome, in every order tried."""
    orders = _ranked_columns(code, 32)
    return all(len(gf2.Span(each[:ranks])) == code.redundancy for each in orders)
