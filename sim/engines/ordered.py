"""The trace of an engine that goes by logistic weight."""

from typing import Any

from ...model import gf2
from ...model.engines.cycle import Cycle
from ...model.engines.ordered.engine import ByWeight
from ...model.engines.ordered.windows import TestedWindow, Window
from ...model.order import Pattern


class OrderedTrace:
    """Windows, checked batches, and the best so far of an engine that ``solves``."""

    def __init__(self, sizes: ByWeight) -> None:
        self._windows, self._p = sizes.windows, sizes.rule.p

    def _prefix(self, fields: dict[str, Any]) -> Pattern:
        places = (fields[f"place{k}"] for k in range(self._windows.places, 3, -1))
        return tuple(filter(None, places))

    def tested(self, fields: Any) -> TestedWindow:
        """The model's form of a payload that leaves the parity units."""
        prefix, survivors = self._prefix(fields), []
        for lane in gf2.support(fields["lanes"]):
            tier, second = self._windows.lanes[lane]
            top = (fields["third"] + tier, second, fields["total"] - tier - second)
            survivors.append(prefix + tuple(rank for rank in top if rank))
        window = Window(fields["weight"], fields["size"], prefix, fields["third"])
        return TestedWindow(
            window if fields["total"] else None, tuple(survivors), bool(fields["final"])
        )

    def patterns(self, batch: Any) -> list[Pattern]:
        """The patterns of a batch."""
        return [
            self._prefix(batch) + tuple(top[p] for p in ("third", "second", "first") if top[p])
            for top in batch["tops"]
            if top["valid"]
        ]

    def __call__(self, trace: Any) -> Cycle:
        if trace["waits"]:
            return Cycle(waits=True)
        checked = trace["checked"]
        patterns = self.patterns(checked["batch"]) if trace["checked_valid"] else []
        syndromes, masks = checked["syndromes"], []
        if trace["solves"]:
            # A guess's constraint bits name its pivots, which cancel them.
            syndromes = [syndrome >> self._p << self._p for syndrome in syndromes]
            if trace["best"]["found"]:
                rivals = zip(trace["best"]["rivals"], trace["best"]["gaps"], strict=True)
                masks = [trace["best"]["pattern"], *(mask for mask, gap in rivals if gap["found"])]
        kept = [tuple(gf2.support(mask << 1)) for mask in masks]
        return Cycle(
            self.tested(trace["tested"]) if trace["tested_valid"] else None,
            tuple(zip(patterns, syndromes, strict=False)),
            kept[0] if kept else None,
            tuple(kept[1:]),
        )
