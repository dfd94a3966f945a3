"""The stages of the ml engine, each alone."""

from itertools import combinations

import numpy as np
import pytest

from orbgrand.hw.designs.search.layouts import CoreLayouts
from orbgrand.hw.engines.ml.bounds import RivalBounds, Ties
from orbgrand.hw.engines.ml.enumerator import Enumerator
from orbgrand.hw.engines.ml.guard_stop import GuardStop
from orbgrand.hw.engines.ml.indexer import Indexer
from orbgrand.hw.engines.ml.links import indexer_layout
from orbgrand.hw.engines.ml.metric_unit import MetricUnit
from orbgrand.hw.engines.ml.minimum import Minimum
from orbgrand.hw.engines.ml.screen import Screen
from orbgrand.hw.engines.ml.termination import Termination
from orbgrand.model import Config, gf2, load_code
from orbgrand.model.config import design_of
from orbgrand.model.engines.ml.sizes import FETCH_LATENCY, SCREEN_LATENCY
from orbgrand.model.rules.guard import Guard
from support import random_code
from support.stage import fields, from_clock, held

N, P, THRESHOLD, PAIR_THRESHOLD, TOP = 20, 5, 17, 14, 31
CODE = random_code(N, P)
ROOMY = {"guess_size": 5, "checkers": 3, "min_gap": 3}
# Clocks from a step to its verdict, and from there to its candidate.
FETCH, WEIGH = FETCH_LATENCY, design_of(Config(CODE, metric="ml")).engine.weigh_latency


def stage(build, code=CODE, **options):
    """With ``hold``, the reset that all but the minimum get between searches."""
    core = CoreLayouts(design_of(Config(code, metric="ml", **options))).engine
    return lambda: held(build(core, core.sizes))


def enumerator(core, design):
    return Enumerator(step=core.step, verdict=core.verdict)


def minimum(core, design):
    return Minimum(
        candidate=core.candidate, bounds=core.bounds, checkers=design.checkers, gap=design.rule.gap
    )


def bounds(core, design):
    return RivalBounds(column=core.columns.ranked_column, bounds=core.bounds)


def ties(core, design):
    return Ties(
        column=core.columns.ranked_column, spare=design.distance - 2, strict=design.rule.gap > 0
    )


def guard_stop(core, design):
    layouts = {"column": core.columns.eliminated, "guard": core.columns.guard}
    keeping, clocks = design.result_latency - design.weigh_latency, design.refusal_latency
    return GuardStop(candidate=core.candidate, keeping=keeping, clocks=clocks, **layouts)


def indexer(core, design):
    return Indexer(core.columns, note=core.note, index=core.index, guesses=True)


def metric_unit(core, design):
    layouts = {"step": core.step, "verdict": core.verdict, "candidate": core.candidate}
    sizes = {"names": design.most_free, "light": design.light_rows, "clocks": design.weigh_latency}
    return MetricUnit(core.columns, threshold=core.threshold, **layouts, **sizes)


def termination(core, design):
    return Termination(
        step=core.step,
        indexer=indexer_layout(index=core.index, magnitude=core.columns.magnitude),
        threshold=core.threshold,
        places=design.guess_places,
        weighing=design.result_latency - 1,
    )


@pytest.mark.parametrize("strict", [0, 1])
def test_the_enumerator_names_every_guess_below_the_threshold_once_and_in_order_and_few_others(
    run_stage, strict
):
    magnitudes = dict(enumerate([1, 2, 2, 3, 4, 4, 6, 7, 7, 9, 12, 13, 15, 16, 20]))

    def own(guess):
        return sum(magnitudes[name] for name in guess)

    def is_light(guess):
        return own(guess) < (PAIR_THRESHOLD if len(guess) == 2 else THRESHOLD) + strict

    def script():
        verdicts, named, prefix = [{"verdict": {}}] * FETCH, [], []
        while True:
            inputs = {"known": 15, "solved": 1, "larger": len(named) > 13}
            step = fields((yield inputs | verdicts.pop(0))["o"])
            if step["final"]:
                break
            if step["extends"]:
                prefix = [*prefix * (not step["restarts"]), step["names"][0]]
            guesses = [(*prefix, step["names"][i]) for i in range(step["valid"].bit_length())]
            verdict = {"opens": step["opens"], "valid": bool(guesses), "name": step["names"][0]}
            verdicts.append({"verdict": verdict | {"heavy": not all(map(is_light, guesses[:1]))}})
            named += guesses
        every = (each for size in range(1, 6) for each in combinations(magnitudes, size))
        light = [*filter(is_light, every)]
        assert [*filter(is_light, named)] == light
        assert len(set(named)) == len(named) < 3 * len(light)

    run_stage(stage(enumerator, **ROOMY), script())


