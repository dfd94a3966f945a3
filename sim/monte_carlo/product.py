"""The experiment that sends blocks of a product code."""

from typing import Any

import numpy as np

from ...model.channel import noise_sigma
from ...model.codes.code import Code
from ...model.config import Config
from ...model.quantiser import product_level
from ..bulk import decode_frames
from ..kernels.steps import Array
from ..product import as_product
from .batched import Batched
from .experiment import Row, fingerprint


class ProductExperiment(Batched):
    """Blocks whose rows and columns are codewords. Here a frame is a block."""

    counters = ("block_errors", "bit_errors", "half_iterations", "misconverged", "judged")

    def __init__(
        self,
        config: Config,
        *,
        iterations: int | None,
        seed: int,
        full_scale: float | None,
        channel: str = "awgn",
        column_code: Code | None = None,
    ) -> None:
        blocks, frames = as_product(config, column_code, iterations)
        config, self._blocks = frames.parts(blocks)[0], blocks
        self._iterations = frames.most_iterations
        self._product = product = frames.code
        if full_scale is None:
            full_scale = config.max_magnitude / product_level(config.llr_bits)
        super().__init__(
            [config], seed=seed, full_scale=full_scale, channel=channel, symbols=product.n
        )
        self._level = config.max_magnitude / full_scale

    @property
    def settings(self) -> dict[str, Any]:
        settings = {"product_iterations": self._iterations, **super().settings}
        columns = fingerprint(self._product.columns)
        return settings | ({"column_code": columns} if columns != settings["code"] else {})

    def send(self, ebn0_db: float, rng: np.random.Generator, share: slice) -> tuple[Array, Array]:
        """A share of a batch's blocks, and their quantised LLRs."""
        product, columns = self._product, self._product.columns
        messages = rng.integers(0, 2, (self.batch_frames, product.k), dtype=np.uint8)
        sent = product.encode(messages[: share.stop])
        received = rng.standard_normal(sent.shape)
        sigma = noise_sigma(product.rows, ebn0_db) * (columns.n / columns.k) ** 0.5
        received *= sigma
        received += 1 - 2 * sent.view(np.int8)
        received = self.channel.through(sent, received, sigma, rng)
        return sent[share], self._quantise(received[share], self._level).astype(np.int8)

    def _count(
        self, ebn0_db: float, rng: np.random.Generator, share: slice
    ) -> list[dict[str, int]]:
        sent, llrs = self.send(ebn0_db, rng, share)
        done = decode_frames(self._blocks, llrs)
        words, halves = done.words, done.weights
        wrong = (words != sent).any(axis=1)
        bits = self._product.message(words[wrong]) != self._product.message(sent[wrong])
        counts = wrong.sum(), bits.sum(), halves.sum(), done.found[wrong].sum(), len(sent)
        return [dict(zip(self.counters, counts, strict=True))]

    def _figures(self, config: Config, frames: int, counts: dict[str, int]) -> Row:
        judged = counts["judged"]
        return {
            "ber": counts["bit_errors"] / (frames * self._product.k),
            "undetected_rate": counts["misconverged"] / judged if judged else None,
            "mean_iterations": counts["half_iterations"] / (2 * frames),
            "column_code": self._product.columns.name,
        }
