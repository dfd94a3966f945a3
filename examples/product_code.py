"""Decodes noisy blocks of a product code through the exported Verilog, and holds it to the model.

Rows and columns take turns. Each pass adds half of the last one's extrinsic LLRs to the channel's.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from orbgrand.model import Config, load_code, quantise
from orbgrand.sim import RtlDecoder, decode_frames

CONFIG = Config(load_code("ebch:32,26"), soft_output=True, max_weight=20)
EBN0_DB, BLOCKS, ITERATIONS = 2.75, 8, 8


def passes(decoder: Callable[[Any], Any], channel: Any) -> Iterator[tuple[Any, Any]]:
    """A block's word and its extrinsic LLRs after each half-iteration, until it is a codeword."""
    top, extrinsic = CONFIG.max_magnitude, np.zeros(channel.shape, int)
    for half in range(2 * ITERATIONS):
        turn = np.transpose if half % 2 else np.asarray
        prior = (np.sign(extrinsic) * ((abs(extrinsic) + 1) // 2)).clip(-top, top)
        result = decoder(turn(channel + prior).clip(-top, top))
        word, extrinsic = turn(result.words), turn(result.extrinsic).astype(int)
        yield word, extrinsic
        if not (CONFIG.code.syndrome(word).any() or CONFIG.code.syndrome(word.T).any()):
            return


def main() -> None:
    code, rng, rtl = CONFIG.code, np.random.default_rng(0), RtlDecoder(CONFIG)
    sigma = code.n / code.k / np.sqrt(2 * 10 ** (EBN0_DB / 10))
    for block in range(BLOCKS):
        sent = code.encode(code.encode(rng.integers(0, 2, (code.k, code.k))).T).T
        channel = quantise(1.0 - 2.0 * sent + sigma * rng.standard_normal(sent.shape), scale=12)
        wrong = [int(((channel < 0) != sent).sum())]
        model = passes(partial(decode_frames, CONFIG), channel)
        for ours, theirs in zip(passes(rtl.decode, channel), model, strict=True):
            if not np.array_equal(ours, theirs):
                raise SystemExit(f"block {block}: the Verilog and the model differ")
            wrong.append(int((ours[0] != sent).sum()))
        print(f"block {block}: wrong bits", " -> ".join(map(str, wrong)))


if __name__ == "__main__":
    main()
