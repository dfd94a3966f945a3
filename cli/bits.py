"""Words and messages as lines of bits or of hexadecimal bytes."""

import argparse
import logging
import re

import numpy as np

from ..inputs.files.hexadecimal import BitOrder, hex_lines
from ..model import Code, InputError
from ..model.codes.catalogue import family_of
from ..model.codes.families.crc import catalogue
from ..model.gf2 import Bits


def add_hex_options(group: "argparse._ActionsContainer", text: str) -> None:
    """Add ``--hex``, with this help, ``--lsb-first`` and ``--hex-number``."""
    group.add_argument("--hex", action="store_true", help=text)
    group.add_argument(
        "--lsb-first", action="store_true", help="a byte's first bit is its lowest, not its highest"
    )
    group.add_argument(
        "--hex-number",
        action="store_true",
        help="as --hex, but a line is one number whose lowest bit is the last position",
    )


def hex_order(args: argparse.Namespace, *, packed: bool = False) -> BitOrder | None:
    """The bit order of ``--hex`` or ``--hex-number``; ``None`` without them. ``--lsb-first`` may
    also be meant for an input of ``packed`` bytes."""
    if args.hex_number:
        if args.lsb_first:
            raise InputError("--hex-number has no bytes to order, so leave out --lsb-first")
        return "number"
    if args.lsb_first and not args.hex and not packed:
        raise InputError("--lsb-first orders the bits of a byte, so it needs --hex")
    return None if not args.hex else "little" if args.lsb_first else "big"


def reading_order(args: argparse.Namespace) -> BitOrder | None:
    """That of the input, whose packed bytes have one whatever is printed."""
    order: BitOrder = "little" if args.lsb_first else "big"
    packed = args.raw == "packed"
    return hex_order(args, packed=packed) or (order if packed else None)


def _is_reflected(name: str) -> bool:
    def plain(text: str) -> str:
        return re.sub(r"[-/_]", "", text.lower())

    return any(
        plain(each) == plain(name) and crc.reflect_input() for each, crc in catalogue().items()
    )


def doubt_bit_order(code: Code, order: BitOrder | None) -> None:
    """Warn if bytes go highest bit first into a CRC that the catalogue calls reflected."""
    named = re.search(r"[:,]name=([^,]+)", code.name) if family_of(code) == "crc" else None
    if order == "big" and named and _is_reflected(named[1]):
        logging.getLogger("orbgrand").warning(
            "%s is a reflected CRC, whose bytes are sent lowest bit first: pass --lsb-first",
            named[1],
        )


def bit_lines(bits: Bits, order: BitOrder | None) -> str:
    """A line for each row: of 0 and 1, or in hexadecimal if there is an ``order``."""
    if order:
        return hex_lines(bits, order)
    lines = np.full((len(bits), bits.shape[1] + 1), ord("\n"), np.uint8)
    np.add(bits, ord("0"), out=lines[:, :-1])
    return str(lines.data, "ascii")
