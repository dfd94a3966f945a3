"""Imports run one way, rules and designs keep to their rooms, and an editor can follow them."""

import ast
import pkgutil
import re
import subprocess
import sys
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from orbgrand.hw.designs import CIRCUITS
from orbgrand.hw.engines import ENGINES as BUILT
from orbgrand.model.designs import DESIGNS
from orbgrand.model.engines import ENGINES
from orbgrand.model.rules import RULES
from orbgrand.sim.designs import CHECKS
from orbgrand.sim.designs.check import Check
from orbgrand.sim.engines import READERS
from orbgrand.sim.kernels import KERNELS
from orbgrand.sizing.designs import OFFERS
from support import ROOT

LAYERS = {"model": 0, "system": 1, "inputs": 1, "hw": 2, "sim": 3, "synth": 3}
LAYERS |= {"boards": 4, "sizing": 4, "api": 5, "cli": 6}
SOURCES = sorted(
    path.relative_to(ROOT).as_posix() for each in LAYERS for path in (ROOT / each).rglob("*.py")
)


def folders_in(floor):
    return {path.parent.name for path in (ROOT / floor).glob("*/__init__.py")}


DESIGN_ROOMS, ENGINE_ROOMS = folders_in("model/designs"), folders_in("model/engines")
# Each floor's table is its __init__.py, and all else there is shared.
ROOMS = {
    **dict.fromkeys(["model/rules", "sim/kernels"], folders_in("model/rules")),
    **dict.fromkeys(["model/designs", "hw/designs", "sim/designs", "sizing/designs"], DESIGN_ROOMS),
    **dict.fromkeys(["model/engines", "hw/engines", "sim/engines"], ENGINE_ROOMS),
}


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
                # The model's front page lists two readers, which it loads only when asked.
                allowed |= path == ROOT / "model" / "__init__.py" and used == "inputs"
                assert allowed or path.name == "__main__.py", f"{path} imports {name}"


@pytest.mark.parametrize("folder", ["model", "hw", "sim", *ROOMS])
def test_no_two_parts_of_a_folder_import_each_other(folder):
    """A part is a subfolder or a loose module."""
    uses, prefix = defaultdict(set), f"orbgrand.{folder.replace('/', '.')}."
    for path in set((ROOT / folder).rglob("*.py")) - {ROOT / folder / "__init__.py"}:
        part = path.relative_to(ROOT / folder).with_suffix("").parts[0]
        inside = (name.removeprefix(prefix) for name in imports(path) if name.startswith(prefix))
        uses[part] |= {name.split(".")[0] for name in inside} - {part}
    assert len(list(TopologicalSorter(uses).static_order())) >= (2 if folder in ROOMS else 5)


def room_of(path):
    """The floor and the room of a path from the root, if it is in one."""
    floor, room = "/".join(path.split("/")[:2]), [*path.split("/"), "", ""][2].removesuffix(".py")
    return (floor, room) if room in ROOMS.get(floor, ()) else None


def rooms_imported(file):
    for name in imports(ROOT / file):
        path = name.removeprefix("orbgrand.").replace(".", "/")
        if path.rpartition("/")[0] in ROOMS:  # A table also has the classes that it lists.
            thing = pkgutil.resolve_name(name)
            home = thing.__module__ if isinstance(thing, type) else name
            path = home.removeprefix("orbgrand.").replace(".", "/")
        if room := room_of(path):
            yield room


def may_import(file, floor, room):
    if not (own := room_of(file)):
        # A configuration lists the options of all rules.
        return file in (f"{floor}/__init__.py", "model/config.py" * (floor == "model/rules"))
    # A design or an engine is built for a rule, but no rule knows of either.
    if own[0] in ("model/rules", "sim/kernels"):
        return own[1] == room and floor in ("model/rules", "sim/kernels")
    return own[1] == room or floor == "model/rules"


def test_only_its_own_rooms_and_the_floor_s_table_import_a_room():
    found = {
        (file, "/".join(room))
        for file in SOURCES
        for room in rooms_imported(file)
        if not may_import(file, *room)
    }
    assert found == {
        # The pattern generator is public, and a top of its own.
        ("hw/__init__.py", "hw/engines/ordered"),
        ("hw/emit/design.py", "hw/engines/ordered"),
    }


def home_of(kind):
    return room_of(kind.__module__.removeprefix("orbgrand.").replace(".", "/"))


def test_every_rule_has_a_room_and_a_kernel():
    assert folders_in("model/rules") == RULES.keys() == KERNELS.keys()
    for name, rule in RULES.items():
        assert home_of(rule) == ("model/rules", name)
        assert home_of(KERNELS[name]) == ("sim/kernels", name)


