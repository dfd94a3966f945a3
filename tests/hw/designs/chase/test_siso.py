"""The soft-in, soft-out decoder alone, at several widths."""

import numpy as np
import pytest

from orbgrand.hw.back.extrinsic import as_byte
from orbgrand.hw.designs.chase.siso import Siso
from orbgrand.model import Config, decode_plain, gf2, load_code, noisy_frames
from orbgrand.model.config import rule_of
from orbgrand.model.designs.chase.pipeline import PipelineSizes

OPTIONS = {"soft_output": True, "suspects": 3, "list_size": 3}


def beats_of(llrs, sizes, code):
    spare = sizes.beats * sizes.lanes - len(llrs)
    for part in np.pad(llrs, (0, spare), constant_values=31).reshape(-1, sizes.lanes):
        yield {"magnitudes": abs(part).tolist(), "signs": gf2.pack(part < 0), "code": code}


@pytest.mark.parametrize(
    ("specs", "lanes"),
    [
        *((["ebch:16,11"], lanes) for lanes in (16, 4, 1)),
        (["hamming:15,11,shorten=2"], 8),
        (["ebch:16,11", "ebch:8,4"], 16),
        (["ebch:8,4", "spc:4,3", "ebch:16,11,shorten=3"], 4),
    ],
    ids=str,
)
@pytest.mark.sampled(6)
def test_it_gives_each_frame_s_extrinsic_llrs_a_fixed_time_after_it(run_stage, specs, lanes):
    configs, rng = [Config(load_code(each), **OPTIONS) for each in specs], np.random.default_rng(0)
    sizes = PipelineSizes(tuple(map(rule_of, configs)), lanes)
    frames = [
        (code, noisy_frames(configs[code].code, 1, 1, seed=seed)[1][0])
        for seed, code in enumerate(rng.integers(len(specs), size=24).tolist())
    ]

    def script():
        inputs, due = [], []
        for number, (code, llrs) in enumerate(frames):
            for beat in beats_of(llrs, sizes, code):
                while number % 8 > 3 and rng.random() < 0.4:
                    inputs.append({"i_valid": 0})
                inputs.append({"i_valid": 1, "i_payload": beat})
            due.append(len(inputs) - 1 + sizes.soft_latency)
        came = {}
        for given in inputs + [{"i_valid": 0}] * (sizes.soft_latency + sizes.beats):
            if (seen := (yield given))["o_valid"]:
                came[seen["clock"]] = (
                    seen["o_payload"].data.to_bytes(lanes, "little"),
                    seen["found"],
                )
        assert [*came] == [first + beat for first in due for beat in range(sizes.beats)]
        for first, (code, llrs) in zip(due, frames, strict=True):
            plain = decode_plain(configs[code], llrs)
            data = b"".join(came[first + beat][0] for beat in range(sizes.beats))
            assert data[: len(llrs)] == plain.extrinsic.tobytes() and came[first][1] == plain.found

    def begins(seen):
        return seen["o_valid"] and sizes.beats == 1

    run_stage(lambda: Siso(sizes, form=as_byte, bits=8), script(), only_while={"found": begins})
