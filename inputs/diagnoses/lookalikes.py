"""The codes that one is most often mistaken for, each with the way to ask for it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from ...model import gf2
from ...model.codes.catalogue import FAMILIES, family_of, highest_powers, options_of, respelled
from ...model.codes.code import Code
from ...model.codes.families.bch import bch
from ...model.codes.families.crc import catalogue, reflected
from ...model.codes.families.derived import permuted, scrambled
from ...model.codes.fields import primitive_polynomials
from ...model.errors import InputError
from ..loading import load_code

# Past this degree there are hundreds, and trying them would take minutes.
_LARGEST_FIELD = 10


def _given_as(spec: str, other: Code, code: Code) -> str:
    """The remedy. No frame shows where the message is, so it names the other usual place."""
    places = highest_powers(other)
    if not places or any(flag.startswith("--message-positions") for flag in code.flags):
        return f"give the code as {spec}"
    return (
        f"give the code as {spec} (with --message-positions {places}, if the message is on the "
        "highest powers)"
    )


def _scrambled_as(code: Code, other: Code) -> Code:
    return scrambled(other, code.scrambler) if code.scrambler else other


def _crcs(code: Code) -> Iterator[str]:
    """Other readings of the polynomial, and the registers' usual first and last values."""
    degree = code.redundancy - ("parity=" in code.name)
    ones, names, polynomials = hex((1 << degree) - 1), [code.name], []
    if given := re.search(r",(?:poly=|koopman=|)(0x\w+)", code.name):
        number, mask = int(given[1], 16), (1 << degree) - 1
        # Normal, reflected and Koopman's notation, and the reciprocal of each.
        readings = number, reflected(number & mask, degree), number << 1 | 1
        polynomials = [each & mask for each in readings]
        polynomials += [reflected(each | mask + 1, degree + 1) & mask for each in polynomials]
        bare = code.name.replace(given[0], "")
        names += [f"{bare},poly={each:#x}" for each in dict.fromkeys(polynomials)]
        for name, known in catalogue().items():
            if known.width() == degree and known.poly() in polynomials and name == known._names[0]:
                names.append(respelled(bare, init="", xorout="", name=name))
    for name in names:
        yield name
        for init, xorout in product(["", ones], repeat=2) if "name=" not in name else ():
            yield respelled(name, init=init, xorout=xorout)


def swapped(code: Code) -> Code | None:
    """A CRC of several bytes with ``swap`` the other way, and with the same scrambler."""
    if family_of(code) == "crc" and code.redundancy > 9:
        with suppress(InputError):
            spec = respelled(code.name, swap="" if options_of(code).get("swap") else "1")
            return _scrambled_as(code, load_code(spec))
    return None


def _specs(code: Code, family: str) -> Iterator[str]:
    if family == "crc":
        yield from _crcs(code)
    orders = ["", "high", "low"] if FAMILIES[family].order else [""]
    has_parity = FAMILIES[family].extends or "parity=" in code.name or family == "golay"
    for order, parity in product(orders, ["", "last", "first"] if has_parity else [""]):
        yield respelled(code.name, order=order, parity=parity)
    if family in ("polar", "capolar"):
        yield f"nr:{code.n},{code.k}"
    if family == "capolar" or (family == "polar" and "crc=" in code.name):
        yield respelled(code.name, systematic="1" * ("systematic=1" not in code.name))


def _aff3ct(code: Code) -> Iterator[tuple[str, Code]]:
    """AFF3CT's BCH codes of 255 bits have the words of ``order=high``, but their message last."""
    if family_of(code) == "bch" and options_of(code)["n"] == 255 and highest_powers(code) == "last":
        other = load_code(respelled(code.name, field="0x171"), message_positions="last")
        yield f"give the code as {other.name} --message-positions last, as for AFF3CT", other


def _unscrambled(code: Code) -> Iterator[tuple[str, Code]]:
    if family := family_of(code):
        for spec in dict.fromkeys(_specs(code, family)):
            with suppress(InputError):
                if (other := load_code(spec)).n == code.n:
                    yield _given_as(spec, other, code), other
        yield from _aff3ct(code)
        if other_bytes := swapped(code):
            yield f"give the code as {other_bytes.name}", other_bytes
        return
    with suppress(InputError):
        remedy = "leave out --generator" if "--generator" in code.flags else "pass --generator"
        yield remedy, Code.spanned_by(code.checks, n=code.n)
    order = [*range(code.n)]
    for remedy, moved in (
        ("reverse the matrix's columns", order[::-1]),
        ("move the matrix's first column to its end", [*order[1:], 0]),
        ("move the matrix's last column to its front", [order[-1], *order[:-1]]),
    ):
        yield remedy, permuted(code, moved)


def lookalikes(code: Code) -> Iterator[tuple[str, Code]]:
    """Each with its remedy, likeliest first."""
    plain = replace(scrambled(code, code.scrambler), flags=code.flags)
    for remedy, other in _unscrambled(plain):
        yield remedy, _scrambled_as(code, other)
    if code.scrambler:
        backwards = reflected(code.scrambler, code.n)
        yield "leave out --scramble", plain
        yield f"pass --scramble {backwards:#x}", scrambled(plain, backwards)


def other_fields(code: Code) -> Iterator[tuple[str, Code]]:
    """A BCH or Hamming code in each field, with its parity bit at either end.

    The other order needs no try: it is the same code in the field of the reciprocal polynomial.
    There are up to 120, so each is cut from the full code's checks, which is quicker than loading.
    """
    if (family := family_of(code)) not in ("bch", "ebch", "hamming", "ehamming"):
        return
    options = options_of(code)
    own = options.get("parity", "first" if family.startswith("e") else "")
    length, n = options["n"] - bool(own), code.n - bool(own)
    if length.bit_length() > _LARGEST_FIELD:
        return
    ends = [own, *{"first", "last"} - {own}] if own else [""]
    for field, end in product(primitive_polynomials(length.bit_length()), ends):
        checks = gf2.to_array(bch(length, options["k"], field=field).checks, length)[:, :n]
        rows = [*map(gf2.pack, checks[:, :: -1 if options.get("order") == "high" else 1])]
        if end:
            rows = [(2 << n) - 1, *(row << (end == "first") for row in rows)]
        spec = respelled(code.name, **{"parity": end} if end != own else {}, field=hex(field))
        other = Code(name=spec, n=code.n, rows=tuple(rows))
        yield _given_as(spec, other, code), _scrambled_as(code, other)
