"""Codes that append a cyclic redundancy check, and the Golay codes, which are of that form.

Position 0 is the highest power of x: a word is the message, most significant bit first, and then
its check bits. Bits are in the order sent, so nothing is reflected.
"""

from ... import gf2
from ...errors import InputError
from ..code import Code, check_dimensions
from .nearest import no_such_code

NR_POLYNOMIALS = {6: 0x21, 11: 0x621, 16: 0x1021, 24: 0xB2B117}
"""3GPP TS 38.212, clause 5.1, by degree and in normal notation. Degree 24 is its CRC24C."""
_GOLAY = 0xC75


def crc_polynomial(degree: int, poly: int | None, koopman: int | None) -> int:
    """A polynomial with all its terms, bit i for x^i.

    Normal notation, ``poly``, may leave out x^degree; Koopman's leaves out the constant term.
    """
    if koopman is not None:
        if poly is not None:
            raise InputError("poly and koopman are two notations of one polynomial: give only one")
        if koopman.bit_length() != degree:
            raise InputError(
                f"koopman={koopman:#x} has degree {koopman.bit_length()}, but there are {degree} "
                "check bits: change k, or use poly= for normal notation"
            )
        return koopman << 1 | 1
    if poly is None:
        if degree not in NR_POLYNOMIALS:
            raise InputError(
                f"there is no default CRC of {degree} bits, only of 6, 11, 16 and 24: add a "
                "polynomial, as poly=0x1021 in normal notation or koopman=0x8810"
            )
        poly = NR_POLYNOMIALS[degree]
    if poly >> degree > 1:
        raise InputError(
            f"poly={poly:#x} has a higher degree than the {degree} check bits: change k"
        )
    if poly % 2 == 0:
        raise InputError(
            f"poly={poly:#x} has no constant term; if it is in Koopman's notation, "
            f"write koopman={poly:#x}"
        )
    return poly | 1 << degree


def polynomial_code(n: int, polynomial: int, init: int = 0, xorout: int = 0) -> Code:
    """The words of length n that a polynomial divides, or their coset for a CRC whose register
    starts at ``init`` and is inverted by ``xorout``."""
    degree, remainders = polynomial.bit_length() - 1, [1]
    for name, value in (("init", init), ("xorout", xorout)):
        if value >> degree:
            raise InputError(f"{name}={value:#x} has more than the CRC's {degree} bits")
    while len(remainders) < n:
        doubled = remainders[-1] << 1
        remainders.append(doubled ^ polynomial if doubled >> degree else doubled)
    # The register has been multiplied by x for each message bit.
    check = gf2.combine(remainders[n - degree :], init) ^ xorout
    offset = int(f"{check:0{n}b}"[::-1], 2)
    return Code(n=n, rows=gf2.transpose(remainders[::-1], degree), offset=offset)


def crc(
    n: int,
    k: int,
    poly: int | None = None,
    koopman: int | None = None,
    init: int = 0,
    xorout: int = 0,
) -> Code:
    """k message bits and their CRC."""
    check_dimensions(n, k)
    return polynomial_code(n, crc_polynomial(n - k, poly, koopman), init, xorout)


def golay(n: int, k: int) -> Code:
    """The binary Golay code, or its extension by a parity bit at the end."""
    if (n, k) not in (valid := [(23, 12), (24, 12)]):
        raise no_such_code("golay", n, k, valid)
    code = polynomial_code(23, _GOLAY)
    return code if n == 23 else Code(n=24, rows=((1 << 24) - 1, *code.rows))
