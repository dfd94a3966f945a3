"""A self-checking bench in plain Verilog, for any simulator."""

from collections.abc import Sequence
from importlib.resources import files
from string import Template

from amaranth.lib.wiring import Out

from ...hw.buses.axi_lite import axi_lite
from ...hw.buses.axis import whole_bytes
from ...model.config import Config
from ...model.packets import beats_of, expected_output
from .frames import affordable_packets, clocks_allowed

_FRAMES = 16
_SEARCH_CLOCKS = 3000


class _Template(Template):
    delimiter = "@"


def standalone_bench(config: Config, name: str, packets: Sequence[bytes] | None = None) -> str:
    """The bench for module ``name``: on these packets, or on edge cases and random frames."""
    if packets is None:
        packets = affordable_packets(config, _FRAMES, 0, _SEARCH_CLOCKS)
    data_bits, word_bits = 8 * config.llrs_per_beat, whole_bytes(config.code.n)
    beats = [data | last << data_bits for data, last in beats_of(config, packets)]
    outputs = (expected_output(config, packet) for packet in packets)
    vectors = [f"    beats[{i}] = {data_bits + 1}'h{beat:x};" for i, beat in enumerate(beats)]
    vectors += [
        f"    words[{i}] = {word_bits + 32}'h{data | user << word_bits:x};"
        for i, (data, user) in enumerate(outputs)
    ]
    tied = ""
    for port, member in axi_lite().members.items() if config.programmable else ():
        value = f"{member.shape}'d0" if member.flow == Out else ""
        tied += f"\n    .s_axil_{port}({value}),"
    return _Template(files(__package__).joinpath("standalone.v").read_text()).substitute(
        name=name,
        beats=len(beats),
        frames=len(packets),
        timeout=clocks_allowed(config, packets, 0.5),
        data_bits=data_bits,
        word_bits=word_bits,
        vectors="\n".join(vectors),
        tied=tied,
    )
