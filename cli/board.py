"""Build a bitstream that puts a decoder behind a board's serial port."""

import argparse

from .options import add_design_options, config_from


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("board", metavar="BOARD", help="icebreaker, ulx3s-45f or ulx3s-85f")
    add_design_options(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the folder to write to"
    )


def run(args: argparse.Namespace) -> None:
    from ..boards import build_bitstream

    for path in build_bitstream(config_from(args), args.board, args.output):
        print(path)
