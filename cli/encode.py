"""Encode lines of k message bits into lines of n bits."""

import argparse
import sys
from typing import Any

from ..inputs.files.frames import read_blocks
from ..inputs.files.shape import Shape
from ..model import Code, InputError, ProductCode
from ..model.codes.lengths import at_length, lengths_of, shortest
from ..model.config import OPTIONS
from .bits import add_hex_options, bit_lines, doubt_bit_order, hex_order
from .codes import add_code_options, code_from
from .manifests import built_config
from .options import add_group


def configure(parser: argparse.ArgumentParser) -> None:
    add_code_options(parser)
    parser.add_argument(
        "file", metavar="FILE", help="text with a message a line, or an array; - for standard input"
    )
    parser.add_argument("--message-variable", metavar="NAME", help="the array to take from FILE")
    add_hex_options(parser, "read and print bytes in hexadecimal")
    formats = {name: OPTIONS[name] for name in ("variable_length", "product", "column_code")}
    add_group(parser, "a frame's format", formats)


def _code(args: argparse.Namespace, columns: Any = None) -> Code:
    """CODE, or a product's other code."""
    if args.manifest:
        return columns or built_config(args.manifest, uses_message=True).code
    return code_from(args, uses_message=True, spec=columns)


def _whole(args: argparse.Namespace, rows: Code) -> tuple[Code | ProductCode, int | None]:
    """The code of a frame, and the least length that --variable-length would allow."""
    if not args.product:
        if args.column_code is not None:
            raise InputError("--column-code needs --product")
        return rows, lengths_of(rows).start if args.variable_length else shortest(rows)
    if args.variable_length:
        raise InputError("a product's blocks have one size: leave out --variable-length")
    return ProductCode(rows, _code(args, args.column_code)), None


def run(args: argparse.Namespace) -> None:
    rows, order, piped = _code(args), hex_order(args), args.file == "-"
    code, least = _whole(args, rows)
    doubt_bit_order(rows, order)
    fewest = least - rows.redundancy if least else None
    shape = Shape(code.k, "k", 1, order, fewest=fewest, varies=args.variable_length)
    file = sys.stdin.buffer if piped else args.file
    for messages in read_blocks(file, shape, variable=args.message_variable):
        own = at_length(rows, messages.shape[1] + rows.redundancy) if shape.varies else code
        print(bit_lines(own.encode(messages), order), end="", flush=piped)
