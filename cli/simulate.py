"""Measure error rates and queries by Monte Carlo."""

import argparse
from typing import Any

from ..model.errors import InputError
from ..model.quantiser import FULL_SCALE
from .manifests import in_time
from .options import add_design_options, add_points, add_seed, channel_from, configs_from
from .tables import Column, add_output_options, print_rows
from .tester import add_tester_options, run_tester, uses_tester

_COLUMNS = (
    Column("mode", "mode"),
    Column("code", "code", shared=True),
    Column("column_code", "columns", shared=True),
    Column("channel", "channel", shared=True),
    Column("burst_length", "burst length", "g", shared=True),
    Column("llr_bits", "LLR bits", shared=True),
    Column("ebn0_db", "dB", "g"),
    Column("metric", "metric", shared=True),
    Column("constraints", "p"),
    Column("frames", "frames"),
    Column("block_errors", "errors"),
    Column("bler", "BLER", ".2e"),
    Column("bler_low", "95% from", ".2e"),
    Column("bler_high", "to", ".2e"),
    Column("ber", "BER", ".2e"),
    Column("abandoned_rate", "abandoned", ".2e"),
    Column("undetected_rate", "undetected", ".2e"),
    Column("late_rate", "late", ".2e"),
    Column("ml_bound", "ML bound", ".2e"),
    Column("mean_iterations", "iterations", ".2f"),
    Column("mean_queries", "queries", ".5g"),
    Column("mean_cycles", "cycles", ",.2f"),
    Column("lost_frame", "a lost frame"),
)
_FRAMES_WITH_ERRORS = 10**15


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, sweep=("constraints", "metric"))
    add_points(parser)
    parser.add_argument(
        "--frames",
        type=int,
        help="at most, for each Eb/N0 (default: 100000, or 10000 blocks, unless --errors)",
    )
    parser.add_argument("--errors", type=int, help="stop an Eb/N0 at this many block errors")
    add_seed(parser)
    parser.add_argument("--ideal", action="store_true", help="leave the LLRs unquantised")
    parser.add_argument(
        "--full-scale",
        type=float,
        default=FULL_SCALE,
        metavar="A",
        help=f"LLRs saturate at A clean symbols (default: {FULL_SCALE}; with --product, 2.6)",
    )
    parser.add_argument("--save", metavar="FILE", help="keep the counts here, and resume from them")
    parser.add_argument("--workers", type=int, help="threads (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_tester_options(parser)
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    from ..sim import simulate, simulate_product

    names = "errors", "seed", "save", "workers", "scheduler", "burst_length"
    options: dict[str, Any] = {x: vars(args)[x] for x in names if vars(args)[x] is not None}
    options["channel"] = channel_from(args)
    if args.frames is not None or args.errors is not None:
        options["frames"] = _FRAMES_WITH_ERRORS if args.frames is None else args.frames
    if args.full_scale is not FULL_SCALE:  # The very object, unless the flag was given.
        options["full_scale"] = args.full_scale
    if uses_tester(args):
        if not (rows := run_tester(args, options)):
            return
    elif args.product:
        if args.ideal:
            raise InputError("--product uses the core's whole numbers: leave out --ideal")
        args.soft_output = False  # It may name the rows' decoder, which the blocks' does itself.
        if isinstance(args.metric, list) and len(args.metric) > 1:
            raise InputError("--product takes one metric at a time")
        rows = simulate_product(configs_from(args)[0], args.ebn0, **options)
    else:
        configs, limits = configs_from(args), ["max_cycles", "max_latency"] * bool(args.manifest)
        configs = [in_time(each, *limits) for each in configs]
        rows = simulate(configs, args.ebn0, ideal=args.ideal, **options)
    print_rows(args, rows, _COLUMNS)
    if args.plot:
        from .plots import plot_simulation

        plot_simulation(rows, args.plot)
