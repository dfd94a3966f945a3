"""Encode lines of k message bits into lines of n bits."""

import argparse
import sys

from ..model.files.frames import read_blocks
from .options import add_code_options, code_from
from .tables import bit_lines


def configure(parser: argparse.ArgumentParser) -> None:
    add_code_options(parser)
    parser.add_argument(
        "file", metavar="FILE", help="text with a message a line, or an array; - for standard input"
    )


def run(args: argparse.Namespace) -> None:
    code, piped = code_from(args, uses_message=True), args.file == "-"
    for messages in read_blocks(sys.stdin.buffer if piped else args.file, code.k, bits=True):
        print(bit_lines(code.encode(messages)), end="", flush=piped)