def test_every_design_has_a_room_a_circuit_and_a_check():
    assert set(DESIGNS.values()) == CIRCUITS.keys() == CHECKS.keys() == OFFERS.keys()
    assert {home_of(each)[1] for each in DESIGNS.values()} == DESIGN_ROOMS
    assert folders_in("hw/designs") == DESIGN_ROOMS
    for design in DESIGNS.values():
        _, room = home_of(design)
        assert home_of(CIRCUITS[design]) == ("hw/designs", room)
        assert home_of(OFFERS[design]) == ("sizing/designs", room)
        assert CHECKS[design] is Check or home_of(CHECKS[design]) == ("sim/designs", room)


def test_every_engine_has_a_room_its_gateware_and_a_reader_of_its_trace():
    assert set(ENGINES.values()) == BUILT.keys() == READERS.keys()
    for engine in ENGINES.values():
        _, room = home_of(engine)
        assert home_of(BUILT[engine]) == ("hw/engines", room)
        assert home_of(READERS[engine]) == ("sim/engines", room)


def test_the_model_runs_without_the_readers():
    program = "import sys, orbgrand.model; assert 'orbgrand.inputs' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_benches_know_no_design_rule_or_configuration():
    known = ("sim.benches", "system", "hw.emit.names", "hw.emit.netlist", "model.errors")
    helpers = ("Output", "beats_of", "keeps_of", "soft_packets")
    known += tuple(f"model.ports.packets.{each}" for each in helpers)
    for path in (ROOT / "sim" / "benches").glob("*.py"):
        ours = (name for name in imports(path) if name.startswith("orbgrand"))
        assert not [name for name in ours if not name.removeprefix("orbgrand.").startswith(known)]


def asks_which(node):
    """Whether it names a metric, an engine or a design, or tells them apart in another way."""
    match node:
        case ast.Constant(value=str(word)):
            return word in {*RULES, *ENGINES}
        case ast.Compare(left=left, comparators=others):
            return any(
                re.search(r"\b(metric|engine)$", ast.unparse(each)) for each in (left, *others)
            )
        case ast.Call(func=ast.Name(id="isinstance" | "issubclass"), args=arguments):
            return bool(re.search("rule|design", ast.unparse(arguments[0])))
        case ast.Call(func=ast.Name(id="hasattr" | "getattr"), args=[thing, *_]):
            return bool(re.search("rule|design", ast.unparse(thing)))
    return False


def questions(text):
    lines = {node.lineno for node in ast.walk(ast.parse(text)) if asks_which(node)}
    return [f"{line}: {text.splitlines()[line - 1].strip()}" for line in sorted(lines)]


def shared_questions():
    tables = {f"{floor}/__init__.py" for floor in ROOMS}
    shared = (file for file in SOURCES if not room_of(file) and file not in tables)
    return [f"{file}:{each}" for file in shared for each in questions((ROOT / file).read_text())]


def test_few_lines_outside_the_rooms_and_tables_ask_which_one_is_in_use():
    assert len(found := shared_questions()) <= 12, "\n".join(found)


@pytest.mark.parametrize(
    ("line", "asks"),
    [
        ('name in ("llr", "ml")', True),
        ("config.engine != other", True),
        ("isinstance(design_of(config), Scan)", True),
        ('hasattr(self.rule, "limit")', True),
        ('getattr(design, "slots", 0)', True),
        ("print(config.metric, rule.limit_text())", False),
    ],
)
def test_a_question_is_noticed(line, asks):
    assert bool(questions(line)) == asks


def format_branches(text):
    """The lines whose condition, or whose arithmetic on a truth, asks for a frame's format."""
    asked = set()
    for node in ast.walk(ast.parse(text)):
        tests = [getattr(node, "test", None), *getattr(node, "ifs", ())]
        tests += [node] * isinstance(node, ast.BoolOp | ast.BinOp | ast.Compare)
        for part in (each for test in filter(None, tests) for each in ast.walk(test)):
            name = getattr(part, "attr", getattr(part, "value", None))
            asked |= {part.lineno} if name in ("product", "variable_length", "packet") else set()
    return sorted(asked)


def test_few_lines_branch_on_a_frame_s_format():
    assert format_branches("a = 1\nif x.product: pass\nb = 2 * c.variable_length") == [2, 3]
    found = [
        (file, line) for file in SOURCES for line in format_branches((ROOT / file).read_text())
    ]
    assert len(found) <= 8, found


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
