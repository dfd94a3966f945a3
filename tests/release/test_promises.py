"""Whatever a release promised still holds, with the changelog's steps. Additions are free."""

import json
import re
import shutil
from pathlib import Path

import pytest

from support import promises

HERE = Path(__file__).parent
COMMITS = ("00ec8fc", "cb38fe1", "37ccad9", "b005f0e")
RELEASES = [json.loads((HERE / f"{commit}.json").read_text()) for commit in COMMITS]
SIMULATIONS = {
    "simulation_v1": "ebch:32,21 -p 0,2 --budget 200 --ebn0 3 --frames 20000",
    "simulation_v2": "ebch:32,21 --metric logistic,llr --budget 200 --ebn0 3,4 --frames 20000",
    "product_v2": "ebch:16,11 --product --max-weight 16 --ebn0 2 --frames 2000",
    "ml_v2": "ebch:32,21 --metric llr,ml --min-gap 2 --channel rayleigh --ebn0 6 --frames 20000",
}
# What the changelog lists, and no flag brings back.
BREAKS = re.compile(
    r"/model.Config/parameters/metric: .*'logistic'.* became .*'ml'"
    r"|/model.Config/(additions|exact|gap|kept|limit|most_guessed|needs_rivals|noise_share|rule"
    r"|output_bits|result_key|slots|soft|status_in_data|stop_margin|wide): .* became 'missing'"
    r"|/(report.report|sim.soak|sim.\w+_product)/parameters/(frames|iterations): .* became .*'None'"
    r"|/sim.RtlResults/(pairs|parameters/\w+): .*(missing|required|optional).*"
    r"|/(report|soak)/--frames/default: \d+ became None"
    r"|.* --dma\b.*/ports/s_axis_tkeep: new"
    r"|.* --product --top encoder/ports/m_axis_tuser: new"
    r"|/golay:24,12 --metric ml --llrs-per-beat 1/frame_buffers: 16 became 8"
    r"|/ebch:8,4 --product --top encoder/frame_buffers: 32 became 16"
)


def broken(promised, now, path=""):
    """The places where ``now`` lacks or changes a promise, or demands something new."""
    if not (isinstance(promised, dict) and isinstance(now, dict)):
        kept = promised == now or ("/tools/" in path and now != "missing")  # Others' versions.
        return [] if kept else [f"{path}: {promised!r} became {now!r}"]
    found = [
        problem
        for key, value in promised.items()
        for problem in broken(value, now.get(key, "missing"), f"{path}/{key}")
    ]
    for key in now.keys() - promised.keys():
        required = isinstance(now[key], dict) and now[key].get("required") and path.count("/") == 1
        if path.endswith("/ports") or required or str(now[key]).endswith("'required']"):
            found.append(f"{path}/{key}: new, and not optional")
    return found


@pytest.mark.parametrize("kind", promises.KINDS, ids=lambda kind: kind.__name__)
def test_a_promise_holds(kind, monkeypatch):
    monkeypatch.setattr("orbgrand.export.verilog", lambda *_, **__: "")  # Its text is no promise.
    now = json.loads(json.dumps(kind()))
    promised = [release[kind.__name__] for release in RELEASES if kind.__name__ in release]
    problems = [problem for each in promised for problem in broken(each, now)]
    assert promised and not [each for each in problems if not BREAKS.match(each)]


@pytest.mark.parametrize(
    ("now", "problem"),
    [
        ({"ports": {}, "f": {"a": [0, "1"]}}, "/ports/clk: 1 became 'missing'"),
        ({"ports": {"clk": 1, "en": 1}, "f": {"a": [0, "1"]}}, "/ports/en: new, and not optional"),
        ({"ports": {"clk": 1}, "f": {"a": [1, "1"]}}, "/f/a: [0, '1'] became [1, '1']"),
        (
            {"ports": {"clk": 1}, "f": {"a": [0, "1"], "b": [1, "required"]}},
            "/f/b: new, and not optional",
        ),
    ],
)
def test_a_break_is_noticed(now, problem):
    assert broken({"ports": {"clk": 1}, "f": {"a": [0, "1"]}}, now) == [problem]


@pytest.mark.parametrize("name", SIMULATIONS)
def test_a_saved_simulation_resumes_to_the_released_figures(orbgrand, name):
    shutil.copy(HERE / f"{name}.json", "run.json")
    released = json.loads((HERE / f"{name}.resumed.json").read_text())
    for options in (["--save", "run.json"], ["--save", "run.json"], []):
        rows = json.loads(orbgrand("simulate", *SIMULATIONS[name].split(), "--json", *options).out)
        for row, old in zip(rows, released, strict=True):
            assert {key: row[key] for key in old} == pytest.approx(old)
