"""The options that say what ``decode``'s FILE holds, and the frames that it gives."""

import argparse
from typing import get_args

from ..inputs.files.frames import RAW_FORMATS
from ..inputs.files.llrs import Receiver
from ..inputs.files.shape import Modulation
from ..inputs.files.source import File
from ..model import Config
from ..model.quantiser import Scale
from .backends import Blocks
from .bits import reading_order


def _scale(text: str) -> Scale:
    try:
        return "auto" if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor auto") from None


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Add FILE and the options that say how to read it."""
    parser.add_argument(
        "file",
        metavar="FILE",
        help="text with a frame a line, .npy, .npz, .mat or SigMF; - for standard input",
    )
    group = parser.add_argument_group("input")
    group.add_argument(
        "--soft-bits", type=int, metavar="B", help="values are 0 (surely 0) to 2^B - 1 (surely 1)"
    )
    group.add_argument(
        "--scale",
        type=_scale,
        help="multiply LLRs by this; auto gives each frame its own factor "
        "(default: auto for a frame that holds fractions or is far too loud, else 1)",
    )
    group.add_argument(
        "--flip-sign", action="store_true", help="positive means bit 1 (default: negative does)"
    )
    group.add_argument(
        "--raw",
        choices=RAW_FORMATS,
        help="FILE is bare little-endian values, or with --hard bits packed in bytes",
    )
    group.add_argument(
        "--complex",
        choices=get_args(Modulation),
        help="values are complex: take the real part, or I and then Q",
    )
    group.add_argument("--llr-variable", metavar="NAME", help="the array to take from FILE")
    group.add_argument("--llr-transpose", action="store_true", help="a frame is a column")


def received(args: argparse.Namespace, config: Config, file: File) -> Blocks:
    """A file's frames as the decoder takes them."""
    receiver = Receiver(
        config=config,
        hexadecimal=reading_order(args),
        modulation=args.complex,
        keeps_bytes=args.manifest is not None,
        **{name: getattr(args, name) for name in ("scale", "flip_sign", "soft_bits", "hard")},
    )
    return receiver.read(file, args.raw, variable=args.llr_variable, transpose=args.llr_transpose)
