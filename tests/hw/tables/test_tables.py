"""The code's tables alone, fixed and loaded."""

import numpy as np
import pytest

from orbgrand.hw.buses.registers import load_writes
from orbgrand.hw.front.framing import Framing
from orbgrand.hw.tables.fixed import FixedCode
from orbgrand.hw.tables.layouts import ColumnLayouts
from orbgrand.hw.tables.loaded import LoadedCode
from orbgrand.model import Config
from orbgrand.model.timing import FIRST_COLUMN
from support import random_code
from support.stage import fields, from_clock

CHECKS = Config(random_code(22, 7)).checks
FRAMING = Framing(n=22, lanes=4, magnitude=3)
LAYOUTS = ColumnLayouts(column=7, p=0, rank=5, magnitude=3, position=5, absent=1)
BOOT = load_writes(CHECKS, positions=24, column=7, limit=(0, 0))
BOOTED = len(BOOT) + 8


def fixed():
    return FixedCode(FRAMING, LAYOUTS, checks=CHECKS, limit=0, cores=1, asic=True)


def loaded():
    return LoadedCode(FRAMING, LAYOUTS, boot=BOOT, block_rams=True, cores=1, asic=True)


@pytest.mark.parametrize("tables", [fixed, loaded])
def test_a_position_gets_its_column_after_the_latency(run_stage, tables):
    rng = np.random.default_rng(0)

    def script():
        for _ in range(BOOTED):
            yield {"empty": 1} if tables is loaded else {}
        due = {}
        for clock in range(60):
            valid, position = clock < 50 and rng.random() < 0.7, int(rng.integers(22))
            ranked = {"rank": clock % 31 + 1, "magnitude": clock % 8, "position": position}
            inputs = {"cores_0_positions_valid": valid, "cores_0_positions_payload": ranked}
            seen = yield inputs | {"cores_0_running": 1}
            if valid:
                absent = tables is loaded and ranked["rank"] > 22
                answer = {"column": CHECKS.columns[position], "absent": absent}
                due[clock + FIRST_COLUMN] = ranked | answer
            assert seen["cores_0_columns_valid"] == (clock in due)
            assert clock not in due or fields(seen["cores_0_columns_payload"]) == due[clock]

    only_while = {"cores_0_columns_valid": from_clock(1), "beat_columns": from_clock(BOOTED)}
    only_while |= {"last_position": from_clock(BOOTED)} if tables is loaded else {}
    run_stage(tables, script(), only_while=only_while)
