"""Turns what a user calls a code, a family or a file, into a :class:`Code`."""

import difflib
import inspect
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ..errors import InputError
from ..files.matrix import read_code
from .code import Code
from .families import bch, crc, derived, polar


@dataclass(frozen=True)
class Family:
    """A function of n, k and the family's options, with examples and a line of help."""

    build: Callable[..., Code]
    examples: tuple[str, ...]
    help: str


FAMILIES = {
    "bch": Family(bch.bch, ("63,45", "255,239,shorten=95"), "BCH"),
    "ebch": Family(bch.extended_bch, ("128,106",), "extended BCH"),
    "hamming": Family(bch.hamming, ("15,11",), "Hamming"),
    "ehamming": Family(bch.extended_hamming, ("16,11",), "extended Hamming"),
    "golay": Family(crc.golay, ("23,12", "24,12"), "Golay, and extended Golay"),
    "rm": Family(polar.reed_muller, ("32,16", "2,5"), "Reed-Muller, by n,k or by r,m"),
    "crc": Family(
        crc.crc,
        ("128,112,poly=0x1021", "128,112,koopman=0x8810"),
        "CRC, in normal notation (top term optional) or in Koopman's",
    ),
    "polar": Family(polar.polar, ("128,116",), "polar, on the 5G sequence"),
    "capolar": Family(
        polar.crc_aided_polar,
        ("128,105", "64,48,crc=8,poly=0x07"),
        "CRC-aided polar, by default with 5G's CRC-11",
    ),
    "pac": Family(
        polar.pac,
        ("64,44", "64,44,poly=1101,profile=5g"),
        "PAC; poly in binary (default 1011011), profile rm (default), 5g or a 0x mask",
    ),
    "random": Family(derived.random_code, ("128,104,seed=1",), "random linear"),
}
_NUMBER = r"\d{1,40}|0x[0-9a-f]{1,256}|0o[0-7]{1,256}|0b[01]{1,256}"


def _value(family: str, key: str, text: str) -> int | str:
    if key == "profile" and text in ("rm", "5g"):
        return text
    forms = {"profile": "rm, 5g or a 0x mask", "poly": "hexadecimal, as 0x1021"}
    forms["koopman"] = "hexadecimal, as 0x8810"
    if (family, key) == ("pac", "poly"):
        forms["poly"] = "binary, as 1011011, or octal, as 0o133"
        text = f"0b{text}" if text.isdigit() else text
    # Bare digits in a polynomial could be in any base.
    if not re.fullmatch(_NUMBER, text, re.ASCII) or (key in forms and text.isdigit()):
        raise InputError(f"{key} must be {forms.get(key, 'a whole number')}, not {text!r}")
    return int(text) if text.isdigit() else int(text, 0)


def _family_code(name: str, text: str) -> Code:
    family = FAMILIES[name]
    keys = [*inspect.signature(family.build).parameters, "shorten"]
    usage = f"write it as {name}:{family.examples[0]}; its options are {', '.join(keys[2:])}"
    values: dict[str, int | str] = {}
    for index, item in enumerate(text.split(",") if text else []):
        key, named, value = item.rpartition("=")
        if not named and index < len(keys) - 1:
            key = keys[index]
        if key not in keys or key in values:
            raise InputError(f"{name}:{text} cannot take {item!r}: {usage}")
        values[key] = _value(name, key, value)
    if not {"n", "k"} <= values.keys():
        raise InputError(f"{name}:{text} needs n and k: {usage}")
    count = int(values.pop("shorten", 0))
    return replace(derived.shortened(family.build(**values), count), name=f"{name}:{text}")


def load_code(
    spec: str | os.PathLike[str],
    *,
    generator: bool = False,
    transpose: bool | None = None,
    variable: str | None = None,
    alist_lists: str | None = None,
) -> Code:
    """The code of a family, such as ``ebch:128,106``, or of a matrix file.

    Args:
        generator: The file holds a generator matrix, not a parity-check matrix.
        transpose: Whether its rows are the positions. Left out, a tall matrix is an error.
        variable: The array to take from a file that holds several.
        alist_lists: Trust only an alist's ``columns`` or its ``rows``.
    """
    match = re.fullmatch(r"([A-Za-z][\w-]+)(?::(.*))?", spec) if isinstance(spec, str) else None
    name = match[1].lower() if match else ""
    if match and name in FAMILIES and (match[2] is not None or not os.path.isfile(spec)):  # noqa: PTH113
        if generator or transpose is not None or variable or alist_lists:
            raise InputError(f"{spec} is a family, so the options for reading a file do not apply")
        return _family_code(name, "".join((match[2] or "").lower().split()))
    if match and match[2] is not None and not os.path.exists(spec):  # noqa: PTH110
        known = difflib.get_close_matches(name, FAMILIES, 2) or FAMILIES
        raise InputError(f"{spec} is neither a file nor of a family, such as {', '.join(known)}")
    return read_code(Path(spec), generator, transpose, variable, alist_lists)
