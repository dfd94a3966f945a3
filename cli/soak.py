"""Stream many frames through the Verilog under random stalls, against the model."""

import argparse

from .options import add_design_options, add_seed, add_verilog, config_from, verilog_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument("--frames", type=int, default=1_000_000, help="(default: 1000000)")
    add_seed(parser)
    add_verilog(parser)


def run(args: argparse.Namespace) -> int:
    from ..sim import soak

    mismatch = soak(config_from(args), frames=args.frames, seed=args.seed, **verilog_from(args))
    print(f"FAIL: {mismatch}" if mismatch else f"PASS: {args.frames} frames match the model")
    return int(mismatch is not None)
