"""The experiment that sends blocks of a product code."""

from typing import Any

import numpy as np

from ...model.channel import PRODUCT_LEVEL, noise_sigma, through
from ...model.config import Config
from ...model.errors import InputError, check_range
from ..compiled.decoder import CompiledDecoder
from ..compiled.product import decode_blocks
from ..compiled.steps import Array
from .experiment import Experiment, Row


class ProductExperiment(Experiment):
    """Blocks of n × n bits whose rows and columns are codewords. Here a frame is a block."""

    counters = ("block_errors", "bit_errors", "half_iterations")

    def __init__(
        self,
        config: Config,
        *,
        iterations: int,
        seed: int,
        full_scale: float | None,
        channel: str = "awgn",
    ) -> None:
        if not config.soft_output:
            raise InputError("a product code is decoded from soft output: set soft_output")
        if config.checks.target:
            raise InputError("--product needs a linear code: leave out init= and xorout=")
        if full_scale is None:
            full_scale = config.max_magnitude / (PRODUCT_LEVEL * 2.0 ** (config.llr_bits - 6))
        super().__init__(
            [config], seed=seed, full_scale=full_scale, channel=channel, symbols=config.code.n**2
        )
        self._iterations = check_range("the number of iterations", iterations, 1, 1000)
        self._level, self._decoder = config.max_magnitude / full_scale, CompiledDecoder([config])

    @property
    def settings(self) -> dict[str, Any]:
        return {"product_iterations": self._iterations, **super().settings}

    def _both_ways(self, step: Any, blocks: Array) -> Array:
        return step(step(blocks).swapaxes(1, 2)).swapaxes(1, 2)

    def send(self, ebn0_db: float, rng: np.random.Generator, share: slice) -> tuple[Array, Array]:
        """A share of a batch's blocks, and their quantised LLRs."""
        code = self.configs[0].code
        messages = rng.integers(0, 2, (self.batch_frames, code.k, code.k), dtype=np.uint8)
        sent = self._both_ways(code.encode, messages[: share.stop])
        sigma = noise_sigma(code, ebn0_db) * (code.n / code.k) ** 0.5  # The rate counts twice.
        received = rng.standard_normal(sent.shape)
        received *= sigma
        received += 1 - 2 * sent.view(np.int8)
        received = through(self.channel, sent, received, rng)
        return sent[share], self._quantise(received[share], self._level).astype(np.int8)

    def decode(self, llrs: Array) -> tuple[Array, Array]:
        """Each block's word, and the half-iterations that it took."""
        decoder, top = self._decoder, self.configs[0].max_magnitude
        blocks = np.ascontiguousarray(llrs)
        return decode_blocks(blocks, decoder.columns[0], decoder.rule, top, self._iterations)

    def _count(
        self, ebn0_db: float, rng: np.random.Generator, share: slice
    ) -> list[dict[str, int]]:
        sent, llrs = self.send(ebn0_db, rng, share)
        words, halves = self.decode(llrs)
        wrong, message = (words != sent).any(axis=(1, 2)), self.configs[0].code.message
        bits = self._both_ways(message, words[wrong]) != self._both_ways(message, sent[wrong])
        return [dict(zip(self.counters, (wrong.sum(), bits.sum(), halves.sum()), strict=True))]

    def _figures(self, config: Config, frames: int, counts: dict[str, int]) -> Row:
        return {
            "ber": counts["bit_errors"] / (frames * config.code.k**2),
            "mean_iterations": counts["half_iterations"] / (2 * frames),
        }
