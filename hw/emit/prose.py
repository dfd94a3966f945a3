"""What each generated top says about itself and its ports."""

from collections.abc import Mapping

from ...model.config import Config, design_of, format_of, rule_of
from ...model.ports.status import BLOCK_FIELDS, FIELDS, STATUS_BITS, Field
from ...model.quantiser import product_level
from ...model.tester.registers import register_map
from ..buses.axis import whole_bytes
from .top import verbatim

Prose = tuple[str, dict[str, str]]
"""A summary, and a note for each bus or lone port."""


def _method(config: Config) -> str:
    rule = design_of(config).rule
    sentences = [rule.method()]
    if rule.needs_soft_input:
        sentences.append(
            "It needs soft input: on hard decisions it returns wrong words as found, so for those "
            "use --metric ml."
        )
    if (corrects := design_of(config).corrects) is not None:
        sentences.append(f"In hard input of magnitude 1 it corrects any {corrects} errors.")
    if config.max_latency is not None:
        sentences.append(
            "While the sink is ready and the input well framed, tready never falls, and each word "
            f"leaves at most {config.max_latency} clocks after its frame's last beat."
        )
    if rule.max_flips is not None:
        sentences.append(f"It abandons a winner that flips more than {rule.max_flips} bits.")
    return " ".join(sentences)


def _status_lines(fields: Mapping[str, Field]) -> str:
    lines = ""
    for shift, bits, meaning in fields.values():
        span = f"tuser[{shift + bits - 1}:{shift}]" if bits > 1 else f"tuser[{shift}]"
        lines += f"\n  {span:13} {meaning}"
    return lines


def _llr_format(config: Config) -> str:
    return (
        f"{design_of(config).row_beats} beats of {config.llrs_per_beat} signed bytes, the lowest "
        "position in the lowest byte. Negative means bit 1. Magnitudes saturate at "
        f"{config.max_magnitude}."
    )


def _word_format(config: Config) -> str:
    bit = "position" if config.emit == "word" else "message bit"
    at = whole_bytes(design_of(config).output_bits)
    inline = f" Bits {at + 31}:{at} repeat tuser." * design_of(config).status_in_data
    return f"Bit i of tdata is {bit} i.{inline}"


def _block_prose(config: Config) -> Prose:
    design = design_of(config)
    facts = format_of(config).facts() | design.facts()
    packet = "any number of blocks" if config.dma else "a block"
    summary = (
        f"It takes blocks of {design.rows} rows of {config.code.n} LLRs, and returns them in "
        "order. It decodes rows and columns in turn, until all are codewords or it has made "
        f"{2 * facts['iterations']} passes. With a ready sink it takes a block every "
        f"{facts['worst_case_cycles']} clocks at any noise, and each has then left within "
        f"{facts['worst_case_latency']} of its last beat."
    )
    return summary, {
        "s_axis": (
            f"AXI4-Stream of LLRs. A packet holds {packet}, row after row. A row is "
            f"{_llr_format(config)} A symbol without noise should be "
            f"{product_level(config.llr_bits):g}."
        ),
        "m_axis": (
            f"AXI4-Stream of {config.emit}s, a packet for each that came in. A block is "
            f"{design_of(config.modes[0]).output_beats} beats, a row each. {_word_format(config)} "
            f"All of them have the same tuser.{_status_lines(BLOCK_FIELDS)}"
        ),
    }


def _packet_prose(config: Config) -> Prose:
    bit = "position" if config.emit == "word" else "message bit"
    summary = (
        f"It takes frames of {config.lengths[0]} to {config.lengths[-1]} LLRs, one a clock, and "
        f"decodes each by the same family's code of its length, in order. {_method(config)} "
        f"False accepts: {format_of(config).noise_statement()}."
    )
    inline = " The four bytes of tuser follow, lowest first." * config.inline_status
    return summary, {
        "s_axis": (
            f"AXI4-Stream of LLRs. A frame is up to {_llr_format(config)} tlast ends it. On that "
            "beat the lowest bits of tkeep mark the LLRs that count, if any. Others ignore it."
        ),
        "m_axis": (
            f"AXI4-Stream of {config.emit}s, a packet of bytes for each frame. Bit 0 of the first "
            f"is {bit} 0, and zeros follow the last. A frame that is too short or too long gives "
            f"one zero byte.{inline} All beats have the same tuser.{_status_lines(FIELDS)}"
        ),
    }


