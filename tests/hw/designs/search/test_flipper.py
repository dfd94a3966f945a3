"""The flipper alone: with ranks for keys, and with pivots and a guard."""

import numpy as np
import pytest
from amaranth.lib.data import ArrayLayout, StructLayout

from orbgrand.hw.back.layouts import result_layouts
from orbgrand.hw.designs.search.flipper import Flipper
from orbgrand.hw.tables.layouts import guard_layout
from orbgrand.model import gf2
from orbgrand.model.timing import FLIP_LATENCY, GUARD_TURNS
from support.stage import stream_through


def flipper(banks=4):
    layouts = result_layouts(
        n=20, pattern={"pattern": 20, "guess": ArrayLayout(0, 0)}, weight=6, slot=2, count=0
    )
    note = StructLayout({"key": 5, "position": 5, "rank": 0})
    return Flipper(layouts, note=note, keys=range(1, 21), banks=banks, longest=20, max_flips=None)


def test_the_flipper_turns_ranks_into_positions(run_stage):
    rng = np.random.default_rng(1)
    orders = [rng.permutation(20).tolist() for _ in range(4)]
    results = [
        {"pattern": gf2.pack(rng.random(20) < 0.1), "found": i % 5 > 0, "slot": i % 4, "weight": i}
        for i in range(30)
    ]

    def script():
        for slot, order in enumerate(orders):
            for rank, position in enumerate(order, 1):
                ranked = {"key": rank, "position": position}
                yield {"notes_valid": 1, "notes_payload": ranked, "slot": slot}
        outputs = []
        yield from stream_through(rng, results, {"notes_valid": 0}, outputs)
        for result, output in zip(results, outputs, strict=True):
            flips = sum(1 << orders[result["slot"]][i] for i in gf2.support(result["pattern"]))
            assert (output["flips"], output["weight"]) == (
                flips * result["found"],
                result["weight"],
            )
        for result in results:  # One at a time, and with a ready sink.
            busy = 2 + result["pattern"].bit_count() * result["found"]
            for clock in range(busy + FLIP_LATENCY + 1):
                seen = yield {"i_valid": clock == 0, "i_payload": result, "o_ready": 1}
                assert seen["i_ready"] == (not 0 < clock < busy)
                assert seen["o_valid"] == (clock == busy + FLIP_LATENCY)

    run_stage(flipper, script())


def test_two_banks_suffice_if_a_search_starts_when_the_result_before_it_is_taken(run_stage):
    """Each search writes its notes at once, and the sink stalls for long."""
    rng = np.random.default_rng(2)
    positions = rng.integers(20, size=80).tolist()

    def script():
        flips, frame, noted, ready = [], 0, False, True
        while len(flips) < 70:
            ready ^= rng.random() < 0.3
            inputs = {"notes_valid": not noted, "slot": frame % 4, "o_ready": ready}
            inputs["notes_payload"] = {"key": 1, "position": positions[frame]}
            result = {"pattern": 1, "found": 1, "slot": frame % 4}
            seen = yield inputs | {"i_valid": noted, "i_payload": result}
            taken = noted and seen["i_ready"]
            frame, noted = frame + taken, not taken
            flips += [seen["o_payload"].flips] * (seen["o_valid"] and ready)
        assert flips == [1 << position for position in positions[:70]]

    run_stage(lambda: flipper(banks=2), script())


@pytest.mark.parametrize("max_flips", [None, 3])
def test_a_winner_needs_few_flips_or_a_low_weight_to_pass_its_guard(run_stage, max_flips):
    """Each result brings its own guard, whose limits are at the winner's sums or beside them."""
    rng, spot = np.random.default_rng(3), StructLayout({"position": 5, "rank": 5})
    cases, kinds = [], set()
    # The spots of four pivots, and then of a guess's two places.
    positions, ranks = rng.permutation(20).tolist(), (1, 2, 3, 5, 17, 8)
    spots = [{"position": positions[i], "rank": rank} for i, rank in enumerate(ranks)]
    for i in range(120):
        pattern, found = int(rng.integers(64) & rng.integers(64)), i % 9 > 0
        flipped = [spots[place] for place in gf2.support(pattern)]
        count, weight = len(flipped), sum(each["rank"] for each in flipped)
        few, light = (max(0, each + int(rng.choice([-1, -1, 0, 1]))) for each in (count, weight))
        result = {"pattern": pattern, "guess": spots[4:], "found": found}
        found &= (count <= few or weight <= light) and count <= (max_flips or 6)
        kinds.add((count <= few, weight <= light))
        flips = sum(1 << each["position"] for each in flipped) * found
        cases.append((result | {"guard": {"flips": few, "weight": light}}, found, flips, weight))
    assert len(kinds) == 4

    def script():
        for row, each in enumerate(spots[:4]):
            yield {"notes_valid": 1, "notes_payload": {"key": row, **each}}
        outputs = []
        yield from stream_through(rng, [case[0] for case in cases], {"notes_valid": 0}, outputs)
        for (_, found, flips, weight), output in zip(cases, outputs, strict=True):
            assert (output["found"], output["flips"]) == (found, flips)
            assert not found or output["weight"] == weight
        for result, *_ in cases[:12]:  # One at a time, and with a ready sink.
            busy = 2 + (result["pattern"].bit_count() + GUARD_TURNS) * result["found"]
            for clock in range(busy + FLIP_LATENCY + 1):
                seen = yield {"i_valid": clock == 0, "i_payload": result, "o_ready": 1}
                assert seen["i_ready"] == (not 0 < clock < busy)
                assert seen["o_valid"] == (clock == busy + FLIP_LATENCY)

    def guarded():
        sizes = {"n": 20, "weight": 6, "slot": 1, "count": 0, "guard": guard_layout(3, 6)}
        layouts = result_layouts(pattern={"pattern": 6, "guess": ArrayLayout(spot, 2)}, **sizes)
        note = StructLayout({"key": 2, **spot.members})
        return Flipper(layouts, note=note, keys=range(4), banks=2, longest=6, max_flips=max_flips)

    run_stage(guarded, script())
