"""Streams without back-pressure, and the counting that makes them safe."""

from typing import Any, NamedTuple

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring

from .logic import delay, register, wire


def flow(shape: Any) -> wiring.Signature:
    """A stream without ``ready``: its receivers never stall, so there can be several."""
    return wiring.Signature({"valid": wiring.Out(1), "payload": wiring.Out(shape)})


def relay(m: Module, value: Any, valid: Value, clocks: int, apart: int, name: str) -> Any:
    """A value that is ``valid`` at least ``apart`` clocks after the last, as it is some ``clocks``
    later. Each register holds it for that long, so it takes fewer than a delay does."""
    if apart == 1:
        return delay(m, value, clocks, name)
    for start in range(0, clocks, apart):
        valid = delay(m, valid, apart * (start > 0), f"{name}_moves{start}", reset=True)
        value = register(m, value, f"{name}_{start}", enable=valid)
    return value


def awake(m: Module) -> Signal:
    """Low from a reset's first clock edge until a clock after it. A port's ``ready`` must wait for
    it, or a sender that leaves its reset sooner would lose beats."""
    return register(m, Const(1), "awake", reset=True)


class Occupancy(NamedTuple):
    """A count, and whether it is at either end. All three are flip-flops."""

    level: Signal
    empty: Signal
    full: Signal


def occupancy(
    m: Module, enter: Value, leave: Value, room: int, name: str, *, leaves_late: bool = False
) -> Occupancy:
    """Count what is inside something. Only an enable waits for ``enter``, which tends to come late
    in the clock; or with ``leaves_late``, for ``leave``."""
    level = Signal(range(room + 1), name=f"{name}_level")
    empty, full = Signal(name=f"{name}_empty", init=1), Signal(name=f"{name}_full")
    falls = ~enter if leaves_late else leave
    with m.If(wire(m, enter != leave, f"{name}_changes")):
        m.d.sync += [
            level.eq(level + (falls.replicate(len(level)) | 1)),
            empty.eq(falls & (level == 1)),
            full.eq(~falls & (level == room - 1)),
        ]
    return Occupancy(level, empty, full)


def two_entries(
    m: Module, item: Value, valid: Value, take: Value, name: str
) -> tuple[Signal, Signal, Value]:
    """A queue of two: its head, whether it has one, and a ``ready`` that is a flip-flop."""
    head = Signal(len(item), name=f"{name}_head", reset_less=True)
    has_head, has_spare = Signal(name=f"{name}_has_head"), Signal(name=f"{name}_has_spare")
    spare = register(m, item, f"{name}_spare", enable=~has_spare)
    with m.If(take | ~has_head):
        m.d.sync += [
            head.eq(Mux(has_spare, spare, item)),
            has_head.eq(has_spare | valid),
            has_spare.eq(0),
        ]
    with m.Else():
        m.d.sync += has_spare.eq(has_spare | valid)
    return head, has_head, ~has_spare


def copy_fields(target: Any, source: Any) -> list[Any]:
    """Assignments of the fields that two payloads share."""
    shared = dict(source.shape())
    return [target[name].eq(source[name]) for name, _ in target.shape() if name in shared]


def share(m: Module, source: Any, names: str, *sinks: Any) -> None:
    """Drive each sink's ports of these names from the source's."""
    m.d.comb += [
        getattr(x, name).eq(getattr(source, name)) for x in sinks for name in names.split()
    ]
