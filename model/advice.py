"""Warnings about configurations that are valid, but unlikely to be what their user wants."""

from collections.abc import Iterator
from math import log2

from .config import FILTER_CONSTRAINTS, Config
from .cycles.geometry import geometry_of

# A search that reaches fewer than one syndrome in 2^16 wastes most of the code's strength.
_UNREACHED_BITS = 16
_LONGEST_SEARCH_BITS = 30


def advice(config: Config) -> Iterator[str]:
    """A message for each way in which the code and the limit make the search hopeless."""
    if config.exact:
        clocks = log2(geometry_of(config).most_guesses / config.checkers)
        if clocks > _LONGEST_SEARCH_BITS and config.max_cycles is None:
            yield (
                f"one frame of noise can take up to 2^{clocks:.0f} clocks, which is hopeless in "
                "practice: lower --guess-size, or set --max-cycles"
            )
        return
    code, reach = config.code, log2(config.limit.count)
    if code.redundancy - reach > _UNREACHED_BITS:
        yield (
            f"the search reaches 2^{reach:.0f} of this code's 2^{code.redundancy} syndromes, so it "
            "is hopeless on all but lightly damaged frames; ORBGRAND suits n - k up to about 30: "
            "choose a code of higher rate, or raise --max-weight with --engine solve"
        )
    pruned = config.p if config.engine == "solve" else min(config.p, FILTER_CONSTRAINTS)
    clocks = (reach if config.metric == "llr" else min(reach, code.redundancy)) - pruned
    if clocks > _LONGEST_SEARCH_BITS and config.max_cycles is None:
        yield (
            f"one noisy frame can take about 2^{clocks:.0f} clocks, which is hopeless in practice: "
            "lower the limit, set --max-cycles, or use --engine solve with more constraints"
        )
