"""The constrained pattern generator: from signatures to the patterns that meet the constraints."""

from typing import Any

from amaranth import Module
from amaranth.lib import stream, wiring
from amaranth.lib.data import ArrayLayout
from amaranth.lib.wiring import In, Out

from .....model.engines.ordered.sizes import WindowSizes
from .....model.order import triangle
from ....blocks.streams import share
from .classes import ClassCounter
from .compactor import Compactor
from .generator import WindowGenerator
from .layouts import PatternLayouts
from .parity_units import ParityUnits


class PatternPipeline(wiring.Component):
    """Classes → windows → parity units → compaction, from ``start`` to the limit; then a reset.

    ``lowest`` and ``lightest`` default to all ranks being available. ``tested`` shows each window
    as it leaves the parity units. See the stages for the other ports.

    When ``guessing``, the patterns are sets of free ranks from the lightest pair on, and the one
    plane marks the pivots.
    """

    def __init__(
        self,
        sizes: WindowSizes,
        *,
        planes: int,
        guessing: bool = False,
        singles: bool = True,
        prune: bool = False,
    ) -> None:
        layouts, places = PatternLayouts(sizes), sizes.places
        classes, window, tested = layouts.classes, layouts.window, layouts.tested
        shared = {"window": window, "limit": layouts.limit}
        self._stages: dict[str, Any] = {
            "classes": ClassCounter(classes, places=places, from_pairs=guessing, singles=singles),
            "generator": WindowGenerator(sizes, classes=classes, **shared, prune=prune),
            "parity": ParityUnits(sizes, tested=tested, **shared, planes=planes, barring=guessing),
            "compactor": Compactor(sizes, window=window, tested=tested, batch=layouts.batch),
        }
        never = (1 << layouts.weight) - 1
        lightest = [min(triangle(size), never) for size in range(1, places + 1)]
        members = {
            "start": In(1),
            "lowest": In(layouts.weight, init=1),
            "lightest": In(ArrayLayout(layouts.weight, places), init=lightest),
            "alternate": In(1),
            "even": In(1),
            "limit": In(layouts.limit),
            "tested": Out(layouts.tested),
            "tested_valid": Out(1),
            "o": Out(stream.Signature(layouts.batch)),
            "signatures": In(ArrayLayout(sizes.ranks, planes)),
            "target": In(planes * (not guessing)),
        }
        super().__init__(members)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        classes, generator, parity, compactor = self._stages.values()
        for name, stage in self._stages.items():
            m.submodules[name] = stage
        share(m, self, "start lowest lightest alternate even", classes)
        share(m, self, "limit", generator, parity)
        share(m, self, "signatures target", parity)
        wiring.connect(m, classes.o, generator.i)
        wiring.connect(m, generator.o, parity.i)
        wiring.connect(m, parity.o, compactor.i)
        wiring.connect(m, compactor.o, wiring.flipped(self.o))
        m.d.comb += self.tested.eq(parity.o.payload)
        m.d.comb += self.tested_valid.eq(parity.o.valid & parity.o.ready)
        return m
