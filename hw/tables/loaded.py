"""The code and search limit of a programmable decoder."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ...model.ports.registers import Write, word_count
from ...model.timing import FIRST_COLUMN
from ..blocks.logic import delay, register, wire
from ..blocks.storage import ram, rom
from ..buses.axi_lite import WRITE, RegisterPort, axi_lite
from ..buses.registers import ALL_ONES_BIT, CONTROL, COSET, GUARD, LIMIT, SHAPE
from ..front.framing import Framing
from .interface import CodeTables
from .layouts import ColumnLayouts


class LoadedCode(CodeTables):
    """Two banks of tables: the decoder reads one while the bus writes the other.

    A commit raises ``pause``, which holds back new frames, and swaps the banks once the decoder is
    ``empty``. So no frame ever sees two codes. After a reset, a ROM replays the writes of ``boot``,
    for the code that the core was built from. A part has too few ``block_rams`` for a wide bus.
    """

    def __init__(
        self,
        framing: Framing,
        layouts: ColumnLayouts,
        *,
        boot: Sequence[Write],
        block_rams: bool,
        cores: int,
        asic: bool,
    ) -> None:
        self._boot, self._block_rams = boot, block_rams
        super().__init__(
            framing,
            layouts,
            cores=cores,
            asic=asic,
            s_axil=In(axi_lite()),
            empty=In(1),
            pause=Out(1, init=1),
            last_position=Out(framing.position),
        )

    def _writes(self, m: Module) -> tuple[Value, Any]:
        """The boot ROM's writes and then the bus's, as ``valid`` and a payload."""
        layouts, framing = self._layouts, self._framing
        m.submodules.port = port = RegisterPort(
            n=framing.n,
            position=framing.position,
            column=layouts.column,
            limit=layouts.limit.size,
            guard=layouts.guard.size > 0,
        )
        wiring.connect(m, wiring.flipped(self.s_axil), port.s_axil)
        script = [
            WRITE.const({"address": address, "data": data}).as_bits()
            for address, data in self._boot
        ]
        step = Signal(range(len(script)))
        booting = Signal(init=1)
        with m.If(booting):
            m.d.sync += [step.eq(step + 1), booting.eq(step != len(script) - 1)]
        line = register(m, rom(m, "boot", script, WRITE.size, read=step, logic=self._asic), "line")
        fetched = register(m, booting, "fetched", reset=True)
        replaying = register(m, fetched, "replaying", reset=True)
        m.d.comb += port.busy.eq(self.pause)
        # The pause starts a clock ahead of the commit, so that it holds from the bus's response on.
        write = port.o.payload
        with m.If(port.o.valid & (write.address == CONTROL) & write.data[0]):
            m.d.sync += self.pause.eq(1)
        return (
            register(m, replaying | port.o.valid, "writing", reset=True),
            WRITE(register(m, Mux(replaying, line, write), "write")),
        )

    def _table(
        self, m: Module, name: str, enable: Value, write: Any, at: Value, read: Value
    ) -> Value:
        """A RAM of columns, in a part for each 32 bits."""
        bits = self._layouts.column
        return Cat(
            ram(
                m,
                f"{name}_{half}",
                write=(enable & (write.address[2] == half), at, write.data[: bits - 32 * half]),
                read=read,
                block=self._block_rams,
            )
            for half in range(word_count(bits))
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        layouts, framing = self._layouts, self._framing
        valid, write = self._writes(m)

        def staged(address: int, name: str) -> Signal:
            return register(m, write.data, name, enable=valid & (write.address == address))

        committed = Signal()
        bank = Signal()
        swap = wire(m, committed & self.empty, "swap")
        with m.If(valid & (write.address == CONTROL) & write.data[0]):
            m.d.sync += committed.eq(1)
        with m.If(swap):
            m.d.sync += [committed.eq(0), self.pause.eq(0), bank.eq(~bank)]
        shape = register(m, staged(SHAPE, "next_shape"), "shape", enable=swap)
        words = [staged(LIMIT + 4 * i, f"limit{i}") for i in range(word_count(layouts.limit.size))]
        m.d.comb += self.last_position.eq(shape)
        # A commit clears it, so that a driver that knows no cosets always loads a linear code.
        coset = Signal(32 * word_count(layouts.column))
        for i in range(word_count(layouts.column)):
            with m.If(valid & (write.address == COSET + 4 * i)):
                m.d.sync += coset.word_select(i, 32).eq(write.data)
        with m.If(swap):
            m.d.sync += [self.target.eq(coset), coset.eq(0)]
        # And the same for a driver that knows no guard.
        next_guard = Signal(layouts.guard.size, init=(1 << layouts.guard.size) - 1)
        with m.If(valid & (write.address == GUARD)):
            m.d.sync += next_guard.eq(write.data)
        with m.If(swap):
            m.d.sync += next_guard.eq(next_guard.init)
        guard = register(m, next_guard, "guard", enable=swap)
        limit = register(m, Cat(words), "limit_words", enable=swap)

        is_column = wire(m, valid & write.address[-1], "is_column")
        position = write.address[3:][: framing.position]
        lane, beat = position[: framing.lane_index], position[framing.lane_index :]
        length = register(m, self.last_position + 1, "length")
        for core, port in enumerate(self.cores):
            read = Cat(port.positions.payload.position | Const(0, len(position)), bank)
            name, at = f"by_position{core}", Cat(position, ~bank)
            column = self._table(m, name, is_column, write, at, read)
            self._answer(m, core, column, limit=limit, all_ones=shape[ALL_ONES_BIT], guard=guard)
            rank = port.positions.payload.rank
            absent = rank > length
            if layouts.limit.size:
                absent |= rank > layouts.limit(limit[: layouts.limit.size]).weight
            absent = delay(m, absent, FIRST_COLUMN, f"absent{core}")
            m.d.comb += port.columns.payload.absent.eq(absent)
        lanes = [
            self._table(
                m,
                f"lane{i}",
                is_column & (lane == i),
                write,
                Cat(beat, ~bank),
                Cat(self.beat, bank),
            )
            for i in range(framing.lanes)
        ]
        m.d.comb += self.beat_columns.eq(register(m, Cat(lanes), "by_beat"))
        return m
