"""Measure throughput and resources for each constraint count."""

import argparse
import json

from .options import add_design_options, add_seed, configs_from
from .tables import Column, text_table

_COLUMNS = (
    Column("constraints", "p"),
    Column("mean_queries", "queries", ".1f"),
    Column("mean_cycles", "cycles", ".1f"),
    Column("luts", "LUTs"),
    Column("flip_flops", "FFs"),
    Column("ram_blocks", "RAMs"),
    Column("fmax_mhz", "MHz", ".1f"),
)


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, sweep=("constraints",))
    parser.add_argument("--ebn0", type=float, default=4.0, metavar="DB", help="(default: 4)")
    parser.add_argument("--frames", type=int, default=1000, help="(default: 1000)")
    add_seed(parser)
    parser.add_argument("--synth-only", action="store_true", help="skip place and route")
    parser.add_argument("--json", action="store_true", help="print a JSON list of rows")


def run(args: argparse.Namespace) -> None:
    from orbgrand.report import report

    options = {"ebn0_db": args.ebn0, "frames": args.frames, "seed": args.seed}
    rows = report(configs_from(args), route=not args.synth_only, **options)
    print(json.dumps(rows, indent=2) + "\n" if args.json else text_table(rows, _COLUMNS), end="")
