"""Choose the smallest design that meets a line's rate, latency and error rate."""

import argparse
import json
import shlex
import sys
from typing import Any

from ..model import Config
from ..model.config import format_of
from ..model.options import spec_of
from .options import add_channel, add_design_options, add_seed, channel_from, design_from
from .tables import Column, printable, text_table

_COLUMNS = (
    Column("flags", "options", left=True),
    Column("luts", "LUTs"),
    Column("flip_flops", "FFs"),
    Column("ram_blocks", "RAMs"),
    Column("share", "share", ".1%"),
    Column("fmax_mhz", "MHz", ".1f"),
    Column("bler", "BLER", ".3g"),
    Column("line_cycles", "cycles", ".2f"),
    Column("noise_latency", "latency"),
    Column("verdict", "verdict", left=True),
)


def configure(parser: argparse.ArgumentParser) -> None:
    line = parser.add_argument_group("the requirement")
    line.add_argument(
        "--rate", required=True, metavar="R", help="message bits a second, as 200M, 1.2G or 9600"
    )
    line.add_argument("--mean", action="store_true", help="the line can pause, so that is a mean")
    line.add_argument(
        "--latency", metavar="L", help="the most from a frame to its word: 10us, 500ns, or clocks"
    )
    line.add_argument(
        "--ebn0",
        type=float,
        metavar="DB",
        help="the worst working point (default: where one frame in 1,000 is lost)",
    )
    line.add_argument(
        "--bler",
        type=float,
        metavar="B",
        help="the most frames lost there (default: 1.5 times what simulate loses)",
    )
    add_channel(line)
    line.add_argument("--clock", type=float, default=100, metavar="MHZ", help="(default: 100)")
    line.add_argument("--target", default="ecp5-25f", help="the part (default: ecp5-25f)")
    line.add_argument("--route", action="store_true", help="show that the design meets the clock")
    parser.add_argument("--frames", type=int, help="the most that a design is tried on")
    add_seed(parser)
    parser.add_argument("-o", "--output", metavar="DIR", help="write the design to this folder")
    parser.add_argument("--name", help="of its top module and files (default: orbgrand_N_K)")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add_design_options(parser)


def _show(args: argparse.Namespace, found: dict[str, Any], config: Config | None) -> None:
    rows = [row | {"flags": shlex.join(row["flags"])} for row in found["candidates"]]
    print(f"{args.target}: {found['requirement']['text']}\n")
    print(text_table(rows, _COLUMNS) if rows else "", end="")
    if config is None:
        return
    if config.llr_bits != Config.llr_bits and not config.hard:
        level = format_of(config).clean_level
        print(f"\nScale your LLRs so that a symbol without noise is about {level:.2g}.", end="")
    naming = ["--name", args.name] if args.name else []
    words = [spec_of(config.code), *found["chosen"]["flags"], *naming, "-o", args.output or "."]
    print(f"\norbgrand generate {printable(shlex.join(words))}")


def run(args: argparse.Namespace) -> int:
    from orbgrand.export import generate
    from orbgrand.report import fit

    from ..hw.emit.names import check_name

    if args.name is not None:
        check_name(args.name)
    code, given = design_from(args)
    asked = ("rate", "mean", "latency", "bler", "clock", "target", "route", "frames", "seed")
    found = fit(
        code,
        **{name: getattr(args, name) for name in (*asked, "burst_length")},
        ebn0_db=args.ebn0,
        channel=channel_from(args),
        **given,
    )
    config = found.pop("config")
    if args.json:
        print(json.dumps(found, indent=2))
    else:
        _show(args, found, config)
    if config is None:
        print(
            f"orbgrand: no design on {args.target} meets this: {found['shortfall']}",
            file=sys.stderr,
        )
        return 1
    for path in generate(config, args.output, name=args.name) if args.output is not None else ():
        print(path, file=sys.stderr if args.json else sys.stdout)
    return 0
