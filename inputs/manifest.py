"""Reads a design back from the manifest that any release wrote for it."""

import json
import os
import shlex
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from ..model import gf2
from ..model.codes.code import Code
from ..model.config import OPTIONS, Config, gateware_of
from ..model.errors import InputError
from ..model.formats import options_for
from ..model.options import options_of
from ..model.rules import PUBLISHED
from .files.source import opened
from .loading import is_family, load_code, sent_as

_VERSION = 1
_MOST_BYTES = 1 << 27
_SWITCHES = {
    "--generator": ("generator", True),
    "--transpose": ("transpose", True),
    "--no-transpose": ("transpose", False),
}

Entries = dict[str, Any]


@dataclass(frozen=True)
class Manifest:
    """A design, and the ``entries`` that it was read from.

    Attributes:
        lost: If the manifest does not say how a message is encoded, the file that does.
    """

    path: Path
    entries: Entries
    config: Config
    lost: str

    @property
    def is_earlier(self) -> bool:
        """Whether another release built the design, whose clocks need not be this one's."""
        design = gateware_of(self.config)
        latency = design and design.facts().get("idle_latency")
        return "options" not in self.entries or self.entries.get("idle_latency") != latency


def _reading(flags: tuple[str, ...]) -> dict[str, Any]:
    """The arguments of :func:`load_code` that a code's flags stand for."""
    pairs = (_SWITCHES.get(each) or each[2:].split("=", 1) for each in flags)
    reading: dict[str, Any] = {str(key).replace("-", "_"): value for key, value in pairs}
    if (positions := reading.get("message_positions", "last")) not in ("first", "last"):
        reading["message_positions"] = [*map(int, positions.split(","))]
    return reading


def _vector(bits: str) -> int:
    return int(bits[::-1], 2)


def _from_file(name: str, flags: tuple[str, ...], folder: Path) -> Code | None:
    """A code's own file, if that lies beside its manifest or here."""
    path = next((each for each in (folder / name, Path(name)) if each.is_file()), None)
    return load_code(path, **_reading(flags)) if path else None


def _code(entries: Entries, flags: tuple[str, ...], folder: Path) -> tuple[Code, bool]:
    """The code that the entries describe, and whether its encoder is known."""
    name, n, positions = entries["code"], entries["n"], entries.get("message_positions")
    code = Code(name=name, n=n, rows=tuple(map(_vector, entries["parity_check"])), flags=flags)
    if is_family(name) and (named := load_code(name)).rows == code.rows:
        # A board's manifest has no command, so what the flags did is read from the entries.
        if positions and tuple(positions) != named.message_positions:
            named = sent_as(named, _reading(flags).get("message_positions", positions), None)
        scrambler = _vector(entries.get("offset", "0")) ^ named.offset * ("offset" in entries)
        return sent_as(named, None, gf2.pack(gf2.unpack(scrambler, n)[::-1]) or None), True
    if positions:
        code = code.with_message_at(positions)
    elif rows := entries.get("generator_matrix"):
        code = replace(code, encoder=tuple(map(_vector, rows)))
    elif "message_positions" in entries or "--generator" in flags:
        own = _from_file(name, flags, folder)
        if not own or own.rows != code.rows:
            return replace(code, offset=_vector(entries.get("offset", "0"))), False
        code = own
    return replace(code, offset=_vector(entries.get("offset", "0"))), True


def _other(described: Entries, flags: tuple[str, ...], folder: Path) -> Code:
    """One of a product's codes, besides CODE."""
    return _code(described, flags * (not is_family(described["code"])), folder)[0]


def _columns(entries: Entries, flags: tuple[str, ...], folder: Path) -> Code:
    """The columns' code. Release b005f0e wrote only its name."""
    if described := entries.get("columns"):
        return _other(described, flags, folder)
    if is_family(name := entries["column_code"]):
        return load_code(name, **_reading(flags * is_family(entries["code"])))
    if code := _from_file(name, flags, folder):
        return code
    raise InputError(f"it does not hold its columns' code: put {name} beside it")


def _migrated(entries: Entries, code: Code) -> Config:
    """Without ``options``, the entries of their names mix what was given with what followed."""
    values: Entries = {"metric": PUBLISHED}
    values |= {key: entries[key] for key in OPTIONS if entries.get(key) is not None}
    # Noise was counted under one of these names, and a limit under both of the others.
    followed = {"false_accept", "max_weight" * ("budget" in options_for(values["metric"]))}
    followed |= {"frame_buffers" * ("max_latency" in values), "margin" * ("list_size" in values)}
    followed |= {"constraints" * ("constraint_rows" in values)}
    values = {key: value for key, value in values.items() if key not in followed}

    def config(*owned: Any) -> Config:
        names = {"metric"}.union(options_for(values["metric"]), *map(options_of, owned))
        return Config(code, **{key: value for key, value in values.items() if key in names})

    return config(gateware_of(config()))


def _manifest(path: Path, entries: Entries) -> Manifest:
    words = shlex.split(entries.get("command", ""))[3:]
    flags, values = tuple(takewhile("--name".__ne__, words)), entries.get("options", entries)
    code, encodes = _code(entries, flags, path.parent)
    if values.get("column_code"):
        values = values | {"column_code": _columns(entries, flags, path.parent)}
    if values.get("mode"):
        pairs = ((each["rows"], each["columns"]) for each in entries["modes"][1:])
        values = values | {"mode": [[_other(x, flags, path.parent) for x in two] for two in pairs]}
    config = Config(code, **values) if "options" in entries else _migrated(values, code)
    return Manifest(path, entries, config, code.name * (not encodes))


def read_manifest(path: Path) -> Manifest:
    """That of a generated design, or of a board."""
    with opened(path) as source:
        try:
            entries = json.loads(source.read_all(_MOST_BYTES))
        except (ValueError, RecursionError) as error:
            raise source.error(f"this is not a whole JSON file: {error}") from None
    if not isinstance(entries, dict) or not {"format_version", "parity_check"} <= entries.keys():
        raise source.error("this is not a manifest, as generate and board write them")
    if (version := entries["format_version"]) != _VERSION:
        raise source.error(f"its format_version is {version!r}, and this orbgrand reads {_VERSION}")
    try:
        return _manifest(path, entries)
    except InputError as error:
        raise source.error(str(error)) from None
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise source.error(f"the manifest is damaged: {error!r}") from None


def load_config(path: str | os.PathLike[str]) -> Config:
    """The configuration of a manifest, which ``generate`` or ``board`` wrote in any release."""
    manifest = read_manifest(Path(path))
    if manifest.lost:
        raise InputError(f"{path} does not say how to encode: put {manifest.lost} beside it")
    return manifest.config
