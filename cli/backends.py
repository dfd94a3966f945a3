"""What decodes frames for ``decode``: the models, the Verilog or a board."""

import argparse
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, partial
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import Config, InputError
from ..model.config import rule_of
from ..model.ports.status import Answer, DecodedFrames, answer

Blocks = Iterator[NDArray[np.int8]]
Backend = Callable[[Any], Any]
"""From rows of LLRs to their words, ``tuser`` and extrinsic LLRs."""

_RTL_LLRS, _MODEL_LLRS = 1 << 18, 1 << 21
_GOLDEN_SECONDS, _MANY_LLRS = 0.5, 60_000
_FEW_GUESSES, _SLOW_GUESSES = 300_000, 10**8
_PORTION_GUESSES = 4 * 10**9
"""The most that a portion may take, which is some seconds."""


def add_port(group: Any, choice: Any, purpose: str) -> None:
    """Add ``--port`` to a ``choice`` of backends, and ``--timeout`` beside that."""
    choice.add_argument("--port", metavar="DEVICE", help=purpose)
    group.add_argument(
        "--timeout", type=float, default=2, metavar="S", help="to wait for a board (default: 2)"
    )


def add_backend_options(parser: argparse.ArgumentParser) -> None:
    """Add ``--backend``, ``--port`` and ``--timeout``."""
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--backend",
        choices=("model", "rtl"),
        help="the golden model (default), or the Verilog under Verilator",
    )
    add_port(parser, where, "decode on the board at this serial port")


def model_backend(config: Config) -> Backend:
    """The golden model until it has taken, or is sure to take, as long as loading the compiled
    one."""
    # It cannot be stopped inside a frame, so it is not given one that may take long.
    left = _GOLDEN_SECONDS * (rule_of(config).golden_work < _FEW_GUESSES)

    def decode(frames: Any) -> DecodedFrames:
        nonlocal left
        done: list[Answer] = []
        left *= frames.size < _MANY_LLRS
        while left > 0 and len(done) < len(frames):
            start = time.process_time()
            done.append(answer(config, frames[len(done)]))
            left -= time.process_time() - start
        if len(done) == len(frames):
            return DecodedFrames.of(done)
        from ..sim.bulk import decode_on_all_cores

        # The few frames that are done already cost next to nothing again.
        return decode_on_all_cores(config, frames)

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


def _gathered(blocks: Blocks, llrs: int) -> Blocks:
    """Blocks of so many LLRs or more, as far as frames of one length last."""
    for _, alike in groupby(blocks, lambda block: block.shape[1]):
        held, size = [], 0
        for block in alike:
            held.append(block)
            if (size := size + block.size) >= llrs:
                yield np.concatenate(held)
                held, size = [], 0
        if held:
            yield np.concatenate(held)


def portions(args: argparse.Namespace, config: Config, blocks: Blocks, *, stored: bool) -> Blocks:
    """The frames in portions that suit the backend: a board may fail after any frame, each run of
    the Verilog starts a program, and no word should wait for a later frame's endless search. If
    they are all ``stored`` already, the model takes enough at once to share them out."""
    work = rule_of(config).golden_work
    if args.backend == "rtl":
        return before_error(partial(_gathered, llrs=_RTL_LLRS), blocks)
    if args.port is not None or work > _SLOW_GUESSES:
        return (frame[None] for block in blocks for frame in block)
    llrs = min(_MODEL_LLRS, config.code.n * _PORTION_GUESSES // max(1, work))
    return before_error(partial(_gathered, llrs=llrs), blocks) if stored else blocks
