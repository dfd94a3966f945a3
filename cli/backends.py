"""What decodes frames for ``decode``: the models, the Verilog or a board."""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache
from itertools import chain, groupby, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import Config, InputError
from ..model.config import rule_of
from ..model.ports.status import Answer, DecodedFrames, answer

Blocks = Iterator[NDArray[np.int8]]
Backend = Callable[[Any], Any]
"""From rows of LLRs to their words, ``tuser`` and extrinsic LLRs."""

_RTL_LLRS = 1 << 18
_GOLDEN_SECONDS = 0.5
_FEW_GUESSES, _SLOW_GUESSES = 300_000, 10**8


def add_backend_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--backend``, ``--port`` and ``--timeout``."""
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


def model_backend(config: Config) -> Backend:
    """The golden model until it has taken as long as loading the compiled one would."""
    # It cannot be stopped inside a frame, so it is not given one that may take long.
    left = _GOLDEN_SECONDS * (rule_of(config).golden_work < _FEW_GUESSES)

    def decode(frames: Any) -> DecodedFrames:
        nonlocal left
        done: list[Answer] = []
        while left > 0 and len(done) < len(frames):
            start = time.process_time()
            done.append(answer(config, frames[len(done)]))
            left -= time.process_time() - start
        if len(done) == len(frames):
            return DecodedFrames.of(done)
        from ..sim.bulk import decode_frames

        # The few frames that are done already cost next to nothing again.
        return decode_frames(config, frames)

    return decode


def backend(args: argparse.Namespace, stack: ExitStack, config: Config) -> Backend:
    """The one that the flags chose."""
    if args.port is not None:
        from ..boards import BoardDecoder

        board = stack.enter_context(BoardDecoder(config, args.port, timeout=args.timeout))
        return lambda frames: DecodedFrames.of([Answer(*board.decode(each)) for each in frames])
    if args.backend == "rtl":
        from ..sim import RtlDecoder

        rtl = cache(lambda: RtlDecoder(config))  # Not before the file has proved readable.
        return lambda frames: rtl().decode(frames)
    return model_backend(config)


def before_error(stage: Callable[[Blocks], Blocks], blocks: Blocks) -> Blocks:
    """Blocks through a stage that holds some back. Those in front of a bad frame come out before
    its error."""
    errors = []

    def good() -> Blocks:
        try:
            yield from blocks
        except InputError as error:
            errors.append(error)

    yield from stage(good())
    if errors:
        raise errors[0]


def _gathered(blocks: Blocks) -> Blocks:
    """Larger blocks."""
    for n, alike in groupby(chain.from_iterable(blocks), len):
        while frames := list(islice(alike, -(-_RTL_LLRS // n))):
            yield np.array(frames)


def portions(args: argparse.Namespace, config: Config, blocks: Blocks) -> Blocks:
    """The frames in portions that suit the backend: a board may fail after any frame, each run of
    the Verilog starts a program, and no word should wait for a later frame's endless search."""
    if args.port is not None or (
        args.backend != "rtl" and rule_of(config).golden_work > _SLOW_GUESSES
    ):
        return (frame[None] for block in blocks for frame in block)
    return before_error(_gathered, blocks) if args.backend == "rtl" else blocks
