"""AXI4-Stream as a ``wiring`` signature."""

from typing import Any

from amaranth import Cat, Module, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from ...model.designs.design import bus_bytes
from ...model.ports.status import FIELDS, STATUS_BITS

STATUS = data.FlexibleLayout(
    STATUS_BITS, {name: data.Field(each.bits, each.shift) for name, each in FIELDS.items()}
)
"""The decoder's ``tuser``."""


def axi_stream(
    data_bits: int, *, user_bits: int = 0, keep: bool = False, id_bits: int = 0
) -> wiring.Signature:
    """The signals of an AXI4-Stream, as its sender sees them."""
    members = {"tdata": Out(data_bits), "tvalid": Out(1), "tready": In(1), "tlast": Out(1)}
    members |= {"tkeep": Out(data_bits // 8)} if keep else {}
    members |= {name: Out(bits) for name, bits in (("tuser", user_bits), ("tid", id_bits)) if bits}
    return wiring.Signature(members)


def tid(stream: Any) -> Value:
    """That of a stream; it has no bits if the stream has none."""
    return Cat(getattr(stream, "tid", ()))


def join(m: Module, source: Any, sink: Any) -> None:
    """Connect two AXI4-Streams but for ``tuser``, in which they may differ."""
    shared = (name for name in sink.signature.members if name not in ("tready", "tuser"))
    m.d.comb += [getattr(sink, name).eq(getattr(source, name)) for name in shared]
    m.d.comb += source.tready.eq(sink.tready)


def whole_bytes(bits: int) -> int:
    """The narrowest ``tdata`` that holds this many bits."""
    return 8 * bus_bytes(bits)


def word_stream(n: int, id_bits: int = 0) -> wiring.Signature:
    """The decoder's output for a code of length n."""
    return axi_stream(whole_bytes(n), user_bits=STATUS_BITS, id_bits=id_bits)
