"""Stream many frames through the Verilog under random stalls, against the model."""

import argparse

from .options import add_design_options, add_seed, add_verilog, config_from, verilog_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "--frames", type=int, help="(default: 1000000; with --product, blocks of as many rows)"
    )
    add_seed(parser)
    add_verilog(parser)


def run(args: argparse.Namespace) -> int:
    from ..sim.trials.soaking import frames_to_send, soak

    config = config_from(args)
    frames = frames_to_send(config, args.frames)
    mismatch = soak(config, frames=frames, seed=args.seed, **verilog_from(args))
    print(f"FAIL: {mismatch}" if mismatch else f"PASS: {frames} frames match the model")
    return int(mismatch is not None)
