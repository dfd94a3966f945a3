"""Registers of any width, on a bus of 32 bits."""

Write = tuple[int, int]
"""A byte address, and 32 bits."""


def word_count(bits: int) -> int:
    """The 32-bit registers that hold this many bits."""
    return -(-bits // 32)


def words(address: int, value: int, bits: int) -> list[Write]:
    """The writes of a value, its lowest word first."""
    return [(address + 4 * i, value >> 32 * i & 0xFFFF_FFFF) for i in range(word_count(bits))]
