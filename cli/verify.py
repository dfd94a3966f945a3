"""Co-simulate a design against the golden model, cycle by cycle."""

import argparse
import logging
from typing import Any

from ..model import Config, InputError
from ..model.options import Unchosen
from .manifests import built_from, earlier_verdict
from .options import add_design_options, add_seed, add_verilog, config_from, verilog_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "--simulator",
        choices=("verilator", "icarus", "amaranth"),
        default="verilator",
        help="verilator (default) and icarus run the exported Verilog under cocotb",
    )
    parser.add_argument("--frames", type=int, default=40, help="frames to try (default: 40)")
    add_seed(parser)
    parser.add_argument(
        "--search-clocks",
        type=int,
        metavar="N",
        help="leave frames out once their searches add up to N clocks (default: by simulator)",
    )
    add_verilog(parser)
    parser.add_argument(
        "--top",
        choices=("decoder", "encoder", "tester"),
        default=Unchosen("decoder"),
        help="(default: decoder)",
    )


def _tester(args: argparse.Namespace, config: Config, design: dict[str, Any]) -> int:
    from ..sim.monte_carlo.tested import verify_tester

    if args.simulator != "verilator" or args.search_clocks is not None:
        raise InputError("a tester runs in Verilator: leave out --simulator and --search-clocks")
    mismatch = verify_tester(config, frames=args.frames, seed=args.seed, **design)
    print(f"FAIL: {mismatch}" if mismatch else "PASS: the tester's counts match the model")
    return int(mismatch is not None)


def run(args: argparse.Namespace) -> int:
    from ..sim import verify

    built_from(args)
    config, design = config_from(args), verilog_from(args, args.top)
    logging.getLogger("orbgrand").info("building and co-simulating in %s", args.simulator)
    if args.top == "tester":
        return _tester(args, config, design)
    if args.top == "decoder" and (status := earlier_verdict(args, config, design)) is not None:
        return status
    verdict = verify(
        config,
        simulator=args.simulator,
        frames=args.frames,
        seed=args.seed,
        search_clocks=args.search_clocks,
        top=args.top,
        **design,
    )
    if not verdict.passed:
        print(f"FAIL: {verdict.mismatch}")
        return 1
    cycles = f" and {verdict.search_cycles} search cycles" * bool(verdict.search_cycles)
    print(f"PASS: {verdict.frames} frames{cycles} match the model")
    if verdict.skipped:
        print(f"{verdict.skipped} frames were too long to simulate; raise --search-clocks for them")
    return 0
