"""Measures the manual's tables and plots, and writes them in place.

Every figure is cached as it ends, so the same command goes on after an interruption.
"""

import argparse
import re
from collections import defaultdict
from collections.abc import Callable

from filelock import FileLock

import chase
import error_rates
import fitting
import hardware
import packets
import paper
import products
import software
import testers
from measuring import ROOT, Blocks, table, tool_versions
from orbgrand.system.cache import cache_root
from orbgrand.system.writing import write_files

SECTIONS: dict[str, Callable[[], Blocks]] = {
    section.__name__: section
    for module in (
        hardware,
        fitting,
        chase,
        products,
        packets,
        testers,
        error_rates,
        paper,
        software,
    )
    for section in module.SECTIONS
}
PAGES = [path.resolve() for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))]
BLOCK = re.compile(r"<!-- results: ([\w-]+) -->\n((?s:.*?))<!-- end -->")
"""A block's name and its text."""


def filled(page: str, blocks: Blocks) -> str:
    """A page with these blocks in their places."""

    def block(old: re.Match[str]) -> str:
        if old[1] not in blocks:
            return old[0]
        return f"<!-- results: {old[1]} -->\n\n{blocks[old[1]]}\n\n<!-- end -->"

    return BLOCK.sub(block, page)


def measured_with(tools: str) -> dict[str, str]:
    """Each section's tools, as the table of them says."""
    lines = re.findall(r"^\| (.*) \| (`.*) \|$", tools, re.MULTILINE)
    return {name: versions for versions, names in lines for name in re.findall(r"\w+", names)}


def tools_table(used: dict[str, str]) -> str:
    """Which sections each set of tools measured."""
    sections = defaultdict(list)
    for name, versions in sorted(used.items()):
        sections[versions].append(f"`{name}`")
    return table(["tools", "sections"], ([x, ", ".join(names)] for x, names in sections.items()))


def publish(section: str, blocks: Blocks) -> None:
    """Write a section's blocks. Other sections may be running beside it."""
    with FileLock(cache_root() / "pages.lock"):
        pages = {path: path.read_text() for path in PAGES}
        places = dict(BLOCK.findall("".join(pages.values())))
        if lost := blocks.keys() - places.keys():
            raise SystemExit(f"the manual has no place for {', '.join(sorted(lost))}")
        tools = tools_table(measured_with(places["tools"]) | {section: tool_versions()})
        write_files({path: filled(page, blocks | {"tools": tools}) for path, page in pages.items()})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)} (default: all)")
    chosen = parser.parse_args().sections or SECTIONS
    if unknown := [name for name in chosen if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]}; choose from {', '.join(SECTIONS)}")
    for name in chosen:
        publish(name, SECTIONS[name]())
        print(f"{name}: written", flush=True)


if __name__ == "__main__":
    main()
