"""Streams without back-pressure, and the counting that makes them safe."""

from typing import Any

from amaranth import Const, Module, Signal, Value
from amaranth.lib import wiring

from .logic import wire


def flow(shape: Any) -> wiring.Signature:
    """A stream without ``ready``: its receivers never stall, so there can be several."""
    return wiring.Signature({"valid": wiring.Out(1), "payload": wiring.Out(shape)})


def occupancy(m: Module, enter: Value, leave: Value, room: int, name: str) -> tuple[Signal, Signal]:
    """Count what is inside something; return flip-flops that say it is empty, and full."""
    level = Signal(range(room + 1), name=f"{name}_level")
    empty, full = Signal(name=f"{name}_empty", init=1), Signal(name=f"{name}_full")
    # Only the enable waits for ``enter``, which tends to come late in the clock.
    with m.If(wire(m, enter != leave, f"{name}_changes")):
        m.d.sync += [
            level.eq(level + (leave.replicate(len(level)) | 1)),
            empty.eq(leave & (level == 1)),
            full.eq(~leave & (level == room - 1)),
        ]
    return empty, full


def next_seat(m: Module, advance: Value, cores: int, slot_bits: int) -> tuple[Value, Signal]:
    """Deal frames round the cores: a mask of the one whose turn it is, and its next slot."""
    turn, slot = Signal(cores, init=1), Signal(slot_bits)
    with m.If(advance):
        m.d.sync += turn.eq(turn.rotate_left(1))
        with m.If(turn[-1]):
            m.d.sync += slot.eq(slot + 1)
    return (turn if cores > 1 else Const(1)), slot
