"""The manual against the product."""

import importlib
import re
import shlex

import pytest

from orbgrand.cli.main import build_parser
from orbgrand.model import load_code
from support import ROOT

PAGES = {path: path.read_text() for path in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]}
MANUAL = "\n".join(PAGES.values())


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", PAGES[ROOT / "docs" / "api.md"], re.DOTALL)
    assert len(blocks) >= 3
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("line", re.findall(r"^orbgrand (.*)", MANUAL, re.MULTILINE))
def test_every_command_line_parses(line):
    args = build_parser().parse_args(shlex.split(line, comments=True))
    assert ":" not in args.code or load_code(args.code)


def test_the_manual_and_the_help_have_the_same_flags():
    [commands] = [action for action in build_parser()._actions if action.choices]
    flags = {flag for each in commands.choices.values() for flag in each._option_string_actions}
    documented = set(re.findall(r"(?<![\w-])--[a-z][\w-]+", MANUAL))
    assert {flag for flag in flags if flag.startswith("--")} <= documented | {"--help"}
    examples = "".join(path.read_text() for path in (ROOT / "examples").glob("*.py"))
    example = re.findall(r'add_argument\("(--[\w-]+)', examples)
    assert documented <= {*flags, *example, "--lint-only", "--cores-root"}


def test_links_lead_somewhere():
    for path, page in PAGES.items():
        for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page):
            target = (path.parent / file).resolve() if file else path
            assert target.exists(), f"{path.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target], re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                ]


def test_make_results_has_filled_every_block_and_rewrites_only_its_own(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    results = importlib.import_module("results")
    blocks = dict(results.BLOCK.findall(MANUAL))
    assert all("|" in text for text in blocks.values())
    assert results.measured_with(blocks["tools"]).keys() == results.SECTIONS.keys()
    used = {"a": "t 1, u 2", "b_c": "t 2, u 2", "d": "t 1, u 2"}
    assert results.measured_with(results.tools_table(used)) == used
    page = "a\n<!-- results: x -->\nold\n<!-- end -->\n<!-- results: y -->\n<!-- end -->"
    assert results.filled(page, {"x": "\\1"}) == page.replace("old", "\n\\1\n")
