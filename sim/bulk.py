"""Arrays of frames in, arrays of results out."""

from functools import lru_cache, partial
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..model.config import Config, format_of, gateware_of
from ..model.designs.design import Design
from ..model.formats.product import Product
from ..model.ports.status import DecodedFrames, answer, status
from ..model.rules.frame import fitted, llr_bytes
from ..system.processes import cores
from ..system.threads import Pool, interruptible, results_of

if TYPE_CHECKING:
    from .kernels.kernel import Kernel

# The compiled loops take floats; this many of them stay in the processor's cache.
_CHUNK_LLRS = 1 << 17


@lru_cache(maxsize=16)
def _compiled(config: Config) -> "Kernel":
    from .kernels import kernel_of

    return kernel_of([config], counting=False)


def _in_time(config: Config, design: Design, frames: NDArray[np.int8]) -> DecodedFrames:
    """Only the cycle model knows where a deadline cuts, and it does no work past that clock."""
    words, tuser = (frames < 0).astype(np.uint8), np.full(len(frames), status(found=1), np.uint32)
    soft = np.zeros((len(frames), config.code.n * config.soft_output), np.int8)
    code = fitted(config, frames).code
    doubtful = (frames == 0).sum(axis=1) >= min(code.n, design.clean_zeros)
    for i in np.flatnonzero(code.syndrome(words).any(axis=1) | doubtful):
        words[i], tuser[i], extrinsic = answer(config, frames[i])
        soft[i] = () if extrinsic is None else extrinsic
    return DecodedFrames(words, tuser, soft)


def _blocks(config: Config, llrs: ArrayLike) -> DecodedFrames:
    from .kernels.product import decode_blocks

    product, top = cast(Product, format_of(config)), config.max_magnitude
    code, (rows, columns) = product.code, product.parts(config)
    blocks = np.atleast_2d(llr_bytes(llrs, code.n)).clip(-top, top)
    if config.max_cycles:
        done = product.iterate(config, blocks, partial(partial, _words))
        words, passes = done.words, done.passes
    else:
        kernels, shaped = (_compiled(rows), _compiled(columns)), blocks.reshape(-1, *code.shape)
        words, passes = decode_blocks(shaped, kernels, product.most_iterations)
    words = words.reshape(blocks.shape)
    flips = (words != (blocks < 0)).sum(axis=1) * config.count_flips
    tuser = status(found=code.holds(words) & blocks.any(axis=1), weight=passes, flips=flips)
    return DecodedFrames(words, tuser, np.empty((len(words), 0), np.int8))


def _words(config: Config, llrs: ArrayLike) -> DecodedFrames:
    own = fitted(config, llrs)
    n, top = own.code.n, config.max_magnitude
    frames = np.atleast_2d(llr_bytes(llrs, n))
    if config.max_cycles is not None and (design := gateware_of(config)):
        return _in_time(config, design, frames)
    count, step = len(frames), _CHUNK_LLRS // n
    soft = np.empty((count, n * config.soft_output), np.int8)
    words, tuser = np.empty((count, n), np.uint8), np.empty(count, np.uint32)

    def fill() -> None:
        for rows in (slice(start, start + step) for start in range(0, count, step)):
            words[rows], weights, _, soft[rows] = decoder.decode(frames[rows].clip(-top, top))
            tuser[rows] = status(found=weights >= 0, weight=weights.clip(0))

    decoder = _compiled(own)
    if count > step:  # One change of threads, and not one for each chunk.
        interruptible(fill)
    else:
        fill()
    if config.count_flips:
        tuser |= status(flips=(words != (frames < 0)).sum(axis=1))
    return DecodedFrames(words, tuser, soft)


_DECODERS = {"word": _words, "packet": _words, "product": _blocks}


def decode_frames(config: Config, llrs: ArrayLike) -> DecodedFrames:
    """Decode a row of whole-number LLRs for each frame, exactly as the hardware does.

    It runs at compiled speed, after some seconds of compiling on a machine's first call. With a
    deadline, frames in error go through the cycle model instead, which is far slower. With
    ``product`` a frame is a block, ``found`` says that it converged, and its weight is its passes.
    With ``variable_length`` the rows may have any one of the configuration's ``lengths``.
    """
    return _DECODERS[format_of(config).name](config, llrs)


def decode_on_all_cores(config: Config, frames: NDArray[np.int8]) -> DecodedFrames:
    """The same, with many frames shared out among the processor's cores."""
    shares = min(len(frames), frames.size // _CHUNK_LLRS)
    if min(shares, cores()) < 2 or config.max_cycles:  # The cycle model is Python, on one core.
        return decode_frames(config, frames)
    decode_frames(config, frames[:1])  # Or each thread would build the kernel.
    with Pool(cores()) as pool:
        parts = [pool.submit(decode_frames, config, x) for x in np.array_split(frames, shares)]
        fields = zip(*((x.words, x.tuser, x.extrinsic) for x in results_of(parts)), strict=True)
    return DecodedFrames(*map(np.concatenate, fields))
