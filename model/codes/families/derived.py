"""Random codes, and codes made from other codes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ... import gf2
from ...errors import InputError, check_range
from ..code import MIN_LENGTH, Code, check_dimensions


def random_code(n: int, k: int, seed: int = 0) -> Code:
    """A code with H = [P | I], where P comes from SHAKE-256 and so never changes with a library."""
    check_dimensions(n, k)
    rows = (gf2.seeded_vector(f"random {n} {k} {seed} {i}", k) | 1 << (k + i) for i in range(n - k))
    return Code(n=n, rows=tuple(rows))


def shortened(code: Code, count: int) -> Code:
    """The codewords that are zero on the first ``count`` independent positions, less those."""
    check_range("shorten", count, 0, min(code.k - 1, code.n - MIN_LENGTH))
    if count == 0:
        return code
    checks, _ = gf2.echelon(code.checks, reversed(range(code.n)))
    dropped = [position for position in range(code.n) if position not in checks][:count]
    offset = code.offset ^ gf2.completed(checks, code.offset & sum(1 << i for i in dropped))
    kept = sorted(set(range(code.n)) - set(dropped))
    shorter = Code.from_parity_check(code.parity_check[:, kept])
    offset = gf2.pack(gf2.unpack(offset, code.n)[kept])
    return replace(shorter, offset=offset, designed_distance=code.designed_distance)


def permuted(code: Code, order: Sequence[int]) -> Code:
    """The code whose position i is this one's ``order[i]``, with the same messages."""
    offset, *rows = gf2.to_rows(gf2.to_array([code.offset, *code.rows], code.n).take(order, axis=1))
    return Code(
        n=code.n,
        rows=tuple(rows),
        encoder=gf2.to_rows(code.generator.take(order, axis=1)),
        offset=offset,
        designed_distance=code.designed_distance,
    )


def mirrored(code: Code) -> Code:
    """The code with its positions in the opposite order."""
    return permuted(code, range(code.n)[::-1])


def extended(code: Code, *, first: bool) -> Code:
    """The code with one more bit, at either end, that gives every word an even weight."""

    def longer(vector: int, parity: bool = True) -> int:
        bit = vector.bit_count() & parity
        return vector << 1 | bit if first else vector | bit << code.n

    rows = ((2 << code.n) - 1, *(longer(row, parity=False) for row in code.rows))
    encoder = tuple(longer(gf2.pack(row)) for row in code.generator)
    return Code(
        n=code.n + 1,
        rows=rows,
        encoder=encoder,
        offset=longer(code.offset),
        designed_distance=code.designed_distance + code.designed_distance % 2,
    )


def scrambled(code: Code, pattern: int | str) -> Code:
    """The code with every word XORed by n bits, of which position 0 is the highest."""
    if isinstance(pattern, str):
        if not re.fullmatch(r"0x[0-9a-f]+", pattern, re.ASCII | re.IGNORECASE):
            raise InputError(f"the scrambler must be hexadecimal, as 0x719d, not {pattern!r}")
        pattern = int(pattern, 16)
    if (number := check_range("the scrambler", pattern, 0)) >> code.n:
        raise InputError(f"the scrambler has {number.bit_length()} bits, more than n = {code.n}")
    return replace(
        code,
        offset=code.offset ^ int(f"{number:0{code.n}b}"[::-1], 2),
        flags=(*code.flags, f"--scramble={number:#x}"),
        scrambler=code.scrambler ^ number,
    )