@pytest.mark.parametrize("gap", [0, 1, 3])
def test_the_minimum_takes_the_earliest_of_the_least_and_notices_a_close_rival(run_stage, gap):
    rng = np.random.default_rng(0)

    def script():
        for _ in range(60):
            yield {"start": 1, "running": 0}
            hits = []
            for clock in range(6):
                inputs = {"start": 0, "running": 1}
                for i in range(3):
                    hit, metric = clock < 2 and rng.random() < 0.7, int(rng.integers(12))
                    inputs[f"i_{i}"] = {"hit": hit, "metric": metric, "pattern": 3 * clock + i}
                    hits += [(metric, 3 * clock + i)] * hit
                seen = yield inputs
            best, *rivals = sorted(hits)
            contested = bool(rivals) and rivals[0][0] < best[0] + gap
            assert (seen["o"].metric, seen["o"].pattern, seen["o"].contested) == (*best, contested)
            # A gap of 1 takes no adder: the threshold is strict instead.
            threshold, slack = seen["threshold"], gap * (not contested)
            assert (threshold.metric + threshold.strict, threshold.strict) == (
                best[0] + slack,
                slack == 1,
            )

    # It is emptied on clock 0, and with a gap above 1 the threshold follows a clock after the rest.
    emptied = {"o threshold.set threshold.strict": from_clock(1), "threshold.metric": from_clock(2)}
    only_while = emptied | {
        "o.light o.size o.pattern o.guess": "o.hit",
        "threshold.magnitude threshold.pair": "threshold.set",
    }
    run_stage(stage(minimum, **ROOMY | {"min_gap": gap}), script(), only_while=only_while)


@pytest.mark.parametrize(
    ("spec", "distance"), [("hamming:7,4", 3), ("ebch:16,7", 6), ("rm:1,4", 8)]
)
def test_a_bound_is_the_sum_of_the_lightest_ranks_that_have_come(run_stage, spec, distance):
    rng = np.random.default_rng(1)

    def script():
        for lightest in (TOP, 0, 0, 20):
            came, coming = [], sorted(rng.integers(lightest, TOP + 1, 10).tolist())
            while coming:
                valid = rng.random() < 0.7
                column = {"magnitude": coming[0] if valid else int(rng.integers(TOP))}
                seen = yield {"hold": 0, "i_valid": valid, "i_payload": column}
                sums = [sum(came[: distance - size - 1]) for size in range(distance - 1)]
                assert fields(seen["o"]) == sums
                came += [coming.pop(0)] if valid else []
            yield {"hold": 1}

    run_stage(stage(bounds, load_code(spec)), script())


