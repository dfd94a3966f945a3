"""The ``ml`` engine's trace."""

from typing import Any

from ...model import gf2
from ...model.engines.cycle import Cycle
from ...model.engines.ml.sizes import MlSizes
from ...model.order import Pattern


class MlTrace:
    """Its notes say which rank each row's pivot is, so the clocks must come in order."""

    def __init__(self, sizes: MlSizes) -> None:
        self._pivots = [0] * sizes.rule.p

    def _pattern(self, fields: Any) -> Pattern:
        ranks = [*self._pivots, *(spot["rank"] for spot in fields["guess"])]
        return tuple(sorted(ranks[i] for i in gf2.support(fields["pattern"])))

    def __call__(self, trace: Any) -> Cycle:
        if trace["noted"]:
            self._pivots[trace["note"]["key"]] = trace["note"]["rank"]
        return Cycle(
            best=self._pattern(trace["best"]) if trace["best"]["found"] else None,
            weighed=tuple((self._pattern(c), c["metric"]) for c in trace["weighed"] if c["hit"]),
        )
