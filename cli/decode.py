"""Decode a file of LLRs, a frame a line, into a word a line."""

import argparse
from pathlib import Path

import numpy as np

from orbgrand.model import InputError, decode

from .options import add_design_options, config_from


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument("file", metavar="FILE", help="the LLRs; negative means bit 1")
    parser.add_argument(
        "--backend",
        choices=("model", "rtl"),
        default="model",
        help="the golden model (default), or the Verilog under Verilator",
    )


def run(args: argparse.Namespace) -> None:
    config = config_from(args)
    try:
        lines = Path(args.file).read_text().replace(",", " ").splitlines()
        frames = np.loadtxt(lines, dtype=int, ndmin=2)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {args.file}: {error}") from None
    if args.backend == "rtl":
        from orbgrand.sim import RtlDecoder

        words = list(RtlDecoder(config).decode(frames).words)
    else:
        words = [decode(config, frame).word for frame in frames]
    for word in words:
        print("".join(map(str, word)))