@pytest.mark.parametrize("programmable", [False, True])
def test_the_indexer_names_the_pivots_and_knows_the_lightest_free_ones(run_stage, programmable):
    rng = np.random.default_rng(2)

    def columns():
        """A frame's, with ``None`` for a gap. A loaded code may lack the last ranks."""
        present = int(rng.integers(P + 1, N)) if programmable else N
        pivots = dict(zip(rng.permutation(min(present, 8)).tolist(), range(P), strict=False))
        for i, magnitude in enumerate(sorted(rng.integers(0, TOP + 1, N).tolist())):
            yield from [None] * (rng.choice([0, 0, 1, 2]) if i else 2)
            role = {"row": 1 << pivots[i]} if i in pivots else {"free": 1}
            column = {"rank": i + 1, "magnitude": magnitude, "position": int(rng.integers(N))}
            yield column | (role if i < present else {"absent": 1})
        yield from [None] * 4

    def script():
        for _ in range(8):
            came, free, since_last = [], [], 0
            for column in columns():
                idle = {"rank": N, "magnitude": int(rng.integers(TOP))}
                inputs = {"hold": 0, "ranks": N, "i_valid": bool(column)}
                seen = yield inputs | {"i_payload": column or idle}
                since_last += len(came) == N
                assert seen["o"].complete == (since_last >= 2)
                assert (seen["o"].known, seen["o"].has_pair) == (len(free), len(free) > 1)
                assert not came or seen["o"].floor == (free or came[-1:])[0]
                assert len(free) < 2 or seen["o"].pair == sum(free[:2])
                assert seen["notes_valid"] == bool(column and "row" in column)
                if seen["notes_valid"]:
                    row = column["row"].bit_length() - 1
                    place = {key: column[key] for key in ("rank", "position")}
                    assert fields(seen["notes_payload"]) == {"key": row, **place}
                if column:
                    came.append(column["magnitude"])
                    free += came[-1:] * ("free" in column)
            yield {"hold": 1}

    only_while = {"o.floor": from_clock(3), "o.pair": "o.has_pair"}  # After the first column.
    run_stage(stage(indexer, programmable=programmable), script(), only_while=only_while)


@pytest.mark.parametrize("checkers", [1, 3])
def test_the_metric_unit_complete_each_guess_with_its_pivots_and_weigh_it(run_stage, checkers):
    rng, names = np.random.default_rng(3), range(11)

    def enumeration():
        """Steps, each with its guesses: single ranks, and then rows under any prefix."""
        for size in [0, *rng.integers(1, 4, 12)]:
            prefix = rng.choice(names, size, replace=False).tolist()
            for i, name in enumerate(prefix):
                yield {"names": [name], "extends": 1, "restarts": i == 0}, []
            for i in range(4):
                tops = rng.choice(names, rng.integers(checkers + 1)).tolist()
                step = {"names": tops, "valid": (1 << len(tops)) - 1, "opens": i == 0}
                step["used"] = (1 << size) - 1
                yield step, [[top, *prefix[::-1]] for top in tops]

    def search(lightest):
        column = {name: int(rng.integers(1 << P)) for name in names}
        magnitude = rng.integers(lightest, TOP + 1, 16).tolist()
        target, costs = int(rng.integers(1 << P)), magnitude[-P:]
        spot = {name: {"position": int(rng.integers(16)), "rank": name + 3} for name in names}

        def candidate(guess):
            flips = int(np.bitwise_xor.reduce([target, *(column[name] for name in guess)]))
            paid = [*(costs[row] for row in gf2.support(flips)), *(magnitude[i] for i in guess)]
            pattern = flips | ((1 << len(guess)) - 1) << P
            light = flips & 1  # At distance 4, one row is light.
            size = (1 << len(paid) - light) % (1 << 3)
            return sum(paid), light * costs[0], size, pattern, [spot[name] for name in guess]

        limits = {"metric": 60, "pair": 40}
        yield {"hold": 0, "solved": 0, "target": target, "magnitudes": costs, "threshold": limits}
        for name in names:
            free = {"free": 1, "column": column[name], "magnitude": magnitude[name], **spot[name]}
            yield {"columns_valid": 1, "columns_payload": free, "known": name}
            # A pivot takes no name.
            yield {"columns_payload": {"row": 1, "column": 1}, "known": max(0, name - 1)}
        steps, seen = list(enumeration()), []
        for step, _ in [*steps, *[({}, [])] * (FETCH + WEIGH)]:
            inputs = {"columns_valid": 0, "columns_payload": {}, "solved": 1}
            seen.append((yield inputs | {"i": step}))

        due = {FETCH + WEIGH + clock: guesses for clock, (_, guesses) in enumerate(steps)}
        for clock, ports in enumerate(seen):
            guesses = [[]] if clock == WEIGH else due.get(clock, [])
            shown = [ports[f"o_{i}"] for i in range(checkers)]
            assert [each.hit for each in shown] == [i < len(guesses) for i in range(checkers)]
            for each, guess in zip(shown, guesses, strict=False):
                named = fields(each.guess)[: len(guess)]
                assert (each.metric, each.light, each.size, each.pattern, named) == candidate(guess)
        for (step, guesses), ports in zip(steps, seen[FETCH:], strict=False):
            verdict = ports["verdict"]
            assert (verdict.opens, verdict.valid) == (step.get("opens", 0), bool(guesses))
            if guesses:
                own = sum(magnitude[name] for name in guesses[0])
                heavy = own >= limits["pair" if len(guesses[0]) == 2 else "metric"]
                assert (verdict.name, verdict.heavy) == (guesses[0][0], heavy)
                assert len(guesses[0]) > 1 or ports["own"] == own
        yield {"hold": 1}

    def script():
        for lightest in (0, TOP, 0):
            yield from search(lightest)

    only_while = {f"o_{i}": f"o_{i}.hit" for i in range(checkers)}
    for i, place in np.ndindex(checkers, 4):
        only_while[f"o_{i}.guess.{place}"] = lambda seen, port=f"o_{i}", bit=P + place: (
            seen[port].pattern >> bit & 1
        )
    only_while["verdict.name verdict.heavy own"] = "verdict.valid"
    code = load_code("ehamming:16,11")
    run_stage(
        stage(metric_unit, code, guess_size=4, checkers=checkers), script(), only_while=only_while
    )


