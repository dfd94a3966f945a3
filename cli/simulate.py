"""Measure error rates and queries by Monte Carlo, over BPSK and AWGN."""

import argparse

from ..model.channel import FULL_SCALE
from .options import add_design_options, add_ebn0, add_seed, configs_from
from .tables import Column, add_output_options, print_rows

_COLUMNS = (
    Column("code", "code", shared=True),
    Column("llr_bits", "LLR bits", shared=True),
    Column("ebn0_db", "dB", "g"),
    Column("constraints", "p"),
    Column("frames", "frames"),
    Column("block_errors", "errors"),
    Column("bler", "BLER", ".2e"),
    Column("bler_low", "95% from", ".2e"),
    Column("bler_high", "to", ".2e"),
    Column("ber", "BER", ".2e"),
    Column("abandoned_rate", "abandoned", ".2e"),
    Column("undetected_rate", "undetected", ".2e"),
    Column("mean_queries", "queries", ".5g"),
)
_FRAMES = 100_000
_FRAMES_WITH_ERRORS = 10**15


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser, sweep=("constraints",))
    add_ebn0(parser)
    parser.add_argument(
        "--frames", type=int, help=f"at most, for each Eb/N0 (default: {_FRAMES}, unless --errors)"
    )
    parser.add_argument("--errors", type=int, help="stop an Eb/N0 at this many block errors")
    add_seed(parser)
    parser.add_argument("--ideal", action="store_true", help="leave the LLRs unquantised")
    parser.add_argument(
        "--full-scale",
        type=float,
        default=FULL_SCALE,
        metavar="A",
        help=f"LLRs saturate at A times a symbol without noise (default: {FULL_SCALE})",
    )
    parser.add_argument("--save", metavar="FILE", help="keep the counts here, and resume from them")
    parser.add_argument("--workers", type=int, help="threads (default: one for each core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_output_options(parser)


def run(args: argparse.Namespace) -> None:
    from ..sim import simulate

    frames = _FRAMES if args.errors is None else _FRAMES_WITH_ERRORS
    rows = simulate(
        configs_from(args),
        args.ebn0,
        frames=frames if args.frames is None else args.frames,
        errors=args.errors,
        seed=args.seed,
        ideal=args.ideal,
        full_scale=args.full_scale,
        save=args.save,
        workers=args.workers,
        scheduler=args.scheduler,
    )
    print_rows(args, rows, _COLUMNS)
    if args.plot:
        from .plots import plot_simulation

        plot_simulation(rows, args.plot)
