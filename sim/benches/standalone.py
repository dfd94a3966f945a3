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


def _table(name: str, bits: int, values: Sequence[int]) -> list[str]:
    return [f"    {name}[{i}] = {bits}'h{value:x};" for i, value in enumerate(values)]


def standalone_bench(config: Config, name: str, packets: Sequence[bytes] | None = None) -> str:
    """The bench for module ``name``: on these packets, or on edge cases and random frames."""
    if packets is None:
        packets = affordable_packets(config, _FRAMES, 0, _SEARCH_CLOCKS)
    data_bits, word_bits = 8 * config.llrs_per_beat, whole_bytes(config.code.n)
    beats = [data | last << data_bits for data, last in beats_of(config, packets)]
    outputs = [expected_output(config, packet) for packet in packets]
    soft = beats_of(config, [each for *_, each in outputs])
    words = [data | user << word_bits for data, user, _ in outputs]
    vectors = [
        *_table("beats", data_bits + 1, beats),
        *_table("words", word_bits + 32, words),
        *_table("soft_beats", data_bits + 1, [data | last << data_bits for data, last in soft]),
    ]
    tied = ""
    for port, member in axi_lite().members.items() if config.programmable else ():
        value = f"{member.shape}'d0" if member.flow == Out else ""
        tied += f"\n    .s_axil_{port}({value}),"
    if soft:
        tied += f"\n    .m_axis_soft_tdata(soft_beat[{data_bits - 1}:0]),"
        tied += f" .m_axis_soft_tlast(soft_beat[{data_bits}]),"
        tied += "\n    .m_axis_soft_tvalid(soft_valid), .m_axis_soft_tready(soft_ready),"
    return _Template(files(__package__).joinpath("standalone.v").read_text()).substitute(
        name=name,
        beats=len(beats),
        frames=len(packets),
        soft_beats=len(soft),
        timeout=clocks_allowed(config, packets, 0.5),
        data_bits=data_bits,
        word_bits=word_bits,
        vectors="\n".join(vectors),
        tied=tied,
    )
