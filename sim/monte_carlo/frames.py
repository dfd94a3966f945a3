"""The experiment that sends single codewords."""

from collections.abc import Sequence

import numpy as np

from ...model import gf2
from ...model.channel import noise_sigma
from ...model.config import Config, amended, rule_of
from ...model.errors import InputError
from ...model.quantiser import channel_scale
from ..kernels import kernel_of
from ..kernels.channel import transmit
from ..kernels.steps import Array
from .batched import Batched
from .experiment import Row


class FrameExperiment(Batched):
    """Configurations that differ in their constraints or their metric, on the same frames.

    ``likelier`` counts wrong codewords that the unquantised channel favours over the one sent, of
    ``judged`` frames. A maximum-likelihood decoder would lose those too.
    """

    counters = (
        *("block_errors", "bit_errors", "abandoned", "undetected", "likelier", "judged"),
        *("queries", "abandoned_queries"),
    )

    def __init__(
        self,
        configs: Sequence[Config],
        *,
        seed: int,
        full_scale: float | None,
        channel: str = "awgn",
    ) -> None:
        limits = {rule_of(each).charge for each in configs} - {None}
        if len({(each.code, each.llr_bits) for each in configs}) != 1 or len(limits) > 1:
            raise InputError("simulate takes configurations with one code, limit and LLR width")
        if full_scale is None:
            if any(each.min_gap for each in configs):
                raise InputError("--min-gap counts in the quantiser's steps: leave out --ideal")
            configs = [amended(each, min_gap=0) if rule_of(each).gap else each for each in configs]
        code = configs[0].code
        super().__init__(configs, seed=seed, full_scale=full_scale, channel=channel, symbols=code.n)
        rows = np.vstack([code.generator, gf2.unpack(code.offset, code.n)])
        packed = np.packbits(np.pad(rows, [(0, 0), (0, -code.n % 64)]), axis=1, bitorder="little")
        self._generator = np.ascontiguousarray(packed).view("<u8")
        alike: dict[object, list[int]] = {}
        for i, config in enumerate(configs):
            alike.setdefault(rule_of(config).result_key, []).append(i)
        self._decoders = [
            (group, kernel_of([configs[i] for i in group])) for group in alike.values()
        ]

    def send(self, ebn0_db: float, rng: np.random.Generator, share: slice) -> tuple[Array, Array]:
        """A share of a batch's words, and what the channel makes of them."""
        code = self.configs[0].code
        sent = np.empty((share.stop, code.n), dtype=np.uint8)
        sigma = noise_sigma(code, ebn0_db)
        received = transmit(rng, self._generator, sigma, sent)
        return sent[share], self.channel.through(sent, received, sigma, rng)[share]

    def _count(
        self, ebn0_db: float, rng: np.random.Generator, share: slice
    ) -> list[dict[str, int]]:
        code, bits = self.configs[0].code, self.configs[0].llr_bits
        sent, received = self.send(ebn0_db, rng, share)
        llrs = received
        if self.full_scale is not None:
            scale = channel_scale(bits, noise_sigma(code, ebn0_db), self.full_scale)
            llrs = self._quantise(received, scale)
        counts, judges = {}, not self.channel.couples_bits
        for group, decoder in self._decoders:
            words, weights, queries, _ = decoder.decode(llrs)
            wrong, found = (words != sent).any(axis=1), weights >= 0
            ours, theirs = words[wrong], sent[wrong]
            advantage = (received[wrong] * (theirs - ours.astype(np.float64))).sum(axis=1)
            shared = {
                "block_errors": wrong.sum(),
                "bit_errors": (code.message(ours) != code.message(theirs)).sum(),
                "abandoned": (~found).sum(),
                "undetected": (wrong & found).sum(),
                "likelier": ((advantage > 0) & found[wrong]).sum() * judges,
                "judged": len(sent) * judges,
            }
            for i, own in zip(group, queries.T, strict=True):
                counts[i] = shared | {"queries": own.sum(), "abandoned_queries": own[~found].sum()}
        return [counts[i] for i in sorted(counts)]

    def _figures(self, config: Config, frames: int, counts: dict[str, int]) -> Row:
        charged = None
        if charge := rule_of(config).charge:
            spared = counts["abandoned"] * charge - counts["abandoned_queries"]
            charged = (counts["queries"] + spared) / frames
        return {
            "ber": counts["bit_errors"] / (frames * config.code.k),
            "abandoned_rate": counts["abandoned"] / frames,
            "undetected_rate": counts["undetected"] / frames,
            "mean_queries": counts["queries"] / frames,
            "mean_queries_charged": charged,
            "ml_bound": counts["likelier"] / counts["judged"] if counts["judged"] else None,
        }
