"""Decode frames of LLRs into a line of 0 and 1 each."""

import argparse
import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import Config, InputError
from ..model.cycles.geometry import geometry_of
from ..model.files.frames import RAW_FORMATS
from ..model.files.llrs import read_llr_blocks
from ..model.mismatch import SAMPLE_FRAMES, mismatch
from ..model.status import FOUND, LATE, WEIGHT_SHIFT, Answer, DecodedFrames, answer
from .options import add_design_options, config_from
from .tables import bit_lines

_log = logging.getLogger("orbgrand")

Blocks = Iterator[NDArray[np.int8]]
Backend = Callable[[Any], Iterator[DecodedFrames]]

_RTL_FRAMES = 2048
_GOLDEN_SECONDS = 0.5
_FEW_GUESSES = 300_000
_PROGRESS_SECONDS = 5
_STATUS = {FOUND: "found", 0: "abandoned", FOUND | LATE: "late-found", LATE: "late"}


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


def _model(config: Config) -> Backend:
    """The golden model until it has taken as long as loading the compiled one would."""
    # It cannot be stopped inside a frame, so it is not given one that may take long.
    left = _GOLDEN_SECONDS * (not config.exact or geometry_of(config).most_guesses < _FEW_GUESSES)

    def decode(frames: Any) -> Iterator[DecodedFrames]:
        nonlocal left
        done: list[Answer] = []
        while left > 0 and len(done) < len(frames):
            start = time.process_time()
            done.append(answer(config, frames[len(done)]))
            left -= time.process_time() - start
        if done:
            yield DecodedFrames.of(done)
        if len(done) < len(frames):
            from ..sim.bulk import decode_frames

            yield decode_frames(config, frames[len(done) :])

    return decode


def _gathered(blocks: Blocks, size: int) -> Blocks:
    """Blocks of at least ``size`` frames. Those in front of a bad one come out before its error."""
    held: list[Any] = []
    try:
        for block in blocks:
            held.extend(block)
            if len(held) >= size:
                yield np.array(held)
                held = []
    except InputError:
        yield from map(np.array, filter(None, [held]))
        raise
    yield from map(np.array, filter(None, [held]))


def _decoded(
    config: Config, args: argparse.Namespace, blocks: Blocks, stack: ExitStack
) -> Iterator[Any]:
    """The results of the frames, from the backend that the flags chose."""
    if args.port is not None:
        from ..boards import BoardDecoder

        board = stack.enter_context(BoardDecoder(config, args.port, timeout=args.timeout))
        frames = (frame for block in blocks for frame in block)
        return (DecodedFrames.of([Answer(*board.decode(frame))]) for frame in frames)
    if args.backend == "rtl":
        from ..sim import RtlDecoder

        rtl = cache(lambda: RtlDecoder(config))  # Not before the file has proved readable.
        return (rtl().decode(block) for block in _gathered(blocks, _RTL_FRAMES))
    return chain.from_iterable(map(_model(config), blocks))


def _watched(config: Config, blocks: Blocks, flipped: bool) -> Blocks:
    """The same blocks, with progress, and a warning if the first frames are of another code."""
    sample: list[Any] = []
    frames, shown = 0, time.monotonic()

    def judge() -> None:
        if warning := mismatch(config, np.array(sample), flipped=flipped):
            _log.warning("%s", warning)

    for block in blocks:
        sample.extend(block[: SAMPLE_FRAMES - len(sample)])
        if frames < SAMPLE_FRAMES == len(sample):
            judge()
        yield block
        frames += len(block)
        if time.monotonic() > shown + _PROGRESS_SECONDS and frames > SAMPLE_FRAMES:
            _log.info("%d frames", frames)
            shown = time.monotonic()
    if frames < SAMPLE_FRAMES:
        judge()


def _lines(config: Config, args: argparse.Namespace, results: Any) -> str:
    bits = results.words
    if (args.message or config.emit == "message") and bits.shape[1] != config.code.k:
        bits = config.code.message(bits)
    if not (args.status or config.soft_output):
        return bit_lines(bits)
    lines = []
    for word, user, soft in zip(
        bit_lines(bits).split(), results.tuser.tolist(), results.extrinsic.tolist(), strict=True
    ):
        status = [_STATUS[user & (FOUND | LATE)], user >> WEIGHT_SHIFT] if args.status else []
        lines.append(" ".join(map(str, [word, *status, *soft])) + "\n")
    return "".join(lines)


def run(args: argparse.Namespace) -> None:
    config, piped = config_from(args), args.file == "-"
    blocks = read_llr_blocks(
        config,
        sys.stdin.buffer if piped else args.file,
        scale=args.scale,
        flip_sign=args.flip_sign,
        raw=args.raw,
        variable=args.llr_variable,
        transpose=args.llr_transpose,
    )
    with ExitStack() as stack:
        for results in _decoded(config, args, _watched(config, blocks, args.flip_sign), stack):
            print(_lines(config, args, results), end="", flush=piped)
