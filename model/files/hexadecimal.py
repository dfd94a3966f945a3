"""Frames of bits as bytes in hexadecimal, with zeros behind the last bit."""

import re
from typing import Literal

import numpy as np

from ..gf2 import Bits
from .source import Source

BitOrder = Literal["big", "little"]
"""Whether a byte's first bit is its highest or its lowest."""


def hex_lines(bits: Bits, order: BitOrder) -> str:
    """A line for each row."""
    return "".join(f"{row.tobytes().hex()}\n" for row in np.packbits(bits, axis=1, bitorder=order))


def hex_bits(source: Source, line: int, text: str, count: int, order: BitOrder) -> Bits:
    """The ``count`` bits of a line, whose bytes may be set apart or start with ``0x``."""
    groups = [re.sub("^0[xX]", "", each) for each in re.findall(r"[^\s,;:\"']+", text)]
    if bad := [each for each in groups if not re.fullmatch("[0-9a-fA-F]+", each)]:
        remark = "; if the line is a remark, start it with #"
        raise source.error(f"{bad[0][:30]!r} is not hexadecimal{remark}", line)
    if odd := [each for each in groups[:-1] if len(each) % 2]:
        raise source.error(f"{odd[0][:30]!r} is not a whole number of bytes", line)
    digits, size = "".join(groups), -(-count // 8)
    if order == "big" and len(digits) == -(-count // 4):  # The last digit would be all padding.
        digits = digits.ljust(2 * size, "0")
    if len(digits) != 2 * size:
        problem = f"{count} bits take {2 * size} hexadecimal digits, but here are {len(digits)}"
        raise source.error(problem, line)
    bits = np.unpackbits(np.frombuffer(bytes.fromhex(digits), np.uint8), bitorder=order)
    if bits[count:].any():
        end = "lowest" if order == "big" else "highest"
        problem = f"{count} bits leave the last byte's {end} {8 * size - count} over: make them 0"
        raise source.error(problem, line)
    return bits[:count]
