"""What the tester counts."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout
from amaranth.lib.wiring import In, Out

from ...model.tester.registers import COUNTERS
from ..blocks.logic import register
from ..blocks.streams import flow

COUNTS = StructLayout({name: each.bits for name, each in COUNTERS.items()})


class Counters(wiring.Component):
    """A verdict is in the ``counts`` two clocks later. Clocks count while it is ``running``."""

    def __init__(self, verdict: StructLayout) -> None:
        super().__init__({"i": In(flow(verdict)), "running": In(1), "counts": Out(COUNTS)})

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        valid, frame = self.i.valid, self.i.payload
        counts = {name: Signal(each.bits, name=name) for name, each in COUNTERS.items()}
        wrong_bits, weight = (register(m, frame[x], x) for x in ("wrong_bits", "weight"))
        steps = {
            "frames": (valid, 1),
            "block_errors": (valid & frame.lost, 1),
            "bit_errors": (valid, wrong_bits),
            "abandoned": (valid & ~frame.found, 1),
            "undetected": (valid & frame.lost & frame.found, 1),
            "late": (valid & frame.late, 1),
            "clocks": (self.running, 1),
            "weights": (valid, weight),
        }
        rises = {x: register(m, each[0], f"{x}_rises", reset=True) for x, each in steps.items()}
        for name, (_, step) in steps.items():
            with m.If(rises[name]):
                m.d.sync += counts[name].eq(counts[name] + step)
        with m.If(rises["block_errors"]):
            m.d.sync += counts["last_lost"].eq(counts["frames"])
        m.d.comb += [self.counts[name].eq(count) for name, count in counts.items()]
        return m
