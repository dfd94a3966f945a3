"""A manifest in the place of CODE and its options."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..inputs.loading import is_manifest, sent_as
from ..inputs.manifest import Manifest, read_manifest
from ..model import Config, InputError
from ..model.config import OPTIONS
from ..model.options import Unchosen, flag_of, spelled

_OF_THE_CODE = (
    "scramble",
    "message_positions",
    *("generator", "transpose", "variable", "alist_lists"),
)


def _agrees(manifest: Manifest, name: str, value: Any) -> bool:
    """Whether an option says what the design was given, or what followed from that."""
    own = getattr(manifest.config, name), manifest.entries.get(name)
    values = value if isinstance(value, list) and OPTIONS[name].swept else [value]
    return all(each in own for each in values)


def _check_code(args: argparse.Namespace, manifest: Manifest, given: set[str]) -> None:
    """An option for the code must be one that it was read with, or change nothing."""
    code = manifest.config.code
    for name in given.intersection(_OF_THE_CODE):
        value, flag = getattr(args, name), flag_of(name)
        if name == "message_positions":
            same = sent_as(code, value, None).message_positions == code.message_positions
        elif name == "scramble":
            same = sent_as(replace(code, scrambler=0), None, value).scrambler == code.scrambler
        else:
            same = {True: flag, False: f"--no-{flag[2:]}"}.get(
                value, f"{flag}={value}"
            ) in code.flags
        if not same:
            raise InputError(
                f"{flag} contradicts {manifest.path}, which holds its code: leave it out"
            )


def adopt_manifest(args: argparse.Namespace) -> None:
    """If CODE is a manifest, keep it as ``manifest``, and fill in the options from it."""
    if not is_manifest(args.code):
        return
    args.manifest = manifest = read_manifest(Path(args.code))
    given = {action.dest for action in vars(args).get("seen", ())}
    _check_code(args, manifest, given)
    if args.command == "decode" and "hard" in given:  # There it says what FILE holds.
        replace(manifest.config, hard=True)  # Refuses a metric that needs soft input.
        given.remove("hard")
    for name in OPTIONS.keys() & vars(args).keys():
        value, own = getattr(args, name), getattr(manifest.config, name)
        if name in given and not _agrees(manifest, name, value):
            own = manifest.entries.get(name) if own is None else own
            has = (
                spelled(name, own)
                if own is not None and own is not False
                else f"no {flag_of(name)}"
            )
            raise InputError(
                f"{flag_of(name)} contradicts {manifest.path}, whose design has {has}: leave it out"
            )
        setattr(args, name, own or value if name == "hard" else own)


def built_config(manifest: Manifest, *, uses_message: bool) -> Config:
    """Its design, for a command that may need to know how a message is encoded."""
    if manifest.lost and uses_message:
        raise InputError(
            f"{manifest.path} does not say how to encode a message: put {manifest.lost} beside it"
        )
    return manifest.config


def in_time(config: Config, *limits: str) -> Config:
    """A manifest's design without these limits, for a command that cannot know what they cut."""
    if cutting := [name for name in limits if getattr(config, name)]:
        logging.getLogger("orbgrand").warning(
            "every frame is taken to be in time; report --period shows which are late under %s",
            flag_of(cutting[0]),
        )
    lifted: Any = dict.fromkeys(cutting)
    return replace(config, **lifted)


def built_from(args: argparse.Namespace) -> dict[str, Any]:
    """A manifest's entries, unless ``--top`` asks for another part of its design. Left out, that
    becomes the manifest's."""
    built = args.manifest.entries if args.manifest else {}
    if isinstance(args.top, Unchosen):
        args.top = built.get("top", str(args.top))
    return built if built.get("top") == args.top else {}


def holds_tester(args: argparse.Namespace) -> bool:
    """Whether CODE is the manifest of a tester, generated or on a board."""
    built = args.manifest.entries if args.manifest else {}
    return built.get("top") == "tester" or built.get("tester") is True


def earlier_verdict(args: argparse.Namespace, config: Config, design: dict[str, Any]) -> int | None:
    """If an earlier release wrote the ``design``, check its words alone and return the status."""
    from ..sim.trials.earlier import check_earlier

    if args.verilog or not (design and args.manifest.is_earlier):
        return None
    ports, frames = args.manifest.entries.get("ports"), args.frames
    mismatch = check_earlier(config, ports, frames=frames, seed=args.seed, **design)
    passed = f"PASS: {frames} frames match the model; an earlier release's clocks are not compared"
    print(f"FAIL: {mismatch}" if mismatch else passed)
    return int(mismatch is not None)
