"""An option is declared once, as a field. Checks, refusals, flags and the manifest follow."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from .codes.code import Code
from .codes.product import ProductCode
from .errors import InputError, check_range

T = TypeVar("T")


class Unchosen(str):
    """A word that nobody gave: a default, or what followed from other options."""


def flag_of(name: str) -> str:
    """A field's name on the command line."""
    return f"--{name.replace('_', '-')}"


def spec_of(code: Code) -> str:
    """A code's name, which must not pass for a flag."""
    return re.sub("^-", "./-", code.name)


def arguments(options: Mapping[str, Any]) -> list[str]:
    """Options and their values, as the words of a command line."""
    words = []
    for name, value in options.items():
        match value:
            case True:
                words += [flag_of(name)]
            case Code():
                words += [flag_of(name), spec_of(value)]
            case (ProductCode(), *_):
                for each in value:
                    words += [flag_of(name), spec_of(each.rows), spec_of(each.columns)]
            case tuple():
                words += [flag_of(name), ",".join(map(str, value))]
            case _:
                words += [flag_of(name), str(value)]
    return words


def spelled(name: str, value: Any) -> str:
    """An option and its value, as a shell takes them."""
    return shlex.join(arguments({name: value}))


@dataclass(frozen=True, kw_only=True)
class Option:
    """What is known of an option.

    Attributes:
        default: The field's value if the option is not given.
        kind: ``int``, ``float``, ``str``, ``bool`` for a flag, ``tuple`` for a list of numbers,
            ``Code``, or ``ProductCode`` for pairs of codes, each with a flag of its own.
        noun: What an error calls its value.
        low, high, choices: The values that it takes.
        letter, short: What the help calls its value, and a second flag.
        swept: For an option of which ``report`` takes a list, an example.
        needs: Other options, without one of which it means nothing.
    """

    default: Any
    help: str
    kind: type
    noun: str = ""
    low: int = 0
    high: int | None = None
    choices: tuple[Any, ...] = ()
    letter: str | tuple[str, ...] | None = None
    short: str = ""
    swept: str = ""
    needs: tuple[str, ...] = ()

    def checked(self, value: Any) -> Any:
        """The value in its plain form, if it is one that the option takes."""
        if value is None and self.default is None:
            return None
        if self.choices and (value not in self.choices or isinstance(value, bool | float)):
            allowed = ", ".join(map(str, self.choices))
            raise InputError(f"{self.noun} must be one of {allowed}, not {value!r}")
        if self.kind is int:
            return check_range(self.noun, value, self.low, self.high)
        if self.kind is Code and not isinstance(value, Code):
            raise InputError(f"{self.noun} must be a Code, such as load_code gives, not {value!r}")
        if self.kind is ProductCode:
            return self._pairs(value)
        return tuple(value) if self.kind is tuple else value

    def _pairs(self, value: Any) -> tuple[ProductCode, ...] | None:
        pairs = []
        for each in value if isinstance(value, list | tuple) else [None]:
            match each:
                case ProductCode(rows, columns) | (Code() as rows, Code() as columns):
                    pairs.append(ProductCode(rows, columns))
                case _:
                    raise InputError(f"{self.noun} must be a list of pairs of codes, not {value!r}")
        check_range(f"the number of {self.noun.removeprefix('the ')}", len(pairs), 0, self.high)
        return tuple(pairs) or None

    def is_given(self, value: Any) -> bool:
        """Whether a value says more than leaving the option out would."""
        if isinstance(self.default, Unchosen):
            return not isinstance(value, Unchosen)
        return bool(value != self.default)


def option(default: T, help: str, kind: type | None = None, **facts: Any) -> T:
    """A dataclass's field that is an option. Its kind is its default's, or else ``int``."""
    kind = kind or (int if default is None else str if isinstance(default, str) else type(default))
    declared = Option(default=default, help=help, kind=kind, **facts)
    return field(default=default, metadata={"option": declared})


def options_of(holder: Any) -> dict[str, Option]:
    """The options among a dataclass's fields."""
    return {each.name: each.metadata["option"] for each in fields(holder) if each.metadata}
