"""The top level of a decoder of packets. It only connects stages."""

from typing import Any

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.data import StructLayout

from .....model.designs.search.packets import Packets
from ....blocks.storage import Queue
from ....circuit import Circuit
from ..core import Core
from ..layouts import CoreLayouts
from .columns import Columns
from .divider import Divider
from .lister import Lister
from .output import PacketOutput
from .store import Store, reader
from .unpacker import Unpacker


class PacketLayouts(CoreLayouts):
    """A frame is a ``token`` for each LLR, and one that ``ends`` it, whose position is its length.
    A ``word`` says which is the ``last`` of its bits to leave."""

    def __init__(self, design: Packets) -> None:
        super().__init__(design)
        columns = self.engine.columns
        llr = {"sign": 1, "magnitude": columns.magnitude, "position": design.length_bits}
        self.token = StructLayout({**llr, "slot": self.framing.slot, "ends": 1, "misframed": 1})
        self.word = StructLayout(
            {"last": max(3, columns.position), "misframed": 1, "muted": 1, "searched": 1}
        )


class PacketDecoder(Circuit):
    """Frames of any length wait in RAM while one core searches::

                        ┌► store ◄───────────────────────┐
    s_axis ─► unpacker ─┼► divider ─┬─ words ─────────► output ─► m_axis
                        └───────────┴► core ─ flips ─────┘
    """

    def __init__(self, design: Packets, *, asic: bool) -> None:
        self._design, self._layouts = design, PacketLayouts(design)
        super().__init__(design, asic=asic, traces=[self._layouts.trace.size], keep=True)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        design, layouts, rule = self._design, self._layouts, self._design.rule
        columns = layouts.engine.columns
        token, word, job, position = layouts.token, layouts.word, layouts.job, columns.position
        unpacker = Unpacker(token=token, lanes=design.llrs_per_beat, lengths=rule.lengths)
        divider = Divider(
            design.recurrence,
            token=token,
            word=word,
            job=job,
            every=not design.clean_zeros,
            dropped=design.dropped_bits,
        )
        output = PacketOutput(
            word=word,
            correction=layouts.engine.results.correction,
            store=reader(slot=layouts.framing.slot, position=position),
            count_flips=rule.count_flips,
            inline_status=design.inline_status,
        )
        m.submodules.unpacker, m.submodules.divider, m.submodules.output = unpacker, divider, output
        m.submodules.store = store = Store(token=token, position=position)
        lister = Lister(n=rule.code.n, token=token, job=job, position=columns.ranked_position)
        m.submodules.core0 = core = Core(design, layouts, lister)
        m.submodules.code = code = Columns(
            columns,
            columns=design.columns,
            guard=rule.guard,
            steps=design.guard_steps,
            asic=self._asic,
        )
        m.submodules.words = words = Queue(word, depth=design.slots, always_ready=True)
        m.submodules.flips = flips = Queue(
            position, depth=design.engine.longest + 1, always_ready=True
        )

        self._attach(m, unpacker, output.m_axis)
        wiring.connect(m, unpacker.o, store.i, divider.i, core.feed.parts)
        wiring.connect(m, divider.jobs, core.feed.jobs)
        wiring.connect(m, divider.words, words.i)
        wiring.connect(m, core.code, code.core)
        wiring.connect(m, core.flips, flips.i)
        wiring.connect(m, words.o, output.words)
        wiring.connect(m, core.o, output.corrections)
        wiring.connect(m, flips.o, output.flips)
        wiring.connect(m, output.store, store.reader)
        m.d.comb += [
            unpacker.resume.eq(core.feed.emptied),
            unpacker.release.eq(output.released),
            divider.listed.eq(core.feed.emptied),
            self.traces[0].eq(core.trace),
        ]
        return m
