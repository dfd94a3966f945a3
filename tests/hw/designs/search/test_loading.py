"""The stages that bring a frame to an engine, each alone."""

from dataclasses import replace
from itertools import chain

import numpy as np
import pytest
from amaranth.lib.data import StructLayout

from orbgrand.hw.designs.search.backlog import Backlog
from orbgrand.hw.designs.search.far_scanner import FarScanner
from orbgrand.hw.designs.search.layouts import CoreLayouts, feed
from orbgrand.hw.designs.search.scanner import Scanner
from orbgrand.hw.designs.search.sieve import Joiner
from orbgrand.hw.front.framing import Framing
from orbgrand.model import Config, gf2
from orbgrand.model.config import design_of
from orbgrand.model.designs.search.scan import LOAD_LATENCY, Scan
from orbgrand.model.timing import FIRST_COLUMN, queue_latency
from support import random_code
from support.stage import fields, from_clock


def parts_of(magnitudes, lanes):
    return np.resize(np.append(magnitudes, [7] * lanes), (-(-len(magnitudes) // lanes), lanes))


def scanner(design, scan):
    core = CoreLayouts(design)
    payloads = {"job": core.job, "position": core.engine.columns.ranked_position}
    kind = FarScanner if scan.afar else Scanner
    return lambda: kind(core.framing, **payloads, group=scan.group, loads_ahead=scan.loads_ahead)


def loading(frame, scan, syndrome):
    parts = parts_of(frame, scan.lanes).tolist()
    payload = {"syndrome": syndrome, "present": gf2.pack(np.isin(range(scan.skipped), frame))}
    for index, part in enumerate(parts, 1):
        job = {"jobs_valid": index == len(parts), "jobs_payload": payload}
        yield {"parts_valid": 1, "parts_payload": {"magnitudes": part}} | job
    yield {"parts_valid": 0, "jobs_valid": 0}


def ranked(frame):
    order = enumerate(np.argsort(frame, kind="stable").tolist(), 1)
    return [{"rank": rank, "magnitude": frame[i], "position": i} for rank, i in order]


@pytest.mark.parametrize(
    ("n", "lanes", "buffers", "afar"),
    [
        *((22, 4, 2, 0), (22, 4, 4, 0), (37, 4, 2, 0), (37, 4, 4, 0), (37, 4, 4, 1)),
        *((6, 1, 4, 0), (11, 2, 4, 0), (88, 16, 4, 0)),
    ],
)
@pytest.mark.sampled(3)
def test_the_scanner_names_every_position_by_magnitude_and_by_place(
    run_stage, n, lanes, buffers, afar
):
    options = {"llrs_per_beat": lanes, "llr_bits": 4, "frame_buffers": buffers}
    design = design_of(Config(random_code(n, min(7, n - 2)), metric="ml", **options))
    rng, scan = np.random.default_rng(4), design.scan
    scan = replace(scan, afar=True, loads_ahead=False) if afar else scan
    frames = [rng.integers(0, 8, n), np.full(n, 7), np.zeros(n, int), rng.choice([1, 6], n)]

    def script():
        for syndrome, frame in enumerate(frames):
            yield from loading(frame, scan, syndrome)
            for _ in range(syndrome):  # An offer that is not taken at once.
                yield {}
            while not (seen := (yield {"o_ready": 1, "ranks": n}))["o_valid"]:
                assert not seen["positions_valid"]
            assert seen["o_payload"].syndrome == syndrome
            named = {}
            # An empty value costs a clock, and a frame has at most seven.
            for clock in range(n + 7 + scan.latency):
                seen = yield {"running": 1, "o_ready": 0}
                if seen["positions_valid"]:
                    named[clock + FIRST_COLUMN] = fields(seen["positions_payload"])
            assert [*named.values()] == ranked(frame) and [*named] == scan.arrivals(sorted(frame))
            yield {"finish": 1}
            yield {"finish": 0, "running": 0}

    run_stage(scanner(design, scan), script(), only_while={"gap": "running"})


def test_the_scanner_loads_a_frame_during_a_search_and_tells_of_each_gap_up_to_its_ranks(run_stage):
    design = design_of(
        Config(random_code(37, 7), llrs_per_beat=16, llr_bits=4, metric="llr", max_weight=9)
    )
    assert design.scan.skipped == 4
    frames = np.random.default_rng(2).integers(0, 8, (8, 37)) | [[0], [1], [2], [3]] * 2
    frames[3:6] |= 4

    def script():
        yield from loading(frames[0], design.scan, 0)
        for number, frame in enumerate(frames):
            seen = yield {"o_ready": 1, "ranks": 9, "running": 0, "finish": 0}
            assert seen["o_valid"] and seen["o_payload"].syndrome == number
            following = chain([{}], loading(frames[(number + 1) % 8], design.scan, number + 1))
            named, gaps = {}, []
            for clock in range(20):
                state = {"running": 1, "o_ready": 0, "finish": clock == 19}
                seen = yield state | next(following, {})
                gaps += [clock] * seen["gap"]
                if seen["positions_valid"]:
                    named[clock + FIRST_COLUMN] = fields(seen["positions_payload"])
            assert [*named.values()] == ranked(frame)[:9]
            assert [*named] == design.arrivals(sorted(frame))[:9]
            clocks = range(max(named) - FIRST_COLUMN)
            assert gaps == [each for each in clocks if each + FIRST_COLUMN not in named]

    run_stage(scanner(design, design.scan), script(), only_while={"gap": "running"})


@pytest.mark.parametrize(("n", "beats"), [(4, 2), (7, 2), (19, 2), (22, 2), (37, 4), (48, 4)])
def test_the_joiner_shows_a_part_after_each_beat_and_whole_after_its_last(run_stage, n, beats):
    framing = Framing(n=n, lanes=4, magnitude=3, slots=16)
    rng = np.random.default_rng(6)
    frames = rng.integers(0, 8, (20, n))

    def script():
        inputs = []
        for number, frame in enumerate(frames):
            for index, magnitudes in enumerate(parts_of(frame, 4).tolist()):
                while rng.random() < 0.3 * (number % 2):
                    inputs.append((False, {"magnitudes": rng.integers(0, 8, 4).tolist()}))
                inputs.append(
                    (True, {"magnitudes": magnitudes, "index": index, "slot": number % 16})
                )
        stored, whole, came, last = {}, [], False, None
        for valid, beat in [*inputs, (False, {})]:
            seen = yield {"beats_valid": valid, "beats_payload": beat}
            assert seen["parts_valid"] == came
            if came:
                part = {"index": 0} | fields(seen["parts_payload"])
                assert (part["index"], part["slot"]) == (last["index"] // beats, last["slot"])
                stored[part["index"]] = part["magnitudes"]
                if 4 * last["index"] + 4 >= n:
                    whole.append([each for part in stored.values() for each in part][:n])
            came, last = valid, beat
        assert whole == frames.tolist()

    layouts = {"word": framing.word(), "job": framing.job(3)}
    filled = {"parts_payload.magnitudes": from_clock(beats)}
    run_stage(lambda: Joiner(framing, lanes=4 * beats, **layouts), script(), only_while=filled)


def backlog(framing, inner):
    part = StructLayout({"magnitudes": inner.beat["magnitudes"].shape})
    return Backlog(
        Scan(n=inner.n, lanes=inner.lanes, loads_ahead=True, afar=False),
        part=framing.part(inner.lanes),
        job=framing.job(7),
        feeding=feed(part, inner.job(7, framing.slot)),
        slots=framing.slots,
        cores=2,
        core_slots=inner.slots,
    )


def test_the_backlog_deals_round_a_core_that_is_busy(run_stage):
    framing = Framing(n=22, lanes=32, magnitude=3, slots=8)
    inner = Framing(n=22, lanes=22, magnitude=3, slots=8)
    frames = np.random.default_rng(5).integers(0, 8, (6, 22)).tolist()

    def script():
        loaded, due = [[], []], {}
        for clock in range(60):
            slot = min(clock, 5)
            inputs = {"parts_valid": clock < 6, "i_valid": clock < 6 and clock != 2}
            inputs["parts_payload"] = {"slot": slot, "magnitudes": frames[slot]}
            inputs["i_payload"] = {"slot": slot, "syndrome": 10 + slot}
            # Core 0 never starts on its frame.
            seen = yield inputs | {"cores_1_emptied": clock % 8 == 7}
            due[clock] = seen["dealt_valid"] * seen["dealt_payload"]
            for core, each in enumerate(loaded):
                assert seen[f"cores_{core}_parts_valid"] == due.get(clock, 0) >> core & 1
                job, beat = seen[f"cores_{core}_jobs_payload"], seen[f"cores_{core}_parts_payload"]
                each += [(job.syndrome, fields(beat.magnitudes))] * seen[f"cores_{core}_jobs_valid"]
        assert loaded == [[(10 + i, frames[i]) for i in each] for each in ([0], [1, 3, 4, 5])]

    run_stage(lambda: backlog(framing, inner), script())


def test_the_backlog_sends_a_frame_in_parts_and_its_job_with_the_last(run_stage):
    framing = Framing(n=22, lanes=4, magnitude=3, slots=8)
    inner, jobs = Framing(n=22, lanes=8, magnitude=3, slots=4), [0, 1, 3, 4, 5]
    frames = np.random.default_rng(0).integers(0, 8, (6, 3, 8)).tolist()

    def script():
        dealt, parts, ends = [], [], []
        for clock in range(50):
            slot, index = divmod(min(clock, 17), 3)
            inputs = {"parts_valid": clock < 18, "i_valid": clock in np.multiply(jobs, 3) + 2}
            inputs["parts_payload"] = {"slot": slot, "index": index}
            inputs["parts_payload"]["magnitudes"] = frames[slot][index]
            inputs |= {
                "i_payload": {"slot": slot, "syndrome": 10 + slot},
                "cores_1_emptied": clock % 7 == 0,
            }
            seen = yield inputs | {"cores_0_emptied": clock % 9 == 0}
            dealt += [(clock, seen["dealt_payload"] >> 1)] * seen["dealt_valid"]
            for core in range(2):
                part, job = (seen[f"cores_{core}_{name}_payload"] for name in ("parts", "jobs"))
                if seen[f"cores_{core}_parts_valid"]:
                    parts.append((clock, core, fields(part.magnitudes)))
                ends += [(clock, core, job.syndrome)] * seen[f"cores_{core}_jobs_valid"]
        turns = list(zip(jobs, dealt, strict=True))
        assert {core for _, core in dealt} == {0, 1}
        assert parts == [(t + i, core, frames[j][i]) for j, (t, core) in turns for i in range(3)]
        assert ends == [(first + 2, core, 10 + job) for job, (first, core) in turns]

    run_stage(lambda: backlog(framing, inner), script())


def test_the_backlog_has_a_frame_ready_for_a_core_that_empties(run_stage):
    """Of six frames, the cores take two at once and the others as they empty."""
    framing = Framing(n=22, lanes=32, magnitude=3, slots=8)
    inner, emptied = Framing(n=22, lanes=22, magnitude=3, slots=8), {20: 1, 21: 0, 26: 0, 40: 1}

    def script():
        dealt = []
        for clock in range(45):
            inputs = {"i_valid": clock < 6, "i_payload": {"syndrome": clock}}
            seen = yield inputs | {f"cores_{i}_emptied": emptied.get(clock) == i for i in range(2)}
            jobs = (i for i in range(2) if seen[f"cores_{i}_jobs_valid"])
            dealt += [(clock, i, seen[f"cores_{i}_jobs_payload"].syndrome) for i in jobs]
        first = queue_latency() + 1 + LOAD_LATENCY
        turns = [(first, 0), (first + 1, 1), *((at + 2, core) for at, core in emptied.items())]
        assert dealt == [(*turn, job) for job, turn in enumerate(turns)]

    unwritten = {f"cores_{i}_parts_payload": lambda seen: False for i in range(2)}
    run_stage(lambda: backlog(framing, inner), script(), only_while=unwritten)
