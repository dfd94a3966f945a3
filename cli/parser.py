"""The argument parser: one line for an error, and no option twice."""

import argparse
from typing import Any, NoReturn


class _Once(argparse.Action):
    """Stores a value. A second one would replace it in silence, so that is an error."""

    def _value(self, values: Any, flag: str | None) -> Any:
        return values

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, flag: str | None = None
    ) -> None:
        seen = vars(namespace).setdefault("seen", set())
        if self in seen:
            parser.error(f"{flag} is given twice: give it once")
        seen.add(self)
        setattr(namespace, self.dest, self._value(values, flag))


class _Flag(_Once):
    """Stores its constant."""

    def __init__(self, const: Any = True, **options: Any) -> None:
        options.setdefault("default", False if const is True else None)
        super().__init__(nargs=0, const=const, **options)

    def _value(self, values: Any, flag: str | None) -> Any:
        return self.const


class _Repeated(_Once):
    """Gathers its values in a list."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, flag: str | None = None
    ) -> None:
        vars(namespace).setdefault("seen", set()).add(self)
        setattr(namespace, self.dest, [*(getattr(namespace, self.dest) or ()), values])


class YesOrNo(_Once, argparse.BooleanOptionalAction):
    """A flag, and its opposite after ``--no-``."""

    def _value(self, values: Any, flag: str | None) -> bool:
        return not str(flag).startswith("--no-")


class Parser(argparse.ArgumentParser):
    """Its commands' parsers are of the same kind."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        actions = {None: _Once, "store_true": _Flag, "store_const": _Flag, "append": _Repeated}
        for name, action in actions.items():
            self.register("action", name, action)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"orbgrand: error: {message}; see '{self.prog} --help'\n")