@pytest.mark.parametrize(("guess_size", "checkers"), [(0, 1), (1, 1), (3, 1), (3, 4)])
def test_the_termination_stops_once_no_single_rank_or_pair_can_matter(
    run_stage, guess_size, checkers
):
    rng, outcomes = np.random.default_rng(4), set()
    # A step counts when its candidate reaches the minimum, whose rounds halve the checkers.
    delay = FETCH + WEIGH + (checkers - 1).bit_length()

    def anything():
        """Few values, so that each comparison often has equal sides."""
        step = {"valid": int(rng.random() < 0.3), "spent": rng.random() < 0.05}
        step |= {"final": rng.random() < 0.05}
        step |= {"used": int(rng.random() < 0.3)} if guess_size > 1 else {}
        floor, pair, metric = (int(rng.integers(4)) for _ in range(3))
        threshold = {"set": rng.random() < 0.7, "pair": metric, "strict": rng.random() < 0.5}
        known = {"floor": floor, "pair": pair, "has_pair": rng.random() < 0.7}
        threshold["magnitude"], own = int(rng.integers(-1, 5)), int(rng.integers(4))
        return {"step": step, "own": own, "indexer": known, "threshold": threshold, "hold": 0}

    def script():
        for _ in range(25):
            clocks, kept, expected = [anything() for _ in range(20)], None, (False, False)
            for clock, now in enumerate(clocks):
                seen = yield now
                assert (seen["done"], seen["larger"]) == expected
                outcomes.add(expected)
                step = clocks[clock - delay]["step"] if clock >= delay else {}
                known, threshold = now["indexer"], now["threshold"]
                lightest_left = known["floor"] if kept is None else kept
                single, pair = (
                    threshold[name] + threshold["strict"] for name in ("magnitude", "pair")
                )
                too_heavy = threshold["set"] and (guess_size == 0 or lightest_left >= single)
                settled = bool(too_heavy or step.get("spent"))
                pairs = guess_size > 1 and known["has_pair"] and known["pair"] < pair
                expected = bool(step.get("final")) or (settled and not pairs), settled and pairs
                if step.get("valid") and not step.get("used"):
                    kept = clocks[clock - delay + FETCH]["own"]
            yield {"hold": 1}
        assert len(outcomes) == (4 if guess_size > 1 else 2)

    run_stage(stage(termination, guess_size=guess_size, checkers=checkers), script())


