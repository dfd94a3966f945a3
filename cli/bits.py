"""Words and messages as lines of bits or of hexadecimal bytes."""

import argparse

import numpy as np

from ..model import InputError
from ..model.files.hexadecimal import BitOrder, hex_lines
from ..model.gf2 import Bits


def add_hex_options(group: "argparse._ActionsContainer", text: str) -> None:
    """Add ``--hex``, with this help, and ``--lsb-first``."""
    group.add_argument("--hex", action="store_true", help=text)
    group.add_argument(
        "--lsb-first", action="store_true", help="a byte's first bit is its lowest, not its highest"
    )


def hex_order(args: argparse.Namespace) -> BitOrder | None:
    """The bit order of ``--hex``; ``None`` without it."""
    if args.lsb_first and not args.hex:
        raise InputError("--lsb-first orders the bits of a byte, so it needs --hex")
    return None if not args.hex else "little" if args.lsb_first else "big"


def bit_lines(bits: Bits, order: BitOrder | None) -> str:
    """A line for each row: of 0 and 1, or in hexadecimal if there is an ``order``."""
    if order:
        return hex_lines(bits, order)
    lines = np.full((len(bits), bits.shape[1] + 1), ord("\n"), np.uint8)
    lines[:, :-1] = bits + ord("0")
    return lines.tobytes().decode()
