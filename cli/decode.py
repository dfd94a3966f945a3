"""Decode frames of LLRs into a line of 0 and 1 each."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import cache
from itertools import chain
from typing import Any

from ..model import Config, InputError, read_llrs
from ..model.files.llrs import RAW_FORMATS
from ..model.status import FOUND, LATE, WEIGHT_SHIFT, Answer, answer
from .options import add_design_options, config_from

Backend = Callable[[Sequence[Any]], list[Answer]]

_RTL_FRAMES = 2048


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument(
        "file",
        metavar="FILE",
        help="text with a frame a line, .npy, .npz or .mat; - for standard input",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--backend",
        choices=("model", "rtl"),
        help="the golden model (default), or the Verilog under Verilator",
    )
    where.add_argument("--port", metavar="DEVICE", help="decode on the board at this serial port")
    parser.add_argument(
        "--timeout", type=float, default=2, metavar="S", help="to wait for a board (default: 2)"
    )
    group = parser.add_argument_group("LLR options")
    group.add_argument("--scale", type=float, help="multiply LLRs by this before rounding them")
    group.add_argument(
        "--flip-sign", action="store_true", help="positive means bit 1 (default: negative does)"
    )
    group.add_argument("--raw", choices=RAW_FORMATS, help="FILE is bare little-endian values")
    group.add_argument("--llr-variable", metavar="NAME", help="the array to take from FILE")
    group.add_argument("--llr-transpose", action="store_true", help="a frame is a column")
    group = parser.add_argument_group("output")
    group.add_argument("--message", action="store_true", help="print the k message bits instead")
    group.add_argument(
        "--status",
        action="store_true",
        help="add found, abandoned, late-found or late, and the logistic weight",
    )


def _answers(results: Any) -> list[Answer]:
    return list(map(Answer, results.words, results.tuser.tolist(), results.extrinsic))


def _backend(config: Config, args: argparse.Namespace, stack: ExitStack) -> tuple[Backend, int]:
    """A function from frames to their words and ``tuser``, and how many frames it likes at once."""
    if args.port is not None:
        from ..boards import BoardDecoder

        board = stack.enter_context(BoardDecoder(config, args.port, timeout=args.timeout))
        return lambda frames: [Answer(*board.decode(frame)) for frame in frames], 1
    if args.backend == "rtl":
        from ..sim import RtlDecoder

        rtl = cache(lambda: RtlDecoder(config))  # Not before the file has proved readable.
        return lambda frames: _answers(rtl().decode(frames)), _RTL_FRAMES
    return lambda frames: [answer(config, frame) for frame in frames], 1


def _chunks(frames: Iterator[Any], size: int) -> Iterator[list[Any]]:
    """Lists of frames. Those in front of a bad one come out before its error does."""
    chunk = []
    try:
        for frame in frames:
            chunk.append(frame)
            if len(chunk) == size:
                yield chunk
                chunk = []
    except InputError:
        yield from filter(None, [chunk])
        raise
    yield from filter(None, [chunk])


def run(args: argparse.Namespace) -> None:
    config = config_from(args)
    frames = read_llrs(
        config,
        sys.stdin.buffer if args.file == "-" else args.file,
        scale=args.scale,
        flip_sign=args.flip_sign,
        raw=args.raw,
        variable=args.llr_variable,
        transpose=args.llr_transpose,
    )
    names = {FOUND: "found", 0: "abandoned", FOUND | LATE: "late-found", LATE: "late"}
    with ExitStack() as stack:
        backend, size = _backend(config, args, stack)
        for word, user, soft in chain.from_iterable(map(backend, _chunks(frames, size))):
            bits = config.code.message(word) if args.message else word
            status = [names[user & (FOUND | LATE)], user >> WEIGHT_SHIFT] if args.status else []
            print(
                (bits + ord("0")).tobytes().decode(),
                *status,
                *(() if soft is None else soft),
                flush=args.file == "-",
            )
