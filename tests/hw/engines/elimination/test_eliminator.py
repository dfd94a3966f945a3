"""The eliminator's timing. The ``solve`` engine's tests check its columns against the tableau."""

import pytest

from orbgrand.hw.engines.elimination.eliminator import Eliminator
from orbgrand.hw.tables.layouts import ColumnLayouts
from orbgrand.model.timing import ROWS_PER_CLOCK


@pytest.mark.parametrize("p", [0, 1, ROWS_PER_CLOCK, ROWS_PER_CLOCK + 1, 3 * ROWS_PER_CLOCK])
def test_a_column_takes_the_latency(run_stage, p):
    layouts = ColumnLayouts(column=p + 1, p=p, rank=5, magnitude=0, position=0)

    def script():
        for clock in range(p + 8):
            # Each column is the pivot of the next row, and the last is free.
            column = {"rank": clock + 1, "column": 1 << min(clock, p)}
            seen = yield {"i_valid": clock <= p, "i_payload": column}
            came, out = clock - max(1, -(-p // ROWS_PER_CLOCK)), seen["o_payload"]
            assert seen["o_valid"] == (0 <= came <= p)
            if seen["o_valid"]:
                assert (out.rank, out.column) == (came + 1, 1 << came)
                assert (out.free, out.row) == (came == p, (came < p) << came)

    run_stage(lambda: Eliminator(layouts), script())
