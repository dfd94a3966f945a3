"""Triage alone, against the rule that the architecture page gives for it."""

from collections import defaultdict

import numpy as np
import pytest

from orbgrand.hw.designs.search.triage import Triage
from orbgrand.hw.front.framing import input_framing
from orbgrand.model import Config, decode, gf2, load_code
from orbgrand.model.config import design_of, rule_of
from orbgrand.model.timing import SYNDROME_LATENCY, triage_latency
from support.stage import fields

LANES = 32


def stage(config):
    """With the design's own ranks and share, so that the cases check those too."""
    design = design_of(config)
    framing, sizes = input_framing(design, slots=design.slots), design.triage._asdict()
    word = framing.word(framing.n if design.triage.share else design.triage.ranks)
    job, columns = framing.job(design.code.redundancy), config.checks.columns
    return lambda: Triage(framing, word=word, job=job, columns=columns, **sizes)


def is_certain(magnitudes, wrong, ranks, distance, share, gap):
    """Whether no rival can matter, by the error's rank or by how few positions are light. With a
    gap, a low rank counts only if any rival has two positions that are not."""
    if len(wrong) > 1:
        return False
    light = (share * magnitudes < sum(magnitudes[wrong]) + max(1, gap)).sum()
    low = rank_of(magnitudes, *wrong) <= ranks if wrong else ranks > 0
    if low and (not gap or light < distance - 2):
        return True
    return bool(share) and light < distance - share


def rank_of(magnitudes, position):
    return np.argsort(magnitudes, kind="stable").tolist().index(position) + 1


def frames_of(n, distance, rng):
    """Magnitudes and wrong positions: a lone error at each rank, then among a few light ones,
    and then a lone error or none behind each number of zeros."""
    for rank in range(n):
        magnitudes = rng.integers(0, rng.choice([3, 32]), n)
        yield magnitudes, [int(np.argsort(magnitudes, kind="stable")[rank])]
    for errors in [1, 1, 1, 0, 0, 2] * 15:
        own, order = int(rng.integers(4, 24)), rng.permutation(n).tolist()
        magnitudes = rng.integers(own // 2 + 3, 32, n)
        light = order[errors:][: rng.integers(distance)]
        edge = own * (errors > 0) // rng.choice([2, 4])
        magnitudes[light] = edge + rng.integers(0, 3, len(light))
        magnitudes[order[:errors]] = own
        yield magnitudes, order[: errors * (errors < 2 or distance > 3)]
    for zeros, errors in np.ndindex(distance + 1, 2):
        magnitudes, order = np.full(n, 20), rng.permutation(n).tolist()
        magnitudes[order[: zeros + 1]] = [2] + [0] * zeros
        yield magnitudes, order[:errors]


LOGISTIC, TIES = {"metric": "logistic"}, {"metric": "ml", "min_gap": 0}
# The code, its distance and the options; then the rank and the share that settle.
CASES = {
    "logistic": ("ebch:32,26", 4, LOGISTIC, 6, 0),
    "two beats": ("ebch:64,51", 6, LOGISTIC, 15, 0),
    "a low limit": ("ebch:32,21", 6, {"max_weight": 9}, 9, 0),
    "llr": ("bch:31,21", 5, {"metric": "llr"}, 4, 0),
    "ml": ("ebch:32,21", 6, TIES, 5, 2),
    "ml at distance 7": ("bch:31,16", 7, TIES, 6, 4),
    "a gap of 1": ("ebch:32,21", 6, {}, 5, 2),
    "a gap of 1 at distance 3": ("hamming:15,11", 3, {}, 2, 2),
    "a gap of 1 at distance 7": ("bch:31,16", 7, {}, 6, 4),
    "a reach below the rank": ("bch:31,16", 7, {"false_accept": 2**-11}, 6, 4),
    "a reach above the rank": ("ebch:32,21", 6, TIES | {"false_accept": 2**-6}, 5, 2),
    "ml with a gap": ("ebch:32,21", 6, {"metric": "ml", "min_gap": 3}, 0, 2),
    "ml without guesses": ("ebch:32,21", 6, TIES | {"guess_size": 0}, 5, 0),
    "no flips": ("ebch:32,21", 6, TIES | {"max_flips": 0}, 0, 0),
    "distance 2": ("crc:20,17,poly=0x3", 2, LOGISTIC, 0, 0),
}
# The highest rank at which their guards pass a lone error.
REACH = {"a reach below the rank": 4, "a reach above the rank": 6}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.sampled(9)
def test_it_settles_the_certain_frames_and_passes_the_others_on(run_stage, case):
    spec, distance, options, ranks, share = CASES[case]
    config, rng = Config(load_code(spec), llrs_per_beat=LANES, **options), np.random.default_rng(0)
    code, gap = config.code, rule_of(config).gap
    latency = triage_latency(code.n) if ranks or share else 1
    inputs, expected, parts, kinds, clock = defaultdict(dict), {}, {}, set(), 0

    for slot, (magnitudes, wrong) in enumerate(frames_of(code.n, distance, rng)):
        sent = gf2.pack(code.encode(rng.integers(0, 2, code.k)))
        hard = sent ^ sum(1 << position for position in wrong)
        padded = np.pad(magnitudes, (0, -code.n % LANES), constant_values=31)
        for index, beat in enumerate(padded.reshape(-1, LANES).tolist()):
            clock += 1 + (rng.random() < 0.2)
            given = {"beats_valid": 1, "beats_payload": {"magnitudes": beat, "slot": slot}}
            given["beats_payload"]["last"] = index == (code.n - 1) // LANES
            inputs[clock] |= given
        came, searched = clock + SYNDROME_LATENCY, bool(wrong or gap)
        word = {"hard": hard, "misframed": 0, "muted": 0, "searched": searched, "weight": 0}
        job = {"syndrome": gf2.combine(config.checks.columns, hard), "slot": slot}
        inputs[came] |= {"jobs_valid": searched, "jobs_payload": job}
        inputs[came + latency] |= {"words_valid": 1, "words_payload": word}
        parts[came + 1] = {"magnitudes": magnitudes.tolist(), "slot": slot}

        certain = searched and is_certain(magnitudes, wrong, ranks, distance, share, gap)
        rank = rank_of(magnitudes, *wrong) if certain and wrong else 0
        if rank > REACH.get(case, code.n):
            kinds.add("out of reach")
        elif certain:
            word = word | {"hard": sent, "searched": False, "weight": rank}
            kinds.add("by rank" if 0 < rank <= ranks else "by share" if wrong else "clean")
            if magnitudes.all():  # An LLR of 0 has no sign.
                result = decode(config, np.where(gf2.unpack(hard, code.n), -1, 1) * magnitudes)
                assert (result.found, gf2.pack(result.word), result.weight) == (True, sent, rank)
        expected[came + latency] = word, job if word["searched"] else None

    wanted = {"by rank": ranks, "by share": share and REACH.get(case, code.n) > ranks, "clean": gap}
    wanted["out of reach"] = case in REACH
    assert kinds == {kind for kind, possible in wanted.items() if possible}

    def script():
        idle = {"beats_valid": 0, "words_valid": 0, "jobs_valid": 0}
        for clock in range(max(expected) + 3):
            seen = yield idle | inputs.get(clock, {})
            part, word, job = (
                fields(seen[f"{name}_payload"]) if seen[f"{name}_valid"] else None
                for name in ("parts", "settled_words", "hard_jobs")
            )
            assert part == parts.get(clock)
            assert (word and {"weight": 0} | word, job) == expected.get(clock, (None, None))

    run_stage(stage(config), script())
