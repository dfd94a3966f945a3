"""``--product`` in the commands that build gateware."""

import json
import shlex
from pathlib import Path

import pytest

from orbgrand.model import Config, InputError, load_code
from orbgrand.sim import simulate, simulate_product

ROWS = "ebch:8,4 --metric chase --product --suspects 2"
DESIGN = f"{ROWS} --column-code spc:5,4 --iterations 3"


@pytest.mark.parametrize("top", ["decoder", "encoder"])
@pytest.mark.long
def test_the_manifest_names_the_block_and_its_command_makes_the_design_again(orbgrand, top):
    Path("-a b.txt").write_text("1 0 0 1 1\n0 1 1 1 0\n")
    columns = ["--column-code=./-a b.txt", "--generator", "--iterations=3"]
    assert orbgrand("generate", *ROWS.split(), *columns, "--top", top, "-o", "out").status == 0
    [path] = Path("out").glob("*_40_8.json")
    manifest = json.loads(path.read_text())
    assert manifest["block"] == {"n": 40, "k": 8, "rows": 5, "message_rows": 2}
    assert manifest["iterations"] == 3 and manifest["worst_case_cycles"] == 3 * (8 + 5)
    assert orbgrand(*shlex.split(manifest["command"])[1:]).status == 0
    assert all(Path(each.name).read_text() == each.read_text() for each in Path("out").iterdir())


def test_the_encoder_needs_no_metric(orbgrand):
    line = "verify spc:4,3 --product --top encoder --simulator amaranth --frames 3"
    assert orbgrand(*line.split()).out.startswith("PASS: 3 frames")


def test_info_states_the_worst_case(orbgrand):
    assert (
        "6 passes; a block every 39 clocks, and a latency of "
        in orbgrand("info", *DESIGN.split()).out
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info ebch:8,4 --product --metric logistic", "--product needs --metric chase"),
        ("info ebch:8,4 --product --metric ml", "--product needs --metric chase"),
        ("generate ebch:8,4 --product --max-weight 9 -o out", "--product has no gateware"),
        ("info ebch:8,4 --metric chase --iterations 2", "--iterations needs --product"),
        ("info ebch:8,4 --metric chase --column-code spc:4,3", "--column-code needs --product"),
        (f"info {ROWS} --iterations 0", "the number of iterations"),
        (f"info {DESIGN} --soft-output", "leave out --soft-output"),
        (f"info {DESIGN} --max-flips 0", "--max-flips"),
        (f"info {ROWS} --column-code ebch:512,502", "at most 256 bits, not 512"),
        (
            f"info {ROWS} --column-code ebch:256,247 --llrs-per-beat 32",
            "--llrs-per-beat 16 or less",
        ),
        ("info ebch:8,4 --metric chase --mode spc:4,3 spc:4,3", "--mode needs --product"),
        ("encode ebch:8,4 - --mode spc:4,3 spc:4,3", "--mode needs --product"),
        (f"info {ROWS} --mode spc:4,3", "expected 2 arguments"),
        (f"info {ROWS}" + " --mode spc:4,3 spc:4,3" * 16, "from 0 to 15, not 16"),
        (f"info {ROWS} --mode spc:4,3 spc:4,3 --dma", "leave out --dma or --mode"),
        (f"info {ROWS} --mode spc:4,3 crc:12,8,poly=0x3,init=0x1", "needs a linear code"),
        (f"info {ROWS} --column-code hamming:7,4 -p 1", "leave out -p"),
        (f"info {ROWS} --column-code crc:12,8,poly=0x3,init=0x1", "needs a linear code"),
        (f"board icebreaker {DESIGN} -o out", "leave out --product"),
        (f"generate {DESIGN} --top generator -o out", "leave out --product"),
    ],
)
def test_a_refusal_names_its_cause(orbgrand, line, cause):
    result = orbgrand(*line.split())
    assert result.status == 2 and cause in result.err and not Path("out").exists()


def test_the_host_takes_codes_that_the_gateware_does_not(orbgrand):
    line = "simulate ebch:512,502 --column-code spc:4,3 --metric chase --product --frames 2 --json"
    assert json.loads(orbgrand(*line.split()).out)[0]["frames"] == 2


def test_simulations_take_the_gateware_s_configuration_or_say_which_does():
    code, columns = load_code("ebch:8,4"), load_code("spc:5,4")
    config = Config(code, metric="chase", product=True, column_code=columns, iterations=1)
    rows = Config(code, metric="chase", soft_output=True)
    wanted = simulate_product(rows, [1], column_code=columns, iterations=1, frames=300)
    assert simulate_product(config, [1], frames=300) == wanted
    with pytest.raises(InputError, match="use simulate_product"):
        simulate([config], [1])


@pytest.mark.long
def test_a_report_counts_a_block_s_clocks(orbgrand):
    line = f"report {DESIGN} --target none --ebn0 30 --frames 200 --json"
    [row] = json.loads(orbgrand(*line.split()).out)
    assert row["column_code"] == "spc:5,4" and row["bler"] == 0 and 5 <= row["mean_cycles"] <= 7
