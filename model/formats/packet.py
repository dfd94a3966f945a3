"""Frames of any length."""

from dataclasses import dataclass
from typing import Any

from ..codes.code import Code
from ..codes.lengths import lengths_of, why_fixed
from ..options import option
from .word import Word


@dataclass(frozen=True, kw_only=True)
class Packet(Word):
    """A frame is a word of the same family's code of its own length."""

    name, chosen_by = "packet", "variable_length"
    variable_length: bool = option(False, "take frames of any length up to CODE's, as packets are")

    @classmethod
    def asks(cls, code: Code) -> dict[str, Any]:
        return {"shortest": lengths_of(code).start}

    def suits(self, code: Code) -> bool:
        return not why_fixed(code)
