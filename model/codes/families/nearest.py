"""The error for parameters that a family does not have."""

from collections.abc import Iterable

from ...errors import InputError
from ..code import MAX_REDUNDANCY


class NoSuchCodeError(InputError):
    """A family has no code of this size. ``is_near`` if it has one of nearly this length."""

    is_near = False


def no_such_code(family: str, n: int, k: int, valid: Iterable[tuple[int, int]]) -> InputError:
    """An error that names the two supported (n, k) nearest in length, then in dimension."""
    supported = (size for size in valid if 0 < size[0] - size[1] <= MAX_REDUNDANCY)
    ranked = sorted(supported, key=lambda size: (abs(size[0] - n), abs(size[1] - k)))
    names = " and ".join(
        f"{family}:{length},{dimension}" for length, dimension in sorted(ranked[:2])
    )
    error = NoSuchCodeError(
        f"there is no code {family}:{n},{k} with n - k up to {MAX_REDUNDANCY}; the nearest: {names}"
    )
    error.is_near = abs(ranked[0][0] - n) <= 1
    return error
