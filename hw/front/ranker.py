"""Gets each job's ranks ready while the search before it still runs."""

from typing import Any

from amaranth import Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from ..blocks.logic import register, select, wire
from ..blocks.streams import flow
from ..layouts import Layouts
from .merger import Merger
from .sorter import sorted_row


def number_ranks(m: Module, positions: Any, running: Value, offered: Value, ranks: int) -> None:
    """Give each position that is ``offered`` during a search its rank, up to the last of them."""
    rank = Signal.like(positions.payload.rank, name="rank", reset_less=True)
    spent = Signal(reset_less=True)
    with m.If(~running):
        m.d.sync += [rank.eq(1), spent.eq(0)]
    with m.Elif(offered):
        m.d.sync += [rank.eq(rank + 1), spent.eq(spent | (rank == ranks))]
    m.d.comb += [positions.valid.eq(running & offered & ~spent), positions.payload.rank.eq(rank)]


class Ranker(wiring.Component):
    """Hands jobs to its merge trees in turn, and offers one on ``o`` once its tree is full.

    While that job is ``running``, ``positions`` brings a rank a clock; ``finish`` marks its last
    clock. With two trees, one fills while the other is read, so the next search need not wait.
    """

    def __init__(self, layouts: Layouts) -> None:
        self._layouts = layouts
        super().__init__(
            {
                "rows": In(flow(sorted_row(layouts))),
                "jobs": In(stream.Signature(layouts.job)),
                "o": Out(stream.Signature(layouts.job)),
                "running": In(1),
                "finish": In(1),
                "positions": Out(flow(layouts.ranked_position)),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, count = self._layouts, self._layouts.geometry.mergers
        # Masks of the tree that takes the next job, that starts next, and that is being read.
        filling, upcoming, reading = (
            Signal(count, name=name, init=init)
            for name, init in (("filling", 1), ("upcoming", 1), ("reading", 0))
        )
        idle = Signal(count, init=(1 << count) - 1)
        unsorted = self.rows.valid & (self.rows.payload.slot == self.jobs.payload.slot)
        # The job leaves its queue a clock late, which keeps the queue off this path.
        load = self.jobs.valid & ~self.jobs.ready & ~unsorted & (filling & idle).any()
        load = wire(m, load, "load")
        m.d.sync += [
            self.jobs.ready.eq(load),
            idle.eq(idle & ~Mux(load, filling, 0) | Mux(self.finish, reading, 0)),
        ]
        with m.If(load):
            m.d.sync += filling.eq(filling.rotate_left(1))
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [reading.eq(upcoming), upcoming.eq(upcoming.rotate_left(1))]

        trees, jobs = [], []
        for i in range(count):
            m.submodules[f"merger{i}"] = tree = ResetInserter(idle[i])(Merger(layouts))
            job = register(m, self.jobs.payload, f"job{i}", enable=idle[i])
            wiring.connect(m, wiring.flipped(self.rows), tree.i)
            m.d.comb += [tree.slot.eq(job.slot), tree.take.eq(self.running & reading[i])]
            trees.append(tree)
            jobs.append(job.as_value())

        number_ranks(m, self.positions, self.running, Const(1), layouts.config.ranks)
        heads, out = [Cat(tree.position, tree.magnitude) for tree in trees], self.positions.payload
        head = select(zip(reading, heads, strict=True)) if count > 1 else heads[0]
        m.d.comb += [
            self.o.valid.eq((upcoming & ~idle & Cat(tree.primed for tree in trees)).any()),
            self.o.payload.eq(select(zip(upcoming, jobs, strict=True)) if count > 1 else jobs[0]),
            Cat(out.position, out.magnitude).eq(head),
        ]
        return m
