"""Build a bitstream that puts a decoder behind a board's serial port."""

import argparse

from .manifests import holds_tester
from .options import add_design_options, config_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "board",
        metavar="BOARD",
        help="icebreaker, ulx3s-45f, ulx3s-85f, tang-nano-9k or tang-primer-20k",
    )
    add_design_options(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the folder to write to"
    )
    parser.add_argument(
        "--tester", action="store_true", help="put it in an error-rate tester, for simulate --port"
    )
    parser.add_argument(
        "--clock",
        type=float,
        metavar="MHZ",
        help="the tester's (default: the fastest that meets timing)",
    )


def run(args: argparse.Namespace) -> None:
    from ..boards import build_bitstream

    tester = args.tester or holds_tester(args)
    options = {"tester": tester, "clock_mhz": args.clock}
    for path in build_bitstream(config_from(args), args.board, args.output, **options):
        print(path)
