"""Frames of bits in hexadecimal: bytes with zeros behind the last bit, or one number."""

import ast
import re
import warnings
from contextlib import suppress
from typing import Literal

import numpy as np

from ...model.errors import InputError
from ...model.gf2 import Bits
from .arrays import Array

BitOrder = Literal["big", "little", "number"]
"""Whether a byte's first bit is its highest or its lowest, or a line is one number whose lowest
bit is the last position."""

ONE_WAY = "part them in one way, and remove any time or label"
_DIGITS = re.compile(r"[0-9a-f?]+", re.I | re.A)
_PYTHON = re.compile(r"""\s*(?:bytearray\()?(b'(?:[^'\\]|\\.)*'|b"(?:[^"\\]|\\.)*")\)?""")
_COUNTED = re.compile(r"\{(\d{1,9})\}\s*(?=[\w?])")
_GAP = re.compile(r"(?<=[\w?])[\s,;:\"'-]+(?=[\w?])")
# Only between single bytes, so that neither a negative number nor a date passes for some.
_HYPHENATED = re.compile(r"(?<![\w?-])[0-9a-f?]{2}(?:-[0-9a-f?]{2})+(?![\w?-])", re.I)


def hex_lines(bits: Bits, order: BitOrder) -> str:
    """A line for each row."""
    if order == "number":
        digits, rows = -(-bits.shape[1] // 4), np.pad(bits, [(0, 0), (-bits.shape[1] % 8, 0)])
        return "".join(f"{row.tobytes().hex()[-digits:]}\n" for row in np.packbits(rows, axis=1))
    return "".join(f"{row.tobytes().hex()}\n" for row in np.packbits(bits, axis=1, bitorder=order))


def uncommented(line: str) -> str:
    """A line less its comment. Python's bytes become digits first: they may hold any character."""
    if literal := _PYTHON.match(line):
        with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
            text = literal[1][2:-1]  # As it is, if `hexlify` made it.
            digits = text if _DIGITS.fullmatch(text) else ast.literal_eval(literal[1]).hex()
            line = digits + line[literal.end() :]
    return re.split("#|%|//|```", line)[0].strip(" \t,;\x1a\ufeff")


def _groups(text: str, count: int | None) -> list[str]:
    """A line's runs of digits, each with any ``0x``, without what a log puts around them."""
    if counted := _COUNTED.match(text):
        if count is not None and int(counted[1]) not in (count, count + -count % 8):
            raise InputError(f"the line says that it has {int(counted[1])} bits, not {count}")
        text = text[counted.end() :]
    inner = text.removeprefix("*").lstrip("[({ \t").rstrip("])},; \t")
    gaps = {re.sub(r"[\s\"']", "", gap) for gap in _GAP.findall(inner)}
    inner = _HYPHENATED.sub(lambda run: run[0].replace("-", " "), inner).replace("\\x", " 0x")
    groups = re.findall(r"[^\s,;:\"']+", inner.lower())
    if bad := [each for each in groups if not _DIGITS.fullmatch(each.removeprefix("0x"))]:
        remark = "; if the line is a remark, start it with #"
        raise InputError(f"{bad[0][:30]!r} is not hexadecimal{remark}")
    if len(gaps) > 1:
        ways = " and by ".join(sorted(repr(gap[:9]) if gap else "spaces" for gap in gaps)[:2])
        raise InputError(f"this line's bytes are parted by {ways}: {ONE_WAY}")
    if not groups:
        raise InputError("there are no hexadecimal digits on this line")
    if re.fullmatch(r"[\[({][\d\s,\[\](){}]*", text):
        raise InputError("this list may be decimal: start its bytes with 0x, or drop the brackets")
    return groups


def _unpacked(digits: str, order: Literal["big", "little"]) -> tuple[Bits, Bits]:
    """The bits of whole bytes, and which of them are erased."""
    erased = re.sub("[^?]", "0", digits).replace("?", "f")
    data = np.frombuffer(bytes.fromhex(digits.replace("?", "0") + erased), np.uint8)
    bits = np.unpackbits(data, bitorder=order)
    return bits[: 4 * len(digits)], bits[4 * len(digits) :]


def _number(groups: list[str], count: int) -> tuple[Bits, Bits]:
    if len(groups) > 1:
        raise InputError(f"--hex-number takes one number a line, but here are {len(groups)}")
    digits = groups[0].removeprefix("0x").lstrip("0")
    if len(digits) <= -(-count // 4):
        bits, erased = _unpacked(digits.zfill(2 * -(-count // 8)), "big")
        if not bits[:-count].any():
            return bits[-count:], erased[-count:]
    raise InputError(f"{groups[0][:30]!r} has more than {count} bits, so it is no --hex-number")


def _bytes(groups: list[str], count: int, order: Literal["big", "little"]) -> tuple[Bits, Bits]:
    size = -(-count // 8)
    # The last digit may be left out if it would be all padding.
    halved = order == "big" and -(-count // 4) < 2 * size
    if len(groups) > 1:  # `hex` prints no leading zero.
        whole = len(groups) - halved
        groups = [re.sub("^0x(?=.$)", "0", each) for each in groups[:whole]] + groups[whole:]
    groups = [each.removeprefix("0x") for each in groups]
    if odd := [each for each in groups[:-1] if len(each) % 2]:
        raise InputError(f"{odd[0][:30]!r} is not a whole number of bytes")
    digits = "".join(groups)
    digits += "0" * (halved and len(digits) == 2 * size - 1)
    if len(digits) != 2 * size:
        raise InputError(
            f"{count} bits take {2 * size} hexadecimal digits, but here are {len(digits)}"
        )
    bits, erased = _unpacked(digits, order)
    if bits[count:].any():
        end = "lowest" if order == "big" else "highest"
        raise InputError(
            f"{count} bits leave the last byte's {end} {8 * size - count} over: make them 0"
        )
    return bits[:count], erased[:count]


def hex_bits(text: str, count: int, order: BitOrder) -> Array:
    """The ``count`` bits of an uncommented line. Those of a ``?`` are masked."""
    groups = _groups(text, count)
    bits, erased = _number(groups, count) if order == "number" else _bytes(groups, count, order)
    return np.ma.array(bits, mask=erased > 0) if erased.any() else bits


def group_sizes(text: str) -> list[int]:
    """How many bytes each run of digits in an uncommented line has."""
    return [-(-len(each.removeprefix("0x")) // 2) for each in _groups(text, None)]


def is_hexadecimal(text: str, count: int, order: BitOrder) -> bool:
    """Whether :func:`hex_bits` reads a line."""
    with suppress(InputError):
        return bool(hex_bits(text, count, order).size)
    return False
