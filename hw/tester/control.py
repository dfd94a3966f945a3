"""The tester's registers, and the start of a run."""

from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.tester.noise import STATE_BITS
from ...model.tester.registers import (
    CONTROL,
    COUNTERS,
    LIMIT,
    PERIOD,
    SEED,
    SETTINGS,
    STATUS,
    TABLE,
    Register,
)
from ..blocks.logic import chunks, pick, register, select, wire
from ..blocks.storage import ram
from ..blocks.streams import flow
from ..buses.axi_lite import WRITE, accept_writes, answer_reads, axi_lite
from .channel import table_entry
from .counters import COUNTS


class Control(wiring.Component):
    """``restart`` holds all other stages in reset until the first run, and for a clock in front of
    each. The bits of the ``seed`` follow, with ``seeded`` from the last one on."""

    def __init__(self, bits: int) -> None:
        self._bits = bits
        ports = {
            "s_axil": In(axi_lite()),
            "table": Out(flow(table_entry(bits))),
            "period": Out(PERIOD.bits),
            "limit": Out(LIMIT.bits),
            "restart": Out(1, init=1),
            **dict.fromkeys(("seed", "seeded", "halt"), Out(1)),
            "finished": In(1),
            "counts": In(COUNTS),
        }
        super().__init__(ports)

    def _writes(self, m: Module) -> Any:
        address, writes = self.s_axil.awaddr, flow(WRITE).create(path=("writes",))
        settings = (at >> 2 for each in SETTINGS.values() for at in each.addresses)
        table = address[self._bits + 3 :] == TABLE >> self._bits + 3
        accept_writes(m, self.s_axil, writes, table | Cat(address[2:] == x for x in settings).any())
        return writes

    def _seeding(self, m: Module, write: tuple[Value, Value, Value]) -> None:
        """The seed waits in a RAM, and leaves it from its highest bit on."""
        sent = Signal(range(STATE_BITS + 1))
        with m.If(self.restart):
            m.d.sync += sent.eq(0)
        with m.Elif(~sent[-1]):
            m.d.sync += sent.eq(sent + 1)
        word = ram(m, "seed_words", write=write, read=~sent[5:-1])
        bit = pick(word, register(m, ~sent[:5], "seed_bit"))
        sending = Signal()
        m.d.sync += [sending.eq(~sent[-1]), self.seed.eq(sending & bit), self.seeded.eq(sent[-1])]
        with m.If(self.restart):
            m.d.sync += Cat(sending, self.seed, self.seeded).eq(0)

    def _reads(self, m: Module, status: Value) -> None:
        bus = self.s_axil
        words: dict[int, Value] = {}
        for each, value in (STATUS, status), *((x, self.counts[n]) for n, x in COUNTERS.items()):
            words |= dict(zip(each.addresses, chunks(value, 32), strict=True))
        asked = register(m, Cat(bus.araddr[2:] == at >> 2 for at in words), "asked")
        settled = register(m, bus.arvalid & ~bus.arready, "settled", reset=True)
        answer_reads(m, bus, select(zip(asked, words.values(), strict=True)), asked.any(), settled)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        writes = self._writes(m)
        address, data = writes.payload.address, writes.payload.data
        # The port lets through only addresses that exist, so few of their bits tell them apart.
        setting, word = wire(m, writes.valid & ~address[-1], "setting"), address[2:5]

        def held(which: Register, name: str) -> Value:
            return Cat(
                register(m, data, f"{name}{i}", enable=setting & (word == at >> 2), reset=True)
                for i, at in enumerate(which.addresses)
            )

        m.d.comb += [
            self.period.eq(held(PERIOD, "period")),
            self.limit.eq(held(LIMIT, "limit")),
            self.table.valid.eq(writes.valid & address[-1]),
            self.table.payload.index.eq(address[2:]),
            self.table.payload.entry.eq(data),
        ]
        self._seeding(m, (setting & (word[2:] == SEED.address >> 4), word[:2], data))

        started, loaded, busy = Signal(), Signal(), Signal()
        m.d.sync += self.restart.eq(~started)
        with m.If(self.finished & ~self.restart):
            m.d.sync += busy.eq(0)
        with m.If(setting & (word == CONTROL.address >> 2)):
            m.d.sync += self.halt.eq(~data[0])
            with m.If(data[0]):
                m.d.sync += [started.eq(1), busy.eq(1), self.restart.eq(1)]
        with m.If(self.table.valid & (self.table.payload.index == 0)):
            m.d.sync += loaded.eq(1)
        self._reads(m, Cat(busy, loaded))
        return m
