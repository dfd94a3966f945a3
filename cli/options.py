"""The options that several commands share."""

import argparse
import logging
from collections.abc import Callable, Sequence
from itertools import groupby, product
from pathlib import Path
from typing import Any, TypeVar

from ..model import Code, Config, InputError, load_code
from ..model.channel import CHANNELS
from ..model.codes.catalogue import FAMILIES, family_of
from ..model.config import BUS_WIDTHS, EMITS, ENGINES, FRAME_BUFFERS
from ..model.diagnoses.advice import advice
from ..model.files.alist import LISTS
from ..model.loading import is_family
from ..model.metrics import DEFAULT_BUDGET, DEFAULT_GUESS_SIZE, DEFAULT_MARGIN, METRICS

T = TypeVar("T")
_READING = ("generator", "transpose", "variable", "alist_lists", "message_positions")
_SWEPT = ("metric", "engine", "cores", "checkers", "constraints")
_FIXED = (
    "constraint_rows",
    "budget",
    "max_weight",
    "max_cycles",
    "llr_bits",
    "llrs_per_beat",
    "frame_buffers",
    "programmable",
    "margin",
    "soft_output",
    "list_size",
    "emit",
    "inline_status",
    "dma",
    "guess_size",
    "min_gap",
    "false_accept",
)


def listed(kind: Callable[[str], T], example: str) -> Callable[[str], list[T]]:
    """An argument type for comma-separated values."""

    def parse(text: str) -> list[T]:
        try:
            return [kind(item.strip()) for item in text.split(",")]
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a list such as {example}") from None

    return parse


def families_help() -> str:
    """What CODE can be."""
    lines = ["CODE is a matrix file (0/1 text, alist, .mtx, .qc, .npy, .npz, .mat) or a family:"]
    for name, family in FAMILIES.items():
        lines += [f"  {family.help}", "      " + "   ".join(f"{name}:{e}" for e in family.examples)]
    return "\n".join(
        [
            *lines,
            "Any family takes shorten=S, which drops S message bits, and parity=first or last.",
            "The cyclic ones take order=high, where position 0 is the highest power, or order=low.",
        ]
    )


def _positions(text: str) -> str | list[int]:
    return text if text in ("first", "last") else listed(int, "first, last or 3,4,5,6")(text)


def add_code_options(parser: argparse.ArgumentParser) -> None:
    """Add CODE and the options that say how to read it."""
    parser.add_argument("code", metavar="CODE", help="a family, such as ebch:128,106, or a file")
    parser.epilog = families_help()
    parser.add_argument(
        "--scramble", metavar="0xBITS", help="every word is sent XORed with these n bits"
    )
    group = parser.add_argument_group("options for a CODE file")
    group.add_argument("--generator", action="store_true", help="it holds G, not H")
    group.add_argument(
        "--transpose", action=argparse.BooleanOptionalAction, help="each of its rows is a position"
    )
    group.add_argument("--variable", metavar="NAME", help="the array to take, if it has several")
    group.add_argument("--alist-lists", choices=LISTS, help="trust only these lists of an alist")
    group.add_argument(
        "--message-positions",
        type=_positions,
        metavar="WHERE",
        help="first, last, or a list counted from 0",
    )


