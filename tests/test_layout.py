"""Imports run one way, and an editor can follow them."""

import ast
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from support import ROOT

LAYERS = {"model": 0, "system": 1, "hw": 2, "sim": 3, "synth": 3, "boards": 4, "api": 5, "cli": 6}


def imports(path):
    package = ".".join(["orbgrand", *path.parent.relative_to(ROOT).parts])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for name in imports(path):
            top, used, *_ = [*name.split("."), ""]
            assert top != "amaranth" or LAYERS[folder] >= LAYERS["hw"], path
            if top == "orbgrand" and used not in (folder, "__version__"):
                allowed = LAYERS.get(used, LAYERS["api"]) < LAYERS[folder]
                assert allowed or path.name == "__main__.py", f"{path} imports {name}"


@pytest.mark.parametrize("folder", ["model", "hw", "sim"])
def test_no_two_rooms_import_each_other(folder):
    """A room is a subfolder or a loose module. The metrics name ``Config`` only as a type."""
    uses = defaultdict(set)
    for path in set((ROOT / folder).rglob("*.py")) - {ROOT / folder / "__init__.py"}:
        room = path.relative_to(ROOT / folder).with_suffix("").parts[0]
        inside = (name.split(".") for name in imports(path))
        uses[room] |= {name[2] for name in inside if name[:2] == ["orbgrand", folder]} - {room}
    uses["metrics"].discard("config")
    assert len(list(TopologicalSorter(uses).static_order())) >= 5


def test_the_links_show_the_package_as_it_is_installed():
    wanted = {ROOT / folder for folder in LAYERS if folder != "api"}
    wanted |= {path for path in (ROOT / "api").iterdir() if path.is_file()}
    links = (ROOT / ".links" / "orbgrand").iterdir()
    assert {link.resolve() for link in links if link.is_symlink()} == wanted


def test_every_folder_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    inits = (path for folder in LAYERS for path in (ROOT / folder).rglob("__init__.py"))
    found = {".".join(["orbgrand", *path.parent.relative_to(ROOT).parts]) for path in inits}
    assert set(listed) == found - {"orbgrand.api"} | {"orbgrand"}
