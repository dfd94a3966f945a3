"""The stages of the ml engine that decide which guess comes next, and which is kept."""

from itertools import combinations

import numpy as np

from orbgrand.hw.engines.ml.keeper import Keeper
from orbgrand.hw.engines.ml.walker import Walker
from orbgrand.hw.layouts import Layouts
from orbgrand.model import Config
from support import random_code
from support.stage import fields, run_stage

P, BAR = 5, 17
LAYOUTS = Layouts(Config(random_code(20, P), metric="ml", guess_size=5, checkers=3, min_gap=3))


def test_the_walker_names_every_guess_below_the_bar_once_and_in_order_and_few_others():
    magnitudes = dict(enumerate([1, 2, 2, 3, 4, 4, 6, 7, 7, 9, 12, 13, 15, 16, 20], P))

    def own(guess):
        return sum(magnitudes[name] for name in guess)

    def script():
        verdicts, named = [{}] * 3, []
        while True:
            inputs = {"known": 20, "solved": 1, "bar": BAR, "larger": len(named) > 13}
            step = fields((yield inputs | {"verdict": verdicts.pop(0)})["o"])
            if step["final"]:
                break
            prefix = step["prefix"][: step["used"].bit_length()][::-1]
            guesses = [(*prefix, step["names"][i]) for i in range(step["valid"].bit_length())]
            verdict = {"opens": step["opens"], "valid": bool(guesses), "name": step["names"][0]}
            verdicts.append(verdict | {"own": own(guesses[0]) if guesses else 0})
            named += guesses
        every = (each for size in range(1, 6) for each in combinations(magnitudes, size))
        light = [guess for guess in every if own(guess) < BAR]
        assert [guess for guess in named if own(guess) < BAR] == light
        assert len(set(named)) == len(named) < 3 * len(light)

    run_stage(lambda: Walker(LAYOUTS), script())


def test_the_keeper_takes_the_earliest_of_the_least_and_notices_a_close_rival():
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
            contested = bool(rivals) and rivals[0][0] < best[0] + 3
            assert (seen["o"].metric, seen["o"].pattern, seen["o"].contested) == (*best, contested)
            assert seen["bar"] == best[0] + 3 * (not contested)

    run_stage(lambda: Keeper(LAYOUTS), script())
