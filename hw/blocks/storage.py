"""RAMs and queues in the one form that every FPGA family and ASIC flow takes."""

from collections.abc import Sequence
from functools import partial
from itertools import cycle, islice
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from ...model import gf2
from ...model.timing import DISTRIBUTED_DEPTH
from .logic import bits_for, delay, pick, register
from .streams import flow, occupancy

_WORD = 16
"""The bits of an iCE40 block RAM's widest word."""
_LUT_DEPTH = 16
"""The entries that distributed RAM holds without a multiplexer."""
# Each bit of such a ring takes a flip-flop and a LUT and a half, and its counters ten of each.
_LONGEST_SHIFT, _NARROWEST_RING = 4, 8
# Synthesis builds a deeper RAM of uneven depth from stacked blocks, with a multiplexer behind their
# slow outputs.
_DEEPEST_UNEVEN = 1024
_MOST_PULSES_SHIFTED = 96


def ram(
    m: Module,
    name: str,
    *,
    write: tuple[Value, Value, Value],
    read: Value,
    read_enable: Any = 1,
    block: bool = False,
    depth: int | None = None,
) -> Signal:
    """A RAM with an entry for each ``read`` below ``depth``; returns the entry one clock later.

    ``write`` is (enable, address, data). No caller uses a word that it reads while writing it, so
    synthesis is told to add no logic for that case. ``block`` asks for a block RAM.
    """
    enable, address, data = write
    depth = depth if depth and depth <= _DEEPEST_UNEVEN else 1 << len(read)
    # Yosys reads the first attribute, and Quartus the second.
    attrs = {"no_rw_check": 1, "ramstyle": "no_rw_check"}
    attrs |= {"ram_style": "block"} if block or depth > 2 * DISTRIBUTED_DEPTH else {}
    memory = Memory(shape=len(data), depth=depth, init=[], attrs=attrs)
    m.submodules[name] = memory
    writer, reader = memory.write_port(), memory.read_port()
    m.d.comb += [
        writer.en.eq(enable),
        writer.addr.eq(address),
        writer.data.eq(data),
        reader.en.eq(read_enable),
        reader.addr.eq(read),
    ]
    return reader.data


