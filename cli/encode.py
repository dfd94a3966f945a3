"""Encode lines of k message bits into lines of n bits."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from typing import Any

from ..inputs.files.frames import read_blocks
from ..inputs.files.modes import by_modes
from ..inputs.files.shape import Shape
from ..inputs.files.source import File
from ..model import Code, InputError, ProductCode
from ..model.codes.lengths import at_length, lengths_of, shortest
from ..model.config import OPTIONS
from ..model.options import flag_of
from .bits import add_hex_options, bit_lines, doubt_bit_order, hex_order
from .codes import add_code_options, code_from, modes_from
from .manifests import built_config
from .options import add_group


def configure(parser: argparse.ArgumentParser) -> None:
    add_code_options(parser)
    parser.add_argument(
        "file", metavar="FILE", help="text with a message a line, or an array; - for standard input"
    )
    parser.add_argument("--message-variable", metavar="NAME", help="the array to take from FILE")
    add_hex_options(parser, "read and print bytes in hexadecimal")
    formats = {
        name: OPTIONS[name] for name in ("variable_length", "product", "column_code", "mode")
    }
    add_group(parser, "a frame's format", formats)


def _code(args: argparse.Namespace, spec: Any = None) -> Code:
    """CODE, or another of a product's."""
    if args.manifest:
        return spec or built_config(args.manifest, uses_message=True).code
    return code_from(args, uses_message=True, spec=spec)


def _products(args: argparse.Namespace, rows: Code) -> list[ProductCode]:
    """Those of each mode; none for words."""
    if not args.product:
        for name in (name for name in ("column_code", "mode") if getattr(args, name)):
            raise InputError(f"{flag_of(name)} needs --product")
        return []
    if args.variable_length:
        raise InputError("a product's blocks have one size: leave out --variable-length")
    further = args.mode if args.manifest else modes_from(args, uses_message=True)
    return [ProductCode(rows, _code(args, args.column_code)), *(further or ())]


def run(args: argparse.Namespace) -> None:
    rows, order, piped = _code(args), hex_order(args), args.file == "-"
    codes: Sequence[Code | ProductCode] = (products := _products(args, rows)) or [rows]
    least = None if products else lengths_of(rows).start if args.variable_length else shortest(rows)
    doubt_bit_order(rows, order)
    fewest = least - rows.redundancy if least else None

    def encoded(mode: int, file: File) -> Iterator[str]:
        code = codes[mode]
        shape = Shape(code.k, "k", 1, order, fewest=fewest, varies=args.variable_length)
        for messages in read_blocks(file, shape, variable=args.message_variable):
            own = at_length(rows, messages.shape[1] + rows.redundancy) if shape.varies else code
            yield bit_lines(own.encode(messages), order)

    for text in by_modes(sys.stdin.buffer if piped else args.file, len(codes), encoded):
        print(text, end="", flush=piped)
