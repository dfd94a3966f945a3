"""What a frame in a file must hold, and what to say if it does not."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from .arrays import Array
from .dumps import dump_problem, may_be_dump
from .hexadecimal import BitOrder, is_hexadecimal, uncommented

Blocks = Iterator[tuple[str, int, Array]]
"""``line`` or ``frame``, the number of the first, and a row for each. Erased bits are masked."""
Modulation = Literal["bpsk", "qpsk"]
"""Whether a complex value gives its real part, or that and then its imaginary one."""

ERASED = 0.5
"""An erased bit, among those that are 0 or 1."""


class Shape(NamedTuple):
    """What a frame holds.

    Attributes:
        n: How many values.
        letter: What that number is called.
        width: The bits of each value, if they are unsigned; 0 for LLRs.
        hexadecimal: The bit order, if text holds the bits as bytes.
        modulation: How to take the values, if they are complex.
        fewest: The least that a line of text may hold, if its code has shorter frames.
        varies: Whether those are taken.
        soft_flags: The options in use that ``--hard`` refuses.
    """

    n: int
    letter: str = "n"
    width: int = 0
    hexadecimal: BitOrder | None = None
    modulation: Modulation | None = None
    fewest: int | None = None
    varies: bool = False
    soft_flags: tuple[str, ...] = ()

    def fitted(self, count: int) -> "Shape":
        """The shape of a line of so many values, if it may have that many; else this one."""
        return self._replace(n=count, varies=False) if self.varies and self._has(count) else self

    def _has(self, count: int) -> bool:
        return (self.fewest or self.n) <= count <= self.n

    def shorter(self, count: int) -> str:
        """The remedy, if a line of so many values is a shorter frame."""
        fits = not self.varies and count < self.n and self._has(count)
        return "; if frames differ in length, pass --variable-length" * fits

    def as_bits(self, flag: str = "") -> str:
        """The remedy that reads bits, in the notation of this flag."""
        flags = f"{'' if self.bits else '--hard'} {flag}".strip()
        return f"pass {flags}" + f" without {' and '.join(self.soft_flags)}" * bool(self.soft_flags)

    @property
    def variable_flag(self) -> str:
        """The option that names the array to read."""
        return "--llr-variable" if self.letter == "n" else "--message-variable"

    @property
    def per_value(self) -> int:
        """How many of the n come from each value of an array."""
        return 2 if self.modulation == "qpsk" else 1

    @property
    def bits(self) -> bool:
        """Whether the values are 0 or 1, and so may be run together in text."""
        return self.width == 1

    @property
    def unit(self) -> str:
        """What one value is called."""
        return "bit" if self.bits else "soft bit" if self.width else "LLR"

    def __str__(self) -> str:
        return f"{self.letter} = {f'{self.fewest} to ' * self.varies}{self.n} {self.unit}s"

    def faults(self, block: Array) -> Array:
        """Which values are impossible."""
        if self.bits:
            return (block != 0) & (block != 1)
        return ~((block >= 0) & (block <= 2**self.width - 1)) if self.width else block != block

    def fault(self, value: float) -> str:
        """What is wrong with such a value."""
        if self.bits or value != value:
            return "is not 0 or 1" if self.bits else "is NaN"
        return f"is {value:g}, but --soft-bits {self.width} means 0 to {2**self.width - 1}"


def other_form(text: str, shape: Shape) -> str:
    """The remedy, if a line that makes no frame is one in another notation."""
    if may_be_dump(text):
        return f"; {dump_problem(shape.n)}"
    if "\ufffd" in text and shape.bits and shape.letter == "n":
        return "; if the file is no text but the frames' bytes, pass --raw packed"
    joined = "".join(uncommented(text).split())
    if re.fullmatch(r"[01?]+", joined) and shape.fitted(len(joined)).n == len(joined):
        return f"; if they are bits, {shape.as_bits()}" * (not shape.bits)
    n = shape.fitted(4 * len(joined.removeprefix("0x")) - -shape.n % 8).n
    sizes = -(-n // 4), -(-n // 8) * 2
    spelt = joined.startswith("0x") or len(joined) in sizes
    number = spelt and not shape.varies and is_hexadecimal(joined, n, "number")
    if is_hexadecimal(uncommented(text), n, "big") or is_hexadecimal(joined, n, "little"):
        flag = "--hex or --hex-number" if number and n % 8 else "--hex"
    else:
        flag = "--hex-number" * number
    return f"; if that is hexadecimal, {shape.as_bits(flag)}" * bool(flag)
