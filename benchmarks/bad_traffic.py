"""A search for the traffic that gives a product decoder its longest latency."""

import numpy as np

from orbgrand.model import noisy_frames
from orbgrand.model.config import design_of
from orbgrand.model.ports.packets import marked, packet
from orbgrand.sim import RtlDecoder
from orbgrand.sim.benches.traffic import Traffic

_BLOCKS, _POOL = 48, 40
_EBN0_DB = (-100, 1, 2, 3, 9)


def worst_latency(rtl: RtlDecoder, runs: int) -> int:
    """The most clocks from a block's last beat to its last row, at the stated period or slower.

    It begins with the hardest blocks alone. Each later run changes some of the worst run's blocks
    for others, of any mode and number of passes, and now and then its period.
    """
    config, rng, pool = rtl.config, np.random.default_rng(0), []
    for mode, own in enumerate(config.modes):
        llrs = np.vstack([noisy_frames(design_of(own).block, db, _POOL)[1] for db in _EBN0_DB])
        results = rtl.in_mode(mode).decode(llrs, one_at_a_time=True)
        clocks = results.departed - results.arrived
        pool += [
            (clocks[i], marked(packet(own, llrs[i]), mode)) for i in np.unique(clocks, True)[1]
        ]
    blocks = [data for _, data in sorted(pool)]
    least = design_of(config).worst.cycles
    worst = 0, [blocks[-1]] * _BLOCKS, least
    for run in range(runs):
        _, sent, period = worst
        share = rng.choice([0.05, 0.3]) * (run > 0)
        sent = [blocks[rng.integers(len(blocks))] if rng.random() < share else x for x in sent]
        period = least + int(rng.integers(least // 30 + 2)) if run % 4 == 3 else period
        came = rtl.stream(sent, Traffic(period=period))
        if came.waited[1:].any():
            raise SystemExit(f"a block was held up at a period of {period}")
        worst = max(worst, (int((came.departed - came.arrived).max()), sent, period))
    return worst[0]