def add_design_options(parser: argparse.ArgumentParser, *, sweep: tuple[str, ...] = ()) -> None:
    """Add CODE and the options that determine a decoder. Those in ``sweep`` take lists."""
    add_code_options(parser)
    group = parser.add_argument_group("design options")

    def swept(name: str, kind: Callable[[str], Any], example: str, text: str) -> dict[str, Any]:
        if name in sweep:
            return {"type": listed(kind, example), "help": f"{text}; a list, such as {example}"}
        return {"type": kind, "help": text}

    text = "logistic (default) or llr, which need soft input, or ml for maximum likelihood"
    group.add_argument("--metric", **swept("metric", str, ",".join(METRICS), text))
    group.add_argument(
        "--margin",
        type=int,
        metavar="M",
        help=f"with --metric llr, guess M past the best word's weight (default: {DEFAULT_MARGIN})",
    )
    group.add_argument(
        "--guess-size",
        type=int,
        metavar="G",
        help=f"with --metric ml, the most ranks in a guess (default: {DEFAULT_GUESS_SIZE})",
    )
    group.add_argument(
        "--min-gap",
        type=int,
        metavar="GAP",
        help="with --metric ml, abandon a frame if a rival comes closer than this (default: 0)",
    )
    group.add_argument("--soft-output", action="store_true", help="also give extrinsic LLRs")
    group.add_argument(
        "--list-size", type=int, metavar="K", help="codewords behind the soft output (default: 4)"
    )
    engines = swept("engine", str, ",".join(ENGINES), f"{' or '.join(ENGINES)} (default: filter)")
    group.add_argument("--engine", **engines)
    count = swept("constraints", int, "0,1,2", "parity constraints (default: the engine's best)")
    group.add_argument("-p", "--constraints", metavar="P", **count)
    group.add_argument(
        "--constraint-rows",
        type=listed(int, "0,3,4"),
        metavar="ROWS",
        help="use these rows of H, counted from 0, as the constraints",
    )
    group.add_argument(
        "--budget",
        type=int,
        metavar="B",
        help=f"give up after B patterns (default: {DEFAULT_BUDGET})",
    )
    group.add_argument(
        "--max-weight",
        type=int,
        metavar="W",
        help="give up after logistic weight W instead (default with --metric llr: 96)",
    )
    group.add_argument(
        "--false-accept",
        type=float,
        metavar="RATE",
        help="instead, give up so soon that at most this share of pure noise is found",
    )
    group.add_argument(
        "--max-cycles",
        type=int,
        metavar="N",
        help="end a search after N clocks, with its best word",
    )
    checkers = swept("checkers", int, "1,4", "patterns checked per clock (default: 1)")
    group.add_argument("--checkers", metavar="C", **checkers)
    cores = swept("cores", int, "1,4", "searches side by side (default: 1)")
    group.add_argument("--cores", metavar="N", **cores)
    group.add_argument("--llr-bits", type=int, metavar="BITS", help="2 to 8 (default: 6)")
    group.add_argument(
        "--llrs-per-beat", type=int, choices=BUS_WIDTHS, help="bytes on the input bus (default: 8)"
    )
    group.add_argument(
        "--frame-buffers",
        type=int,
        choices=FRAME_BUFFERS,
        help="frames held by each core, or by a wide decoder (default: the design's best)",
    )
    group.add_argument(
        "--programmable", action="store_true", help="load any code up to CODE's size over AXI4-Lite"
    )
    group.add_argument("--emit", choices=EMITS, help="what m_axis_tdata carries (default: word)")
    group.add_argument(
        "--inline-status", action="store_true", help="repeat tuser at the top of m_axis_tdata"
    )
    group.add_argument(
        "--dma", action="store_true", help="many frames a packet, and the status in m_axis_tdata"
    )


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Add ``--seed``."""
    parser.add_argument("--seed", type=int, default=0, help="of the random frames (default: 0)")


def add_channel(parser: argparse.ArgumentParser) -> None:
    """Add ``--channel`` and ``--ebn0``."""
    parser.add_argument(
        "--channel",
        choices=CHANNELS,
        default="awgn",
        help="white noise (default), fading that the receiver knows, or the signs alone",
    )
    parser.add_argument(
        "--ebn0",
        type=listed(float, "4,4.5,5"),
        default=[4.0],
        metavar="DB",
        help="Eb/N0 in dB, or a list (default: 4); --ebn0=-100 is pure noise",
    )


def add_verilog(parser: argparse.ArgumentParser) -> None:
    """Add ``--verilog``."""
    parser.add_argument(
        "--verilog",
        type=Path,
        metavar="FILE",
        help="check this NAME.v, written by generate with the same options, not a fresh export",
    )


def verilog_from(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that hand a bench the file of ``--verilog``, if there is one."""
    if args.verilog is None:
        return {}
    try:
        return {"verilog": args.verilog.read_text(errors="replace"), "name": args.verilog.stem}
    except OSError as error:
        raise InputError(f"cannot read {args.verilog}: {error.strerror}") from None


def spans(positions: Sequence[int]) -> str:
    """Numbers as text, with each run as its ends."""
    runs = (
        [value for _, value in run]
        for _, run in groupby(enumerate(positions), lambda x: x[1] - x[0])
    )
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def code_from(args: argparse.Namespace, *, uses_message: bool, spec: str | None = None) -> Code:
    """CODE, or another. If its message matters and its file does not place it, say what is assumed.

    Of a product's two codes, the options for a file apply to each that is one.
    """
    spec, reading = spec or args.code, {name: getattr(args, name) for name in _READING}
    both = args.code, vars(args).get("column_code") or args.code
    if is_family(spec) and not all(map(is_family, both)):
        reading = {}
    code = load_code(spec, scramble=args.scramble, **reading)
    if uses_message and not code.encoder and not family_of(code):
        logging.getLogger("orbgrand").warning(
            "H does not say where the message is, so positions %s are assumed; "
            "set them with --message-positions",
            spans(code.message_positions or ()),
        )
    return code


def configs_from(args: argparse.Namespace) -> list[Config]:
    """A configuration for each combination of the design options."""
    shown = (
        args.emit == "message" or vars(args).get("message") or vars(args).get("top") == "encoder"
    )
    code = code_from(args, uses_message=bool(shown))
    fixed = {name: getattr(args, name) for name in _FIXED}
    values = (getattr(args, name) for name in _SWEPT)
    configs = []
    for choice in product(*(value if isinstance(value, list) else [value] for value in values)):
        options = fixed | dict(zip(_SWEPT, choice, strict=True))
        if isinstance(args.metric, list) and set(args.metric) <= set(METRICS):
            # In a list of metrics, an option goes only to those that have it.
            taken = {name for metric in args.metric for name in METRICS[metric].options}
            options |= dict.fromkeys(taken - set(METRICS[options["metric"]].options))
        configs.append(Config(code, **{k: v for k, v in options.items() if v is not None}))
    for message in dict.fromkeys(message for config in configs for message in advice(config)):
        logging.getLogger("orbgrand").warning("%s", message)
    return list(dict.fromkeys(configs))


def config_from(args: argparse.Namespace) -> Config:
    """The configuration of a command that sweeps nothing."""
    [config] = configs_from(args)
    return config
