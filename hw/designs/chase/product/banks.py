"""Blocks in RAMs, stored so that a beat of a row or of a column is one read and one rotation.

With L banks, a block is cut into *tiles* of L by L. Element (i, j) goes to bank (i + j) mod L, at
the address of its tile and of its row in that. So a line has one position of each tile in each
bank, and a rotation by the line's number sorts them.
"""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value

from .....model.designs.chase.product import ROTATION_BITS, Turbo
from ....blocks.logic import chunks, delay, greater, one_hot, or_all, plus, register, wire
from ....blocks.storage import ram


def rotated(m: Module, lanes: Sequence[Value], line: Value, step: int, name: str) -> list[Value]:
    """``rotation_latency`` clocks later: a line's beat in the banks' order if ``step`` is 1, and
    back in its own if it is −1.

    The longest moves come first. Between the first clock and the last, each choice has a register
    that is cleared unless it is meant, and the next clock ORs them: that halves the LUTs.
    """
    size, bits = len(lanes[0]), Cat(lanes)
    clocks = chunks(range((len(lanes) - 1).bit_length())[::-1], ROTATION_BITS)
    for clock, digits in enumerate(clocks):
        low, own = digits[-1], f"{name}{clock}"
        by, stride = line[low : digits[0] + 1], step * size << low
        if 0 < clock < len(clocks) - 1:
            unmeant = delay(m, ~one_hot(by, 1 << len(by)), clock, f"{own}_unmeant")
            choices = (Mux(bit, 0, bits.rotate_left(stride * i)) for i, bit in enumerate(unmeant))
            bits = wire(m, or_all(register(m, x, f"{own}_{i}") for i, x in enumerate(choices)), own)
            continue
        for i, digit in enumerate(delay(m, by, clock, f"{own}_by")):
            bits = wire(m, Mux(digit, bits.rotate_left(stride << i), bits), f"{own}_{i}")
        bits = register(m, bits, own)
    return chunks(bits, size)


def _tile_bits(design: Turbo) -> list[int]:
    return [(each - 1).bit_length() for each in design.tiles]


def _fitted(value: Value, bits: int) -> Value:
    return Cat(value, Const(0, bits))[:bits]


def row_address(design: Turbo, line: Value, beat: Value) -> Value:
    """That of a row's beat, in every bank."""
    down, along = _tile_bits(design)
    return Cat(_fitted(line, (design.banks - 1).bit_length() + down), _fitted(beat, along))


def addresses(m: Module, design: Turbo, turn: Any, name: str) -> list[Value]:
    """A clock later, each bank's address for a turn.

    For a column its row in the tile is (bank − line) mod L. As plain logic, banks share the bits
    in which they agree.
    """
    banks, bits, across = design.banks, (design.banks - 1).bit_length(), turn.ticket.done[0]
    (down, along), low, high = _tile_bits(design), turn.line[:bits], turn.line[bits:]
    tile = Mux(
        across,
        Cat(_fitted(turn.beat, down), _fitted(high, along)),
        Cat(_fitted(high, down), _fitted(turn.beat, along)),
    )
    tile, found = register(m, tile, f"{name}_tile"), []
    for bank in range(banks):
        crossed = plus(~low, bank + 1)
        if banks != 1 << bits:
            wrapped = greater(m, low, Const(bank, bits), f"{name}{bank}_wraps")
            crossed = Mux(wrapped, plus(~low, bank + banks + 1), crossed)
        found.append(Cat(register(m, Mux(across, crossed, low), f"{name}{bank}"), tile))
    return found


def has_room(design: Turbo, turn: Any) -> Value:
    """Whether a turn's addresses are its own. Far beyond a short line's end they wrap round."""
    down, along = _tile_bits(design)
    return ~Mux(turn.ticket.done[0], turn.beat[down:], turn.beat[along:]).any()


def banked(
    m: Module,
    name: str,
    *,
    write: tuple[Value, Sequence[Value], Sequence[Value]],
    read: Sequence[Value],
    clear: Value | int = 0,
) -> list[Value]:
    """Each bank's word, four clocks after its address; or 0, if ``clear`` was set a clock before.

    ``write`` is (enable, addresses, words). The logic that reads a word draws its register away
    from the slow RAM, and the RAMs lie all over the part, so it gets two more.
    """
    (enable, places, words), found = write, []
    for i, (address, word, own) in enumerate(zip(places, words, read, strict=True)):
        stored = ram(m, f"{name}{i}", write=(enable, address, word), read=own)
        stored = delay(m, stored, 2, f"{name}{i}_near")
        found.append(register(m, Mux(clear, 0, stored), f"{name}{i}_word"))
    return found