@pytest.mark.parametrize("gap", [0, 1])
def test_the_threshold_allows_for_the_bound_against_one_guessed_rank_and_against_two(
    run_stage, gap
):
    sums = [40, 31, 23, 16, 10, 5, 2]

    def script():
        for size in range(9):
            yield {"start": 1, "running": 0, "bounds": sums}
            yield {
                "start": 0,
                "running": 1,
                "i_0": {"hit": 1, "metric": 30, "light": 4, "size": (1 << size) % 128},
            }
            threshold = (yield {"i_0": {}})["threshold"]
            assert [threshold.magnitude, threshold.pair] == [
                30 - max(0, bound - 4) for bound in [*sums, 0, 0, 0][size:][:2]
            ]

    only_while = {"o threshold": from_clock(1), "o.light o.size o.pattern o.guess": "o.hit"}
    only_while["threshold.magnitude threshold.pair"] = "threshold.set"
    run_stage(stage(minimum, load_code("rm:1,4"), min_gap=gap), script(), only_while=only_while)


@pytest.mark.parametrize(
    ("spec", "spare", "gap"),
    [("spc:5,4", 0, 1), ("hamming:7,4", 1, 1), ("rm:1,4", 6, 1), ("rm:1,4", 6, 0)],
)
def test_the_first_column_that_is_not_0_shows_which_hits_are_clear(run_stage, spec, spare, gap):
    rng = np.random.default_rng(5)

    def script():
        for zeros in rng.permutation(spare + 3).tolist():
            coming = [0] * zeros + [1, 1, 2, 16]
            while coming:
                valid = rng.random() < 0.7
                magnitude = coming.pop(0) if valid else int(rng.integers(2))
                seen = yield {"hold": 0, "i_valid": valid, "i_payload": {"magnitude": magnitude}}
                clear = [not gap or (magnitude > 0 and zeros < s) for s in range(spare + 1)]
                assert not valid or seen["clear"] == gf2.pack(clear)
            yield {"hold": 1}

    run_stage(stage(ties, load_code(spec), min_gap=gap), script())


@pytest.mark.parametrize(
    "options",
    [{"false_accept": 0.5}, {"false_accept": 0.5, "programmable": True, "checkers": 3}],
    ids=["narrow limits", "a loaded guard"],
)
def test_the_guard_stop_ends_a_search_once_neither_the_best_nor_a_guess_can_pass(
    run_stage, options
):
    """The first guard's weight has four bits, so the higher ranks saturate."""
    code, rng, outcomes = random_code(40, 7), np.random.default_rng(6), set()
    design = design_of(Config(code, **options)).engine
    summing, p = design.refusal_latency + 1, code.redundancy
    keeping = design.result_latency - design.weigh_latency

    def some_best(pivots, free):
        rows = (rng.random(p) < 0.25).tolist()
        guess = sorted(rng.choice(free[: rng.choice([3, 33])], rng.integers(3), replace=False))
        shown = {"pattern": gf2.pack(rows) | (1 << len(guess)) - 1 << p}
        # The places that the pattern leaves out hold anything.
        shown["guess"] = [{"rank": int(rank)} for rank in [*guess[::-1], 40, 40, 40][:3]]
        return shown, (*np.compress(rows, pivots), *guess)

    def search():
        guard = Guard(int(rng.integers(2 + 2 * design.programmable)), int(rng.integers(15)))
        pivots = (1 + rng.permutation(rng.choice([p + 1, 12, 36]))[:p]).tolist()
        free = [rank for rank in range(1, 41) if rank not in pivots]
        idle = {"i_valid": 0, "i_payload": {"rank": 1}}
        yield idle | {"hold": 0, "guard": guard._asdict(), "weighed": {}, "best": {}}
        for rank in sorted([*pivots, *free[:4]]):
            role = {"row": 1 << pivots.index(rank)} if rank in pivots else {"free": 1}
            yield {"i_valid": 1, "i_payload": {"rank": rank, **role}}
            if rng.random() < 0.2:
                yield idle
        for _ in range(2):
            yield idle
        hopeless, failing = [False] * (keeping + summing), [False] * summing
        for size in sorted(rng.integers(4, size=12).tolist()) + [0] * (keeping + summing):
            hit, (best, ranks) = rng.random() < 0.7, some_best(pivots, free)
            weighed = {"hit": hit, "pattern": (1 << size) - 1 << p | int(rng.integers(1 << p))}
            seen = yield {"weighed": weighed, "best": best}
            assert seen["refused"] == (hopeless[-keeping - summing] and failing[-summing])
            outcomes.add((hopeless[-keeping - summing], failing[-summing]))
            hopeless.append(hopeless[-1] or (hit and not guard.passes(tuple(free[:size]))))
            failing.append(not guard.passes(ranks))
        yield {"hold": 1}

    def script():
        for _ in range(25):
            yield from search()
        assert len(outcomes) == 4

    run_stage(stage(guard_stop, code, **options), script())


