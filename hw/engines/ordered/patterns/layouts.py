"""The payloads of the pattern pipeline."""

from typing import Any

from amaranth import Value
from amaranth.lib.data import ArrayLayout, StructLayout

from .....model.engines.ordered.sizes import WindowSizes
from .....model.order import Pattern
from ....blocks.logic import bits_for, one_hot, or_all


def prefix(payload: Any) -> list[Value]:
    """The prefix ranks of a window or a batch, highest first."""
    return [payload[name] for name, _ in payload.shape() if name.startswith("place")]


def pattern_mask(batch: Any, top: Any, ranks: int) -> Value:
    """The pattern that a batch's prefix and one of its tops make, with bit r − 1 for rank r."""
    places = [top.first, top.second, top.third, *prefix(batch)]
    return or_all(one_hot(rank, ranks + 1) for rank in places)[1:]


class PatternLayouts:
    """Classes, windows, batches and the limit. Rank 0 stands for "no rank".

    A *class* is the patterns of one weight and size. The lowest of them would be ``size``
    consecutive ranks that stop short of ``ceiling``, with ``slack`` added to the highest.
    """

    def __init__(self, sizes: WindowSizes) -> None:
        self._sizes, self._places = sizes, range(4, sizes.places + 1)
        self.rank = bits_for(sizes.ranks)
        # The generator overshoots the limit by up to two weights before it notices.
        self.weight = weight = bits_for(sizes.weight + 2)
        self.size = bits_for(max(sizes.places, sizes.largest) + 2)
        third, second = bits_for(sizes.highest(3)), bits_for(max(s for _, s in sizes.lanes))

        shared = {"weight": weight, "size": self.size}
        self.classes = StructLayout({**shared, "slack": weight, "ceiling": weight})
        shared |= {f"place{k}": bits_for(sizes.highest(k)) for k in self._places}
        # ``total`` is the sum of the top pair in tier 0. In a bare end marker it is 0.
        window = {**shared, "third": third, "total": weight, "final": 1}
        self.window = StructLayout(window)
        self.tested = StructLayout({**window, "lanes": len(sizes.lanes)})
        top = StructLayout({"valid": 1, "third": third, "second": second, "first": self.rank})
        self.batch = StructLayout({**shared, "tops": ArrayLayout(top, sizes.checkers), "final": 1})
        # The limit's last pattern, with the window and the lane that hold it.
        lane = bits_for(len(sizes.lanes) - 1)
        self.limit = StructLayout({**shared, "third": third, "lane": lane, "pattern": sizes.ranks})

    def checked(self, column: int, metric: int = 0) -> StructLayout:
        """A batch with each checker's syndrome and sum of magnitudes, of these widths."""
        sums = {"syndromes": column, "metrics": metric}
        arrays = {name: ArrayLayout(bits, self._sizes.checkers) for name, bits in sums.items()}
        return StructLayout({"batch": self.batch, **arrays})

    def limit_at(self, last: Pattern) -> Any:
        """The :attr:`limit` of a search that ends with the pattern ``last``."""
        places = dict(enumerate(reversed(last), 1))
        tier = (places[3] - places.get(4, 0) - 1) % self._sizes.tiers if 3 in places else 0
        return self.limit.const(
            {
                "weight": sum(last),
                "size": len(last),
                **{f"place{k}": places.get(k, 0) for k in self._places},
                "third": places.get(3, 0) - tier,
                "lane": self._sizes.lanes.index((tier, places.get(2, 0))),
                "pattern": sum(1 << (rank - 1) for rank in last),
            }
        )
