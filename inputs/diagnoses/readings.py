"""What the same lines of hexadecimal digits give under the other flags."""

from itertools import product

import numpy as np

from ..files.hexadecimal import BitOrder
from .evidence import Frames, Llrs

_REMEDIES: dict[tuple[BitOrder, BitOrder], str] = {
    ("big", "number"): "pass --hex-number",
    ("big", "little"): "pass --lsb-first",
    ("little", "big"): "leave out --lsb-first",
    ("little", "number"): "pass --hex-number instead of --lsb-first",
    ("number", "big"): "pass --hex instead of --hex-number",
    ("number", "little"): "pass --hex --lsb-first instead of --hex-number",
}


def _places(reading: BitOrder, n: int, width: int) -> list[int]:
    """Where each position is among a line's ``width`` bits, from its first digit's highest."""
    return [{"big": i, "little": i ^ 7, "number": i + width - n}[reading] for i in range(n)]


def _reread(llrs: Llrs, given: BitOrder, other: BitOrder, unit: int, zero: int) -> Llrs | None:
    """Lines of whole units of bits under another reading, if it would leave only zeros over."""
    n = llrs.shape[1]
    if (width := n + -n % unit) % 8 and "little" in (given, other):
        return None
    lines = np.full((len(llrs), width), zero, np.int8)
    lines[:, _places(given, n, width)] = llrs
    taken = _places(other, n, width)
    return lines[:, taken] if (np.delete(lines, taken, axis=1) * np.sign(zero) >= 0).all() else None


def readings(frames: Frames, given: BitOrder | None, zero: int) -> list[tuple[str, Frames]]:
    """The frames as they are, and under each reading that differs. ``zero`` is such an LLR."""
    found = [("", frames)]
    # The lines had whole bytes, or just enough digits.
    for unit, ((own, other), remedy) in product((8, 4), _REMEDIES.items()):
        read = [_reread(llrs, own, other, unit, zero) for llrs in frames if own == given]
        whole = [each for each in read if each is not None]
        is_new = not any(all(map(np.array_equal, whole, each)) for _, each in found)
        found += [(remedy, whole)] * (len(whole) == len(frames) and is_new)
    return found
