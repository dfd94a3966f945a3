import gc
import shutil
from collections import defaultdict
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from orbgrand.cli.main import main

gc.set_threshold(100_000)  # As the command does.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)  # Before -m chooses among them.
def pytest_collection_modifyitems(items):
    places = defaultdict(count)
    for item in items:
        for mark in item.iter_markers("sampled"):
            if next(places[item.function]) % mark.args[0]:
                item.add_marker("rest")


@pytest.fixture
def orbgrand(capsys, tmp_path, monkeypatch):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def run(orbgrand):
    """The same for a line of words, in a folder that holds the sample inputs."""
    shutil.copytree(Path(__file__).parent / "inputs", ".", dirs_exist_ok=True)
    return lambda line: orbgrand(*line.split())
