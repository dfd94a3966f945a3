"""Product codes: the compiled loop, the example through the Verilog, and the published curve."""

import csv
import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from orbgrand.model import Config, load_code, quantise
from orbgrand.sim import decode_frames, decode_product, simulate_product
from orbgrand.sim.kernels import kernel_of
from orbgrand.sim.kernels.product import decode_blocks
from orbgrand.sim.monte_carlo.product import ProductExperiment
from orbgrand.sim.product import as_product
from support import ROOT, VECTORS, long, text

EXAMPLE = runpy.run_path(ROOT / "examples" / "product_code.py")
CONFIG = EXAMPLE["CONFIG"]
DMR = "hamming:15,11,order=high --product --column-code hamming:15,11,order=high,shorten=2"
COMMAND = "simulate ebch:16,11 --product --max-weight 16 --ebn0 1.5 --json".split()
CHASE = Config(load_code("ebch:32,26"), metric="chase", soft_output=True)
BLOCKS = np.loadtxt(VECTORS / "product_32_26.llr.csv", delimiter=",", dtype=np.int8)
ROWS = list(csv.DictReader((VECTORS / "product_32_26.expected.csv").read_text().splitlines()))


@pytest.mark.long
def test_the_example_corrects_every_block_through_the_verilog(capsys):
    EXAMPLE["main"]()
    counts = [line.split("bits ")[1].split(" -> ") for line in capsys.readouterr().out.splitlines()]
    assert len(counts) == 8 and all(int(each[0]) > 30 and each[-1] == "0" for each in counts)


def test_both_loops_give_the_reference_blocks():
    plain, kernel = decode_product(CHASE, BLOCKS), kernel_of([CHASE])
    assert list(plain.converged) == [row["converged"] == "1" for row in ROWS]
    compiled = decode_blocks(BLOCKS.reshape(-1, 32, 32), (kernel, kernel), 8)
    for words, passes in ((plain.words, plain.passes), compiled):
        assert [text(word.ravel()) for word in words] == [row["word"] for row in ROWS]
        assert list(passes) == [int(row["passes"]) for row in ROWS]


def test_the_command_gives_the_reference_blocks(orbgrand):
    options = "--product --metric chase --status".split()
    result = orbgrand("decode", "ebch:32,26", VECTORS / "product_32_26.llr.csv", *options)
    ends = {"0": "abandoned", "1": "converged"}
    assert [line.split() for line in result.out.splitlines()] == [
        [row["word"], ends[row["converged"]], str((int(row["passes"]) + 1) // 2)] for row in ROWS
    ]


@pytest.mark.parametrize("config", [CONFIG, CHASE], ids=["llr", "chase"])
@pytest.mark.parametrize(("columns", "ebn0_db"), [(None, 1.6), ("hamming:15,11,shorten=2", 1.2)])
def test_the_compiled_loop_is_the_plain_one(config, columns, ebn0_db):
    options = {"column_code": columns and load_code(columns), "iterations": 8}
    experiment = ProductExperiment(config, seed=0, full_scale=None, **options)
    _, llrs = experiment.send(ebn0_db, experiment.generator(ebn0_db, 0), slice(0, 40))
    blocks, plain = as_product(config, **options)[0], decode_product(config, llrs, **options)
    done = decode_frames(blocks, llrs)
    words, halves = done.words, done.weights
    assert (plain.words == words).all() and (plain.passes == halves).all()
    assert halves.min() < 8 and halves.max() == 16 and 0 < plain.converged.mean() < 1


@pytest.mark.parametrize("backend", ["model", long("rtl")])
@pytest.mark.sampled(2)
def test_a_dmr_block_converges_and_noise_does_not(run, backend):
    sent = "".join(Path("dmr_block_sent.txt").read_text().split())
    noise = np.random.default_rng(0).integers(-12, 13, 195)
    Path("blocks").write_text(f"{Path('dmr_block.llr').read_text()}{noise.tolist()}\n1 2")
    result = run(f"decode {DMR} blocks --max-weight 16 --iterations 3 --status --backend {backend}")
    first, second = result.out.splitlines()
    assert first == f"{sent} converged 2" and second.endswith(" abandoned 3")
    assert result.status == 2 and "line 3: a frame has n = 195 LLRs" in result.err


def test_encode_is_undone_by_decode(run):
    rows = Path("dmr_block_sent.txt").read_text().split()
    Path("message").write_text(message := "".join(row[:11] for row in rows[:9]) + "\n")
    block = run(f"encode {DMR} message").out
    assert block == "".join(rows) + "\n"
    Path("bits").write_text("1" + block[1:])
    for source in ("bits --hard", "dmr_block.llr --scale auto"):
        result = run(f"decode {DMR} {source} --metric llr --max-weight 16 --message")
        assert (result.out, result.err) == (message, "")


def test_the_columns_code_sets_the_rate_and_is_saved(run):
    command = f"simulate {DMR} --max-weight 16 --frames 2000 --ebn0 3 --json --save run.json"
    [row] = json.loads(run(command).out)
    assert row["column_code"].endswith("shorten=2") and 0 < row["ber"] < row["bler"] < 0.05
    assert "was run with column_code" in run(command.replace("shorten=2", "shorten=3")).err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("encode spc:8,7 x --column-code spc:4,3", "--column-code needs --product"),
        ("decode spc:8,7 x --iterations 2", "--iterations needs --product"),
        ("decode spc:8,7 x --product --metric llr", "--max-weight: give one"),
        ("decode spc:8,7 x --product --metric ml", "--product needs --metric chase"),
        ("decode spc:8,7 x --product --port /dev/null", "--port"),
        ("encode spc:8,7 x --product --scramble 0x3", "needs a linear code"),
        ("simulate spc:8,7 --product --max-weight 9 --column-code crc:9,3,init=0x1", "linear code"),
    ],
)
def test_bad_options(run, line, message):
    result = run(line)
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize("config", [CONFIG, replace(CHASE, suspects=6)], ids=["llr", "chase"])
def test_the_error_rate_is_that_of_aff3ct_s_chase_pyndiah_decoder(config):
    [row] = simulate_product(config, [2], frames=5000)
    assert row["bler"] == pytest.approx(7.4e-2, rel=0.2) and 2 < row["mean_iterations"] < 6


def test_figures_depend_on_the_seed_alone(orbgrand):
    whole = orbgrand(*COMMAND, "--frames", "1500", "--workers", "1", "--plot", "plot.png").out
    orbgrand(*COMMAND, "--frames", "333", "--save", "run.json")
    assert orbgrand(*COMMAND, "--frames", "1500", "--save", "run.json").out == whole
    [row] = json.loads(whole)
    assert 0 < row["ber"] < row["bler"] < 0.5
    result = orbgrand(*COMMAND, "--iterations", "2", "--save", "run.json")
    assert result.status == 2 and "product_iterations 8, not 2" in result.err


def test_most_lost_blocks_of_a_short_code_and_some_noise_converge_on_a_wrong_word():
    config = Config(load_code("ebch:16,11"), product=True)
    [heard] = simulate_product(config, [2], frames=2000)
    noise = quantise(np.random.default_rng(0).standard_normal((1000, 256)), scale=12)
    assert 0.02 < decode_frames(config, noise).found.mean() < 0.1
    assert 0.5 * heard["bler"] < heard["undetected_rate"] < heard["bler"]