def _frame_prose(config: Config) -> Prose:
    n = config.code.n
    summary = (
        f"It takes frames of {n} LLRs and returns a word for each, in order. {_method(config)} "
        f"False accepts: {format_of(config).noise_statement()}."
    )
    last = " Only the word of a packet's last frame has tlast." * config.dma
    ending = "A packet holds any number of frames" if config.dma else "tlast ends a frame"
    notes = {
        "s_axis": f"AXI4-Stream of LLRs. A frame is {_llr_format(config)} {ending}.",
        "m_axis": (
            f"AXI4-Stream of {config.emit}s, a beat for each frame. "
            f"{_word_format(config)}{last}{_status_lines(FIELDS)}"
        ),
    }
    if config.soft_output:
        notes["m_axis_soft"] = (
            f"AXI4-Stream of extrinsic LLRs from the {rule_of(config).kept} best codewords: a "
            "packet for each input packet, in its format. An abandoned or misframed frame gives "
            "zeros."
        )
    if config.programmable:
        notes["s_axil"] = "AXI4-Lite, to load another code. The data sheet has the registers."
    return summary, notes


def _with_modes(config: Config, prose: Prose) -> Prose:
    """What several modes add."""
    summary, notes = prose
    for number, mode in enumerate(config.modes[1:], 1):
        codes = format_of(mode).codes.values()
        named = " by ".join(f"{each.name} ({each.n}, {each.k})" for each in codes)
        summary += " Those sizes are of mode 0. The others' rows and columns:" * (number == 1)
        summary += f"\n{verbatim(f'mode {number}:', named)}"
    if design_of(config).id_bits:
        notes["s_axis"] += (
            " tid of a block's first beat is its mode. An unknown one is a framing error of mode 0."
        )
        notes["m_axis"] = f"tid is the mode, and zeros follow a shorter row. {notes['m_axis']}"
    return summary, notes


def decoder_prose(config: Config) -> Prose:
    """The decoder's."""
    kinds = {"word": _frame_prose, "packet": _packet_prose, "product": _block_prose}
    summary, notes = _with_modes(config, kinds[format_of(config).name](config))
    if config.dma:
        notes["s_axis"] += (
            " With tlast, tkeep marks the bytes that count, and a frame that lacks an LLR is too "
            "short. Other beats ignore it."
        )
    if bits := config.tag_bits:
        notes["s_axis"] += " tuser of a frame's first beat is its tag."
        notes["m_axis"] += _status_lines({"tag": Field(STATUS_BITS, bits, "the frame's tag")})
    return summary, notes


def tester_prose(config: Config) -> Prose:
    """The error-rate tester's."""
    summary = (
        "It sends random codewords through a channel and a decoder, and counts what is lost. "
        f"{_method(config)}"
    )
    lines = (
        f"\n  {x['address']:#06x} {x['access']:5} {name}, {x['bits']} bits: {x['meaning']}"
        for name, x in register_map(config.llr_bits)
    )
    return summary, {
        "s_axil": "AXI4-Lite, in whole words, the lowest first. Load the table, the seed and the "
        f"limit, write 1 to control, and read the counts once it is not busy.{''.join(lines)}"
    }


def generator_prose(config: Config) -> Prose:
    """The pattern generator's."""
    summary = f"It streams the error patterns that meet {config.p} parity constraints, in order."
    return summary, {
        "s_axis": (
            f"AXI4-Stream. One beat starts a run. Its {config.p}-bit fields are, from bit 0: the "
            f"hard decision's signature, then the signatures of ranks 1 to {config.ranks}."
        ),
        "stop": "A pulse ends the run early.",
        "m_axis": (
            "AXI4-Stream of patterns. Bit r - 1 of tdata is rank r, and tuser is the logistic "
            "weight. An empty pattern with tlast ends the run."
        ),
    }


def _block_encoder_prose(config: Config) -> Prose:
    n, k, columns = config.code.n, config.code.k, format_of(config).codes["column_code"]
    packet = "any number of blocks" if config.dma else "a block"
    return f"It turns {columns.k} rows of {k} bits into blocks of {columns.n} rows of {n}.", {
        "s_axis": "AXI4-Stream of messages, a row a beat. Bit i of tdata is the row's bit i, "
        "and spare bits are ignored. A message that tlast cuts short is filled with zeros.",
        "m_axis": f"AXI4-Stream of blocks, a row a beat. A packet holds {packet}. Bit i of "
        "tdata is position i. tuser[1] is set on the last row of a block that was filled.",
    }


def _word_encoder_prose(config: Config) -> Prose:
    n, k = config.code.n, config.code.k
    return f"It turns messages of {k} bits into words of {n}, one a clock.", {
        "s_axis": "AXI4-Stream of messages, a beat each. Bit i of tdata is message bit i. "
        f"Spare bits are ignored, and tlast is {'passed on' if config.dma else 'too'}.",
        "m_axis": "AXI4-Stream of words, a beat each. Bit i of tdata is position i.",
    }


def encoder_prose(config: Config) -> Prose:
    """The encoder's."""
    kinds = {"word": _word_encoder_prose, "product": _block_encoder_prose}
    return _with_modes(config, kinds[format_of(config).name](config))
