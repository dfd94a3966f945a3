"""The ten block turbo codes of IEEE 802.16, as the modes of one decoder and one encoder.

They are unchecked against the standard: we found no public test vector, and the sizes are derived
from the table in the Coded Modulation Library. This prints the arguments that name them, as in

    orbgrand generate $(python examples/ieee802_16.py) -o out

and its functions do what the cores leave to the modem: the zeros at a message's start.
"""

from typing import Any, NamedTuple

import numpy as np

from orbgrand.model import Config, ProductCode, load_code


class Mode(NamedTuple):
    """A message starts with ``unsent`` + ``padding`` zeros, which the standard calls B and Q."""

    rows: str
    columns: str
    unsent: int
    padding: int

    @property
    def code(self) -> ProductCode:
        return ProductCode(load_code(self.rows), load_code(self.columns))


def hamming(n: int, shorten: int) -> str:
    """Its fields are x⁴+x+1, x⁵+x²+1 and x⁶+x+1, which are the usual ones."""
    return f"ehamming:{n},{n - n.bit_length()},order=high,parity=last,shorten={shorten}"


def parity(n: int, shorten: int) -> str:
    return f"spc:{n},{n - 1},shorten={shorten}"


MODES = (  # The bytes of a message and of a block.
    Mode(parity(8, 4), hamming(32, 8), 0, 6),  # 6, 12
    Mode(parity(16, 6), parity(16, 6), 4, 5),  # 9, 12
    Mode(parity(32, 14), hamming(16, 5), 6, 0),  # 12, 24
    Mode(parity(16, 2), parity(16, 2), 4, 5),  # 20, 24
    Mode(parity(32, 5), hamming(16, 5), 9, 3),  # 18, 36
    Mode(parity(8, 2), hamming(64, 16), 0, 5),  # 25, 36
    Mode(hamming(32, 4), hamming(16, 2), 8, 6),  # 23, 48
    Mode(hamming(32, 0), parity(16, 4), 0, 6),  # 35, 48
    Mode(hamming(32, 10), hamming(32, 10), 4, 4),  # 31, 60
    Mode(hamming(32, 8), hamming(32, 8), 0, 4),  # 40, 72
)


def config(**options: Any) -> Config:
    """The decoder of all modes."""
    first, *others = (mode.code for mode in MODES)
    return Config(first.rows, product=True, column_code=first.columns, mode=others, **options)


def message(mode: Mode, payload: Any) -> Any:
    """What the encoder takes for these bits."""
    return np.r_[np.zeros(mode.unsent + mode.padding, np.uint8), payload]


def sent(mode: Mode, block: Any) -> Any:
    """The bits of an encoder's block that go on the air."""
    return block[mode.unsent :]


def received(mode: Mode, llrs: Any) -> Any:
    """What the decoder takes for their LLRs. The zeros that it knows of get the full scale."""
    block, code = np.r_[np.zeros(mode.unsent, np.int8), llrs], mode.code.rows
    rows, columns = np.divmod(np.arange(mode.unsent + mode.padding), code.k)
    block[rows * code.n + columns] = 127
    return block


def payload(mode: Mode, message: Any) -> Any:
    """The user's bits, from a decoded message."""
    return message[mode.unsent + mode.padding :]


if __name__ == "__main__":
    print(MODES[0].rows, "--product --column-code", MODES[0].columns)
    for mode in MODES[1:]:
        print("--mode", mode.rows, mode.columns)
