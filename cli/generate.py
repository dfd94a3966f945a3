"""Write a decoder's Verilog and its manifest."""

import argparse

from .options import add_design_options, config_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the folder to write to"
    )
    parser.add_argument("--name", help="of the top module and the files (default: orbgrand_N_K)")
    parser.add_argument(
        "--top",
        choices=("decoder", "generator"),
        default="decoder",
        help="the whole decoder (default), or its constrained pattern generator alone",
    )


def run(args: argparse.Namespace) -> None:
    from orbgrand.hw import generate

    for path in generate(config_from(args), args.output, name=args.name, top=args.top):
        print(path)