def rom(
    m: Module, name: str, words: Sequence[int], width: int, *, read: Value, logic: bool = False
) -> Value:
    """A table, as a memory or as ``logic``; returns the entry at ``read`` one clock later.

    Yosys 0.71 corrupts a ROM that leaves bits of an iCE40 block RAM's word undefined. So the memory
    is whole such words wide, and holds no constant bit, which synthesis would take out.
    """
    if logic:
        return register(m, pick((Const(word, width) for word in words), read), name)
    lanes = gf2.transpose(words, width)
    varying = [bit for bit, lane in enumerate(lanes) if 0 < lane.bit_count() < len(words)]
    if not varying:
        return Const(words[0], width)
    stored = [*islice(cycle(lanes[bit] for bit in varying), -(-len(varying) // _WORD) * _WORD)]
    init = gf2.transpose(stored, len(words))
    m.submodules[name] = memory = Memory(shape=len(stored), depth=1 << len(read), init=init)
    reader = memory.read_port()
    m.d.comb += reader.addr.eq(read)
    bits = dict(zip(varying, reader.data, strict=False))
    return Cat(bits.get(bit, Const(words[0] >> bit, 1)) for bit in range(width))


def _ring(m: Module, value: Value, clocks: int, name: str, *, block: bool) -> Value:
    """A value some clocks later, through a RAM of at least as many entries."""
    tail = Signal(bits_for(clocks - 1), name=f"{name}_tail")
    head = Signal(len(tail), name=f"{name}_head", init=(1 - clocks) % (1 << len(tail)))
    m.d.sync += [tail.eq(tail + 1), head.eq(head + 1)]
    return ram(m, name, write=(Const(1), tail, value), read=head, block=block)


def _shaped(m: Module, bits: Value, like: Any, name: str) -> Any:
    signal = Signal(like.shape(), name=name)
    m.d.comb += signal.eq(bits)
    return signal


def lut_delay(m: Module, value: Any, clocks: int, name: str) -> Any:
    """A value some clocks later, through distributed RAM, which is as fast as flip-flops. Clocks
    that would leave a RAM nearly empty come first, in flip-flops that other delays can share."""
    bits = Value.cast(value)
    if len(bits) < _NARROWEST_RING:
        return delay(m, value, clocks, name)
    for ring, left in enumerate([clocks % _LUT_DEPTH] + [_LUT_DEPTH] * (clocks // _LUT_DEPTH)):
        through = partial(_ring, block=False) if left > _LONGEST_SHIFT else delay
        bits = through(m, bits, left, f"{name}_part{ring}")
    return _shaped(m, bits, value, name)


def block_delay(m: Module, value: Any, clocks: int, name: str) -> Any:
    """The same through block RAM, if it is many clocks. That takes no LUTs, but its slow output
    bounds the clock. Its first register is free to stay beside it."""
    if clocks <= _LUT_DEPTH:
        return lut_delay(m, value, clocks, name)
    word = _ring(m, Value.cast(value), clocks - 2, f"{name}_ring", block=True)
    return _shaped(m, delay(m, word, 2, f"{name}_word"), value, name)


def late_pulses(m: Module, pulse: Value, clocks: int, name: str) -> Value:
    """Pulses many clocks later. A reset forgets those on their way."""
    if clocks <= _MOST_PULSES_SHIFTED:
        return delay(m, pulse, clocks, name, reset=True)
    # It counts down through zero, while the ring still holds what came before the reset.
    stale = Signal(signed(clocks.bit_length() + 1), name=f"{name}_stale", init=clocks - 2)
    with m.If(~stale[-1]):
        m.d.sync += stale.eq(stale - 1)
    ring = block_delay(m, pulse, clocks - 1, f"{name}_ring")
    return register(m, Mux(stale[-1], ring, 0), name, reset=True)


class Queue(wiring.Component):
    """A first-in first-out queue whose ``ready`` and ``valid`` come straight from flip-flops.

    An entry shows ``queue_latency`` clocks after it came, or as soon as the one before it has left.
    ``depth`` is rounded up to a power of two, and ``i.ready`` falls a clock after ``depth`` − 1
    entries wait behind the output. A writer that never has more than ``depth`` entries outstanding
    needs none, and passes ``always_ready``.

    A deep queue goes into block RAM, whose slow output gets a register.
    """

    def __init__(
        self, shape: Any, *, depth: int, always_ready: bool = False, block: bool = False
    ) -> None:
        self._depth = 1 << bits_for(depth - 1)
        self._always_ready, self._block = always_ready, block
        ports = {
            "i": In(flow(shape) if always_ready else stream.Signature(shape)),
            "o": Out(stream.Signature(shape)),
        }
        super().__init__(ports)

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        tail = Signal(range(self._depth))
        head = Signal(range(self._depth))
        push = Signal()
        pop = Signal()
        room = Signal(init=1)
        advance = fetch = ~self.o.valid | self.o.ready
        # The counters of a deep queue stay by their block RAM, far from its reader. And a
        # writer that need not ask for room comes early in the clock.
        deep = self._depth > DISTRIBUTED_DEPTH
        late = deep or self._always_ready
        held = occupancy(m, push, pop, self._depth, "held", leaves_late=late)
        waiting = fetched = ~held.empty
        if deep:  # A stalled output must not hold a gap behind it, or the next entry comes late.
            fetched = Signal()
            fetch = ~fetched | advance
            with m.If(fetch):
                m.d.sync += fetched.eq(waiting)
        m.d.comb += [push.eq(self.i.valid & room), pop.eq(waiting & fetch)]

        # The free entry at the tail takes every input, so the write enable need not wait for
        # ``valid``.
        entry = Value.cast(self.i.payload)
        enable = push if self._always_ready else room
        data = ram(
            m, "entries", write=(enable, tail, entry), read=head, read_enable=pop, block=self._block
        )
        m.d.comb += self.o.payload.eq(delay(m, data, deep, "data", enable=advance))

        with m.If(push):
            m.d.sync += tail.eq(tail + 1)
        with m.If(pop):
            m.d.sync += head.eq(head + 1)
        with m.If(advance):
            m.d.sync += self.o.valid.eq(fetched)
        if not self._always_ready:
            m.d.sync += room.eq(held.level < self._depth - 1)
            m.d.comb += self.i.ready.eq(room)
        return m
