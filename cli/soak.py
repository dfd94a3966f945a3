"""Stream many frames through the Verilog under random stalls, against the model."""

import argparse

from .manifests import earlier_verdict
from .options import add_design_options, add_seed, add_verilog, config_from, verilog_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "--frames", type=int, help="(default: 1000000; with --product, blocks of as many beats)"
    )
    add_seed(parser)
    add_verilog(parser)


def run(args: argparse.Namespace) -> int:
    from ..sim.trials.soaking import frames_to_send, soak

    config, design = config_from(args), verilog_from(args)
    frames = args.frames = frames_to_send(config, args.frames)
    if (status := earlier_verdict(args, config, design)) is not None:
        return status
    mismatch = soak(config, frames=frames, seed=args.seed, **design)
    print(f"FAIL: {mismatch}" if mismatch else f"PASS: {frames} frames match the model")
    return int(mismatch is not None)
