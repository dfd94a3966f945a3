"""Turns what a user calls a code, a family or a file, into a :class:`Code`."""

import difflib
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..model.codes.catalogue import FAMILIES, family_code
from ..model.codes.code import Code
from ..model.codes.distance import known_distance, reach
from ..model.codes.families.derived import scrambled
from ..model.errors import InputError
from .files.matrix import read_code
from .files.source import opened

_HEAD_BYTES = 64
# A name before or after two or three numbers in brackets.
_AS_IN_PAPERS = re.compile(
    r"([a-z][a-z _-]*)?[(\[] *(\d{1,6}) *, *(\d{1,6}) *(?:, *(\d{1,6}) *)?[)\]]([a-z _-]*)",
    re.ASCII | re.IGNORECASE,
)
_OTHER_NAMES = {"egolay": "golay", "reedmuller": "rm", "crcaidedpolar": "capolar", "rlc": "random"}


def _with_message(code: Code, positions: str | Sequence[int]) -> Code:
    ends = {"first": range(code.k), "last": range(code.n)[-code.k :]}
    if isinstance(positions, str) and positions not in ends:
        raise InputError(f"the message positions are first, last or a list, not {positions!r}")
    named = positions if isinstance(positions, str) else ",".join(map(str, positions))
    code = code.with_message_at(ends[positions] if isinstance(positions, str) else positions)
    return replace(code, flags=(*code.flags, f"--message-positions={named}"))


def sent_as(code: Code, positions: str | Sequence[int] | None, scramble: int | str | None) -> Code:
    """The code with its message at these positions, and then scrambled."""
    code = code if positions is None else _with_message(code, positions)
    return code if scramble is None else scrambled(code, scramble)


def load_code(
    spec: str | os.PathLike[str],
    *,
    generator: bool = False,
    transpose: bool | None = None,
    variable: str | None = None,
    alist_lists: str | None = None,
    message_positions: str | Sequence[int] | None = None,
    scramble: int | str | None = None,
) -> Code:
    """The code of a family, such as ``ebch:128,106`` or ``eBCH(128,106)``, or of a matrix file.

    Args:
        generator: The file holds a generator matrix, not a parity-check matrix.
        transpose: Whether its rows are the positions. Left out, a tall matrix is an error.
        variable: The array to take from a file that holds several.
        alist_lists: Trust only an alist's ``columns`` or its ``rows``.
        message_positions: Where the message's bits are: ``first``, ``last``, or a list.
        scramble: Every word is sent XORed with these n bits, position 0 the highest.
    """
    code = _load(spec, generator, transpose, variable, alist_lists)
    return sent_as(code, message_positions, scramble)


def is_manifest(spec: str | os.PathLike[str]) -> bool:
    """Whether a code's name is that of a JSON object's file. A matrix would be a list."""
    if not (str(spec).lower().endswith(".json") and os.path.isfile(spec)):  # noqa: PTH113
        return False
    with opened(Path(spec)) as source:
        return b"{" in source.stream.peek(_HEAD_BYTES)[:_HEAD_BYTES]


def _parts(spec: str | os.PathLike[str]) -> re.Match[str] | None:
    return re.fullmatch(r"([A-Za-z][\w-]+)(?::(.*))?", spec) if isinstance(spec, str) else None


def _in_papers(spec: str | os.PathLike[str]) -> tuple[str | os.PathLike[str], int | None]:
    """A code that is written as in papers, in our own way; and any third number."""
    match = _AS_IN_PAPERS.fullmatch(spec.strip()) if isinstance(spec, str) else None
    if not match or os.path.exists(spec):  # noqa: PTH110
        return spec, None
    name = re.sub(r"[ _-]|code *$", "", f"{match[1] or ''}{match[5]}".lower())
    if not (name := re.sub("^ext(ended)?", "e", name)):
        raise InputError(f"{spec} names no family: write it as BCH{match[0]}, say")
    return f"{_OTHER_NAMES.get(name, name)}:{match[2]},{match[3]}", int(match[4]) if match[
        4
    ] else None


def is_family(spec: str | os.PathLike[str]) -> bool:
    """Whether a code's name is a family's, and not a file's."""
    match = _parts(_in_papers(spec)[0])
    if not match or match[1].lower() not in FAMILIES:
        return False
    return match[2] is not None or not os.path.isfile(spec)  # noqa: PTH113


def _load(
    spec: str | os.PathLike[str],
    generator: bool,
    transpose: bool | None,
    variable: str | None,
    alist_lists: str | None,
) -> Code:
    if is_manifest(spec):
        raise InputError(f"{spec} is a manifest, which stands for a whole design, and not a matrix")
    written, third = _in_papers(spec)
    match = _parts(written)
    name = match[1].lower() if match else ""
    if match and is_family(spec):
        if generator or transpose is not None or variable or alist_lists:
            raise InputError(f"{spec} is a family, so the options for reading a file do not apply")
        code = family_code(name, "".join((match[2] or "").lower().split()))
        if third is not None and third not in (known_distance(code), reach(code)):
            raise InputError(
                f"{third} is neither the distance of {code.name}, {known_distance(code)}, nor the "
                "errors that it corrects: check the code, or leave that number out"
            )
        return code
    if match and match[2] is not None and not os.path.exists(spec):  # noqa: PTH110
        known = difflib.get_close_matches(name, FAMILIES, 2) or FAMILIES
        raise InputError(f"{spec} is neither a file nor of a family, such as {', '.join(known)}")
    return read_code(Path(spec), generator, transpose, variable, alist_lists)
