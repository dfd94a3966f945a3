"""Show a code, its constraints and the search limit."""

import argparse
import json

from ..model.config import format_of, gateware_of, rule_of
from ..model.ports.describe import describe
from .lists import spans
from .options import add_design_options, config_from
from .tables import printable


def configure(parser: argparse.ArgumentParser) -> None:
    add_design_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(args: argparse.Namespace) -> None:
    facts = describe(config := config_from(args))
    if args.json:
        print(json.dumps(facts, indent=2))
        return
    implied = ", which imply the all-ones check" if facts["all_ones"] else ""
    print(f"code         {printable(facts['code'])}")
    print(f"size         n = {facts['n']}, k = {facts['k']}")
    print(f"H            {facts['rows']} rows of rank {facts['rank']}")
    if facts["skipped_lines"]:
        print(f"skipped      line {spans(facts['skipped_lines'])}, taken for a title")
    positions = facts["message_positions"]
    print(f"message      {f'at positions {spans(positions)}' if positions else 'not systematic'}")
    if "1" in facts["offset"]:
        print(f"coset        the zero message is sent as {facts['offset']}")
    rule, design = rule_of(config), gateware_of(config)
    print(f"limit        {rule.limit_text()}")
    print(f"metric       {', '.join([config.metric, *rule.details()])}")
    print(f"false accept {format_of(config).noise_statement()}")
    for heading, text in (design.lines() if design else {}).items():
        print(f"{heading:12} {text}")
    print(f"constraints  {facts['constraints']}{implied}")
    for index, check in enumerate(facts["constraint_checks"]):
        interval = check["interval"]
        where = f"disjoint, interval {interval[0]}..{interval[1]}" if interval else "overlapping"
        print(f"  {index:2}  weight {check['weight']:4}  {where}")
