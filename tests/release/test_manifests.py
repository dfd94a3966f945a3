"""A manifest of any release stands for its design, and gives that release's words."""

import json
import shlex
from pathlib import Path

import pytest

from orbgrand.model import InputError, load_config
from support import built

HERE = Path(__file__).parent
RECORDS = {
    f"{path.name[:7]} {design}": record
    for path in sorted(HERE.glob("*.built.json"))
    for design, record in json.loads(path.read_text()).items()
}


def placed(name, *files):
    Path("core.json").write_text(json.dumps(RECORDS[name]["manifest"]))
    built.write_frames(RECORDS[name]["manifest"])
    for each in files:
        Path(each).write_text(built.FILES[each])


@pytest.mark.parametrize("name", RECORDS)
def test_it_gives_the_words_of_its_release(orbgrand, name):
    """Of its codes' files, only a G and a product's columns are needed again."""
    placed(name, "g.txt", *["h.txt"] * ("--column-code" in name))
    assert built.digests("core.json") == RECORDS[name]["words"]


@pytest.mark.parametrize("name", RECORDS)
def test_it_gives_the_same_ports_and_sizes(orbgrand, name):
    placed(name, *built.FILES)
    old, now = RECORDS[name]["manifest"], json.loads(orbgrand("info", "core.json", "--json").out)
    followed = {"idle_latency", "worst_case_latency", "worst_case_cycles", "cut_off", "corrects"}
    if "block" in old:  # Its buffers follow from its clocks, and its constraint from both codes.
        followed |= {"frame_buffers", "signatures", "all_ones", "disjoint_constraints"}
        followed |= {"constraint_checks"}
    for key in old.keys() & now.keys() - followed - {"false_accept"}:
        assert now[key] == old[key], key


def test_a_g_that_has_gone_stops_only_what_needs_a_message(orbgrand):
    placed(name := "b005f0e g.txt --generator")
    assert built.digests("core.json") == [RECORDS[name]["words"][0], ""]
    assert "put g.txt beside it" in orbgrand("encode", "core.json", "frames.txt").err
    with pytest.raises(InputError, match=r"put g\.txt beside it"):
        load_config("core.json")


def test_a_product_s_columns_that_have_gone_are_named(orbgrand):
    placed("b005f0e ebch:8,4 --metric chase --product --column-code h.txt")
    result = orbgrand("info", "core.json")
    assert result.status == 2 and "put h.txt beside it" in result.err


@pytest.mark.long
def test_the_verilog_of_an_earlier_release_is_checked_by_its_words(orbgrand):
    placed("37ccad9 bch:31,11 --metric ml")
    for options, verdict in ("--min-gap 0", "PASS"), ("--min-gap 0 --guess-size 0", "FAIL"):
        orbgrand("generate", "bch:31,11", *shlex.split(options), "--name", "core", "-o", "new")
        Path("new/core.v").rename("core.v")
        for command in ("verify", "soak"):
            result = orbgrand(command, "core.json", "--frames", 200)
            assert result.out.startswith(verdict) and result.status == (verdict == "FAIL")
    placed("b005f0e ebch:16,11 --metric chase --suspects 3 --soft-output --tag-bits 5")
    Path("core.json").write_text(Path("core.json").read_text().replace("m_axis_tlast", "other"))
    assert "other ports: generate it again" in orbgrand("verify", "core.json").err
