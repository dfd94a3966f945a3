"""Random codes, and codes made from other codes."""

from ... import gf2
from ...errors import check_range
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
    information, _ = gf2.echelon(map(gf2.pack, code.generator), range(code.n))
    dropped = set(sorted(information)[:count])
    return Code.from_parity_check(code.parity_check[:, sorted(set(range(code.n)) - dropped)])
