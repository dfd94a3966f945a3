"""The manual's first page shows what its commands really print."""

import re
from pathlib import Path

import pytest

from support import ROOT

PAGE = (ROOT / "docs" / "tour.md").read_text()
STEPS = re.findall(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", PAGE, re.MULTILINE)
NUMBER = re.compile(r"\d+(?:\.\d+)?")


@pytest.mark.long
def test_the_tour(orbgrand):
    assert len(STEPS) >= 8
    for command, shown in STEPS:
        program, *words = command.split()
        if program == "cat":
            Path(*words).write_text(shown)
            continue
        result = orbgrand(*words)
        assert result.status == 0 and "warning" not in result.err, command
        if words[0] == "fit":  # Other versions of the tools count a little differently.
            ours, theirs = ([*map(float, NUMBER.findall(each))] for each in (result.out, shown))
            assert ours == pytest.approx(theirs, rel=0.15)
            assert re.findall("[A-Za-z]+", result.out) == re.findall("[A-Za-z]+", shown)
        else:
            assert result.out == shown, command
