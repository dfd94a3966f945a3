"""Write a decoder's or an encoder's Verilog, its manifest, a test bench and a FuseSoC core file."""

import argparse

from ..model.options import Unchosen
from .manifests import built_from
from .options import add_design_options, config_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="DIR", help="the folder to write to"
    )
    parser.add_argument("--name", help="of the top module and the files (default: orbgrand_N_K)")
    parser.add_argument(
        "--top",
        choices=("decoder", "encoder", "generator", "tester"),
        default=Unchosen("decoder"),
        help="the decoder (default), the code's encoder, the pattern generator alone, or the "
        "decoder in an error-rate tester",
    )
    parser.add_argument("--asic", action="store_true", help="give nothing an initial value")


def run(args: argparse.Namespace) -> None:
    from orbgrand.export import generate

    built = built_from(args)
    name = str(built["name"]) if args.name is None and "name" in built else args.name
    asic = args.asic or bool(built.get("asic"))
    for path in generate(config_from(args), args.output, name=name, top=str(args.top), asic=asic):
        print(path)
