"""The count of a frame's zeros, alone."""

import numpy as np
import pytest

from orbgrand.hw.front.framing import Framing
from orbgrand.hw.front.zeros import ZEROS_LATENCY, ZeroCounter


@pytest.mark.parametrize(
    ("n", "lanes", "limit"),
    [
        *((22, 4, limit) for limit in (None, 0, 1, 2, 4, 7)),
        *[(9, 1, 3), (37, 16, 2), (7, 8, 5), (20, 32, 1), (70, 32, 1)],
    ],
)
@pytest.mark.sampled(3)
def test_it_tells_a_muted_frame_and_one_with_many_zeros(run_stage, n, lanes, limit):
    framing, rng = Framing(n=n, lanes=lanes, magnitude=3), np.random.default_rng(0)
    # Each count follows every other, so that nothing may be left over from a frame.
    counts = sorted({0, n - 1, n, *(max(0, (limit or 1) + i) for i in (-1, 0, 1))})
    counts = [each for first in counts for second in counts for each in (first, second)]
    inputs, expected = [], {}
    for zeros in counts:
        magnitudes = rng.permutation(rng.choice([1, 2, 4, 7], n) * (np.arange(n) >= zeros))
        padded = np.pad(magnitudes, (0, -n % lanes), constant_values=7).reshape(-1, lanes)
        for index, row in enumerate(padded.tolist()):
            while rng.random() < 0.15:
                idle = {"magnitudes": [int(rng.choice([0, 7]))] * lanes}
                inputs.append({"i_valid": 0, "i_payload": idle})
            spare = sum(1 << lane for lane in range(lanes) if index * lanes + lane >= n)
            beat = {"magnitudes": row, "index": index, "spare": spare}
            inputs.append({"i_valid": 1, "i_payload": beat})
        many = limit is not None and zeros >= limit
        expected[len(inputs) - 1 + ZEROS_LATENCY] = (zeros == n, many)

    def script():
        for clock, each in enumerate(inputs + [{"i_valid": 0}] * ZEROS_LATENCY):
            seen = yield each
            assert clock not in expected or (seen["muted"], seen["many"]) == expected[clock]

    only_while = {"muted many": lambda seen: seen["clock"] in expected}
    run_stage(lambda: ZeroCounter(framing.beat, limit=limit), script(), only_while=only_while)
