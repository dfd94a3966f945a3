"""Product codes: the compiled loop, the example through the Verilog, and the published curve."""

import json
import runpy
from functools import partial

import pytest

from orbgrand.sim import decode_frames, simulate_product
from orbgrand.sim.monte_carlo.product import ProductExperiment
from support import ROOT

EXAMPLE = runpy.run_path(ROOT / "examples" / "product_code.py")
CONFIG = EXAMPLE["CONFIG"]
COMMAND = "simulate ebch:16,11 --product --max-weight 16 --ebn0 1.5 --json".split()


def test_the_example_corrects_every_block_through_the_verilog(capsys):
    EXAMPLE["main"]()
    counts = [line.split("bits ")[1].split(" -> ") for line in capsys.readouterr().out.splitlines()]
    assert len(counts) == 8 and all(int(each[0]) > 30 and each[-1] == "0" for each in counts)


def test_the_compiled_loop_is_the_example_s():
    experiment = ProductExperiment(CONFIG, iterations=8, seed=0, full_scale=None)
    _, llrs = experiment.send(1.6, experiment.generator(1.6, 0), slice(0, 40))
    words, halves = experiment.decode(llrs)
    for channel, word, count in zip(llrs, words, halves, strict=True):
        passes = list(EXAMPLE["passes"](partial(decode_frames, CONFIG), channel))
        assert len(passes) == count and (passes[-1][0] == word).all()
    assert halves.min() < 8 and halves.max() == 16


def test_the_error_rate_is_that_of_aff3ct_s_chase_pyndiah_decoder():
    [row] = simulate_product(CONFIG, [2], frames=5000)
    assert row["bler"] == pytest.approx(7.4e-2, rel=0.2) and 2 < row["mean_iterations"] < 6


def test_figures_depend_on_the_seed_alone(orbgrand):
    whole = orbgrand(*COMMAND, "--frames", "1500", "--workers", "1", "--plot", "plot.png").out
    orbgrand(*COMMAND, "--frames", "333", "--save", "run.json")
    assert orbgrand(*COMMAND, "--frames", "1500", "--save", "run.json").out == whole
    [row] = json.loads(whole)
    assert 0 < row["ber"] < row["bler"] < 0.5
    result = orbgrand(*COMMAND, "--iterations", "2", "--save", "run.json")
    assert result.status == 2 and "product_iterations 8, not 2" in result.err
