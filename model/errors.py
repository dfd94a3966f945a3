"""The exceptions that the command line turns into one message and exit status 2."""

from numbers import Integral


class OrbgrandError(Exception):
    """A failure whose message names the cause and the remedy."""


class InputError(OrbgrandError, ValueError):
    """An impossible parameter or an unreadable file."""


class ToolError(OrbgrandError, RuntimeError):
    """An external tool is missing or failed."""


def check_range(name: str, value: object, low: int, high: int | None = None) -> int:
    """Return ``value`` as an ``int``, if it is a whole number from ``low`` to ``high``."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if low <= number and (high is None or number <= high):
            return number
    allowed = f"of at least {low}" if high is None else f"from {low} to {high}"
    raise InputError(f"{name} must be a whole number {allowed}, not {value!r}")
