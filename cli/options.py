"""The options that several commands share."""

import argparse
import logging
from collections.abc import Container
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

from ..model import Code, Config, InputError, ProductCode
from ..model.channel import BURST_LENGTH, CHANNELS
from ..model.config import OPTIONS, as_published, format_of, gateware_of, rule_of
from ..model.designs.design import Design
from ..model.formats import options_for
from ..model.options import Option, Unchosen, flag_of, options_of
from ..model.rules import RULES
from ..model.rules.rule import Rule
from .codes import add_code_options, code_from, modes_from
from .lists import listed
from .manifests import built_config

SWEPT = ("metric", "engine", "cores", "checkers", "constraints")
"""The options of which ``report`` takes lists, in the order of its rows."""


def _argument(option: Option, swept: bool) -> dict[str, Any]:
    """What argparse must know of an option. Left out, a flag is false and any other ``None``."""
    if option.kind is bool:
        return {"action": "store_true", "help": option.help}
    if option.kind is ProductCode:
        return {"action": "append", "nargs": 2, "help": option.help, "metavar": option.letter}
    text = option.help + f" (default: {option.default})" * (option.default is not None)
    kind: Any = {tuple: listed(int, "0,3,4"), Code: str}.get(option.kind, option.kind)
    if swept:
        kind, text = listed(kind, option.swept), f"{text}; a list, such as {option.swept}"
    choices = None if option.swept else option.choices or None
    return {"type": kind, "help": text, "metavar": option.letter, "choices": choices}


def add_group(
    parser: argparse.ArgumentParser,
    title: str,
    options: dict[str, Option],
    sweep: Container[str] = (),
) -> None:
    """Add some options under a title."""
    group = parser.add_argument_group(title)
    for name, option in options.items():
        flags = filter(None, [option.short, flag_of(name)])
        group.add_argument(*flags, **_argument(option, name in sweep))


@cache
def _title(name: str) -> str:
    """That of an option's group in the help."""
    if name == "metric" or name in options_of(Rule):
        return "the metric, and what every one takes"
    if owners := [metric for metric in RULES if name in options_for(metric)]:
        return f"with --metric {', '.join(owners)}"
    return "ports" if name in options_of(Design) else "cores that search"


def add_design_options(parser: argparse.ArgumentParser, *, sweep: Container[str] = ()) -> None:
    """Add CODE and the options that determine a decoder. Those in ``sweep`` take lists."""
    add_code_options(parser)
    groups: dict[str, dict[str, Option]] = {}
    for name in ("metric", *OPTIONS):
        groups.setdefault(_title(name), {})[name] = OPTIONS[name]
    for title, options in groups.items():
        add_group(parser, title, options, sweep)


def add_seed(parser: argparse.ArgumentParser) -> None:
    """Add ``--seed``."""
    parser.add_argument("--seed", type=int, default=0, help="of the random frames (default: 0)")


def add_channel(parser: Any) -> None:
    """Add ``--channel`` and its setting, to a parser or a group."""
    parser.add_argument(
        "--channel",
        choices=CHANNELS,
        default=Unchosen("awgn"),
        help="white noise (default), fading that the receiver knows, the signs alone (default with "
        "--hard), as many wrong signs in bursts, or Gray-coded PAM4 in white noise",
    )
    parser.add_argument(
        "--burst-length", type=float, metavar="B", help=f"their mean (default: {BURST_LENGTH})"
    )


def add_points(parser: argparse.ArgumentParser) -> None:
    """Add the channel's options, and a list of Eb/N0."""
    add_channel(parser)
    parser.add_argument(
        "--ebn0",
        type=listed(float, "4,4.5,5"),
        default=[4.0],
        metavar="DB",
        help="Eb/N0 in dB, or a list (default: 4); --ebn0=-100 is pure noise",
    )


def channel_from(args: argparse.Namespace) -> str:
    """The channel's name."""
    return "hard" if args.hard and isinstance(args.channel, Unchosen) else str(args.channel)


def add_verilog(parser: argparse.ArgumentParser) -> None:
    """Add ``--verilog``."""
    parser.add_argument(
        "--verilog",
        type=Path,
        metavar="FILE",
        help="check this NAME.v, written by generate with the same options, not a fresh export",
    )


def verilog_from(args: argparse.Namespace, top: str = "decoder") -> dict[str, Any]:
    """The keyword arguments that hand a bench the file of ``--verilog``, or that beside a manifest
    of this ``top``, if there is one."""
    path, built = args.verilog, args.manifest.entries if args.manifest else {}
    name = path and path.stem
    if not path and built.get("top") == top:
        path, name = args.manifest.path.with_suffix(".v"), str(built.get("name"))
    if path is None:
        return {}
    try:
        return {"verilog": path.read_text(errors="replace"), "name": name}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _own_options(metric: str) -> set[str]:
    return options_for(metric) - RULES[metric].presets.keys()


def _choice(config: Config) -> str:
    rule = rule_of(config)
    return f"chose --metric {config.metric}: {', '.join([rule.limit_text(), *rule.details()])}"


def design_from(args: argparse.Namespace) -> tuple[Code, dict[str, Any]]:
    """CODE, and the design options that are given."""
    shown = bool(
        args.emit == "message" or vars(args).get("message") or vars(args).get("top") == "encoder"
    )
    given = {name: value for name in OPTIONS if (value := getattr(args, name)) is not None}
    if args.manifest:
        config = built_config(args.manifest, uses_message=shown)
        return config.code, given | {"hard": config.hard}
    code = code_from(args, uses_message=shown)
    if args.column_code is not None:
        given["column_code"] = code_from(args, uses_message=shown, spec=args.column_code)
    return code, given | {"mode": modes_from(args, uses_message=shown) or None}


def configs_from(args: argparse.Namespace) -> list[Config]:
    """A configuration for each combination of the design options, from those that are given."""
    code, given = design_from(args)
    lists = {
        name: given[name] if isinstance(given[name], list) else [given[name]]
        for name in SWEPT
        if name in given
    }
    configs = []
    for choice in product(*lists.values()):
        options = given | dict(zip(lists, choice, strict=True))
        if isinstance(args.metric, list) and set(args.metric) <= set(RULES):
            # In a list of metrics, an option goes only to those that have it.
            others = set().union(*map(_own_options, args.metric)) - _own_options(options["metric"])
            options = {name: value for name, value in options.items() if name not in others}
        config = Config(code, **options)
        papers = vars(args).get("also") or vars(args).get("top") == "generator"
        configs.append(as_published(config) if papers else config)
    if vars(args).get("top") == "encoder":  # Which no metric concerns.
        return configs
    log = logging.getLogger("orbgrand")
    for line in dict.fromkeys(map(_choice, configs) if not args.metric else ()):
        log.info("%s", line)
    advisers = (each for config in configs for each in (format_of(config), gateware_of(config)))
    for message in dict.fromkeys(text for each in advisers if each for text in each.advice()):
        log.warning("%s", message)
    return list(dict.fromkeys(configs))


def config_from(args: argparse.Namespace) -> Config:
    """The configuration of a command that sweeps nothing."""
    [config] = configs_from(args)
    return config