@pytest.mark.parametrize(("checkers", "strict"), [(1, 0), (3, 1)])
def test_the_screen_passes_just_the_parts_whose_pairs_of_rows_fit_the_slack(
    run_stage, checkers, strict
):
    code, rng, known, lightest, limit = random_code(57, 16), np.random.default_rng(7), 30, 3, 21
    lanes = design_of(Config(code, checkers=checkers)).engine.lanes
    columns, target = rng.integers(1 << 16, size=known).tolist(), int(rng.integers(1 << 16))
    magnitudes = sorted(rng.integers(4, 12, known).tolist())

    def steps():
        """Runs of pairs, and for each step the checkers' steps that must come of it."""
        for second in range(0, 24, 3):
            prefix = {"names": [second], "used": 1, "extends": 1, "restarts": 1}
            yield prefix, [("prefix", second)]
            for first in range(second + 1, known, lanes):
                names = range(first, min(first + lanes, known))
                slack = limit + strict - magnitudes[second] - magnitudes[first]
                flips = (target ^ columns[second] ^ columns[name] for name in names)
                pairs = [sum(bool(each >> row & 3) for row in (8, 10, 12, 14)) for each in flips]
                parts = (slice(i, i + checkers) for i in range(0, len(names), checkers))
                passed = [[*names[each]] for each in parts if lightest * min(pairs[each]) < slack]
                yield {"names": [first], "used": 1, "valid": (1 << len(names)) - 1}, passed

    def script():
        threshold = {"metric": limit, "strict": strict}
        yield {"hold": 0, "target": target, "threshold": threshold, "i": {}, "settled": 0}
        for row, magnitude in (0, 1), (9, lightest), (15, 4):
            yield {"columns_payload": {"row": 1 << row, "magnitude": magnitude}}
        for column, magnitude in zip(columns, magnitudes, strict=True):
            yield {"columns_payload": {"free": 1, "column": column, "magnitude": magnitude}}
        seen = yield {"columns_payload": {}, "settled": 1, "i": {"names": [5], "valid": 1}}
        assert (seen["o"].names[0], seen["o"].valid) == (5, 1)
        while not seen["larger"]:  # These come too late to count.
            seen = yield {"columns_payload": {"free": 1}, "settled": 0, "i": {}}
        assert seen["known"] == known
        came, waits = [], 0
        for step, _ in [*steps(), *[({"used": 1}, [])] * SCREEN_LATENCY]:
            while True:
                seen = yield {"i": step}
                out = fields(seen["o"])
                came += [("prefix", out["names"][0])] * out["extends"]
                came += [out["names"][: out["valid"].bit_length()]] * bool(out["valid"])
                waits += seen["waits"]
                if not seen["waits"]:
                    break
        assert came == [part for _, parts in steps() for part in parts]
        assert waits == sum(len(parts[1:]) for _, parts in steps()) > 0
        named = sum(step.get("valid", 0).bit_count() for step, _ in steps())
        assert sum(len(part) for part in came if part[0] != "prefix") < 0.8 * named

    def screen(core, design):
        layouts = {"column": core.columns.eliminated, "wide": core.wide_step, "step": core.step}
        layouts |= {"verdict": core.verdict, "threshold": core.threshold}
        return Screen(**layouts, names=design.most_free)

    only_while = {"verdict.heavy verdict.name": "verdict.valid"}
    only_while["o.names"] = lambda seen: seen["o"].valid or seen["o"].extends
    run_stage(stage(screen, code, checkers=checkers), script(), only_while=only_while)
