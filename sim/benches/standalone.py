"""A self-checking bench in plain Verilog, for any simulator."""

from collections.abc import Sequence
from importlib.resources import files
from itertools import zip_longest
from string import Template

from amaranth.lib import wiring

from ...hw.emit.netlist import ports_of
from ...model.ports.packets import beats_of, keeps_of, soft_packets
from .exchange import Exchange


class _Template(Template):
    delimiter = "@"


def filled_template(file: str, **values: object) -> str:
    """A bench beside this module, with values in the places of its ``@names``."""
    return _Template(files(__package__).joinpath(file).read_text()).substitute(values)


def table_lines(name: str, bits: int, values: Sequence[int]) -> list[str]:
    """The statements that fill an array."""
    return [f"    {name}[{i}] = {bits}'h{value:x};" for i, value in enumerate(values)]


def standalone_bench(component: wiring.Component, name: str, exchange: Exchange) -> str:
    """The bench for module ``name``, which has a component's ports."""
    ports = ports_of(component)
    data_bits, word_bits = (len(ports[f"{bus}_tdata"][1]) for bus in ("s_axis", "m_axis"))

    def flattened(packets: Sequence[bytes]) -> list[int]:
        return [data | last << data_bits for data, last in beats_of(data_bits // 8, packets)]

    beats, soft = flattened(exchange.packets), flattened(soft_packets(exchange.expected))
    keep_bits = data_bits // 8 * ("s_axis_tkeep" in ports)
    if keep_bits:
        keeps = keeps_of(keep_bits, exchange.packets)
        beats = [beat | keep << (data_bits + 1) for beat, keep in zip(beats, keeps, strict=True)]
    tag_bits, id_bits = (len(ports.get(f"s_axis_{x}", ("", ()))[1]) for x in ("tuser", "tid"))
    tag_at = data_bits + 1 + keep_bits
    beats = [beat | tag << tag_at for beat, tag in zip_longest(beats, exchange.tags, fillvalue=0)]
    status_bits = len(ports["m_axis_tuser"][1]) if "m_axis_tuser" in ports else 1
    user_bits, beat_bits = status_bits + id_bits, tag_at + tag_bits + id_bits
    words = [
        data | (user | last << user_bits) << word_bits for data, user, last, _ in exchange.expected
    ]
    vectors = [
        *table_lines("beats", beat_bits, beats),
        *table_lines("words", word_bits + user_bits + 1, words),
        *table_lines("soft_beats", data_bits + 1, soft),
        *table_lines("awaited", 32, exchange.awaited),
    ]
    # The ports that not every design has. The AXI4-Lite port stays idle.
    wires = {
        "s_axis_tkeep": f"beat[{data_bits + 1}+:{keep_bits}]",
        "m_axis_tuser": f"word[{word_bits}+:{status_bits}]",
        "m_axis_tid": f"word[{word_bits + status_bits}+:{id_bits}]",
        "s_axis_tid": f"beat[{tag_at + tag_bits}+:{id_bits}]",
        "s_axis_tuser": f"beat[{tag_at}+:{tag_bits}]",
        "m_axis_soft_tdata": f"soft_beat[{data_bits - 1}:0]",
        "m_axis_soft_tlast": f"soft_beat[{data_bits}]",
        "m_axis_soft_tvalid": "soft_valid",
        "m_axis_soft_tready": "soft_ready",
    }
    absent = [f"assign {wires['m_axis_tuser']} = 0;"] * ("m_axis_tuser" not in ports)
    absent += ["assign {soft_valid, soft_beat} = 0;"] * ("m_axis_soft_tdata" not in ports)
    for port, (direction, signal) in ports.items():
        if port.startswith("s_axil"):
            wires[port] = f"{len(signal)}'d0" if direction == "input" else f"unused_{port}"
            absent += [f"wire [{len(signal) - 1}:0] unused_{port};"] * (direction == "output")
    return filled_template(
        "standalone.v",
        name=name,
        beats=len(beats),
        words=len(words),
        frames=exchange.frames,
        frame=f"received / {exchange.words}" if exchange.words else "packets",
        soft_beats=len(soft),
        timeout=exchange.timeout,
        data_bits=data_bits,
        beat_bits=beat_bits - 1,
        user_bits=user_bits,
        word_bits=word_bits,
        vectors="\n".join(vectors),
        optional="".join(f"\n    .{port}({wires[port]})," for port in ports if port in wires),
        absent="".join(f"\n  {line}" for line in absent),
    )
