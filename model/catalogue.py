"""Turns what a user calls a code, a family or a file, into a :class:`Code`."""

import os
import re
from pathlib import Path

from .code import Code
from .families.bch import bch
from .families.polar import pac
from .files.matrix import read_code


def load_code(spec: str | os.PathLike[str]) -> Code:
    """The code of a family, such as ``ebch:128,106``, or of a parity-check file."""
    match = re.fullmatch(r"(bch|ebch|pac):(\d+),(\d+)", str(spec))
    if not match:
        return read_code(Path(spec))
    n, k = int(match[2]), int(match[3])
    return pac(n, k) if match[1] == "pac" else bch(n, k, extended=match[1] == "ebch")
