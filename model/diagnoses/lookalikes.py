"""The codes that one is most often mistaken for, each with the way to ask for it."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from ..codes.catalogue import FAMILIES, family_of
from ..codes.code import Code
from ..codes.families.crc import catalogue, reflected
from ..codes.families.derived import permuted
from ..errors import InputError
from ..loading import load_code, scrambled


def respelled(name: str, /, **options: str) -> str:
    """A family's code with other options. An empty one is left out."""
    name = re.sub(rf",({'|'.join(options)})=[^,]*", "", name)
    return name + "".join(f",{key}={value}" for key, value in options.items() if value)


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


def _unscrambled(code: Code) -> Iterator[tuple[str, Code]]:
    if family := family_of(code):
        for spec in _specs(code, family):
            with suppress(InputError):
                if (other := load_code(spec)).n == code.n:
                    yield f"give the code as {spec}", other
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
    plain = replace(code, offset=scrambled(code, code.scrambler).offset)
    for remedy, other in _unscrambled(plain):
        yield remedy, scrambled(other, code.scrambler)
    if code.scrambler:
        backwards = reflected(code.scrambler, code.n)
        yield "leave out --scramble", plain
        yield f"pass --scramble {backwards:#x}", scrambled(plain, backwards)
