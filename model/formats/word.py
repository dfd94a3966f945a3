"""The plain format, and so what every format answers."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.typing import ArrayLike, NDArray

from ..codes.code import Code
from ..codes.distance import reach
from ..codes.product import ProductCode
from ..errors import InputError
from ..options import flag_of
from ..quantiser import AUTO_MEAN, FULL_SCALE
from ..rules.frame import Result
from ..rules.rule import Rule

MODE_BITS = 4
"""The width of ``tid``, which names a frame's mode."""


@dataclass(frozen=True, kw_only=True)
class Word:
    """A frame is one word of the rule's code.

    Attributes:
        chosen_by: The option that asks for a format, if it takes one.
        unit, success: What messages call its frames, and one that is found.
        roles: The words that lead in each of its :attr:`codes`.
    """

    name: ClassVar[str] = "word"
    chosen_by: ClassVar[str] = ""
    unit: ClassVar[str] = "frames"
    success: ClassVar[str] = "found"
    roles: ClassVar[tuple[str, ...]] = ("named",)
    rule: Rule

    @classmethod
    def asks(cls, code: Code) -> dict[str, Any]:
        """The fields that it sets in its rule."""
        return {}

    def refusals(self, given: Set[str]) -> Iterator[str]:
        """A message for each of the ``given`` options that it cannot take."""
        yield from ()

    def advice(self) -> Iterator[str]:
        """That of its rules."""
        return self.rule.advice()

    def choices(self) -> dict[str, Sequence[int]]:
        """Its rule's; but lost frames say nothing of how good soft output is."""
        return {} if self.rule.soft else self.rule.choices()

    def need_words(self, reason: str) -> None:
        """Refuse any other format, for this reason."""
        if self.chosen_by:
            raise InputError(f"{reason}: leave out {flag_of(self.chosen_by)}")

    @property
    def code(self) -> Code | ProductCode:
        """What a whole frame, or the longest, is a word of."""
        return self.rule.code

    @property
    def modes(self) -> list[dict[str, Any]]:
        """The *modes*, of which each frame names one. For each, the changes that leave a
        configuration with that mode alone. Most formats have just one."""
        return [{}]

    @property
    def every_code(self) -> tuple[Any, ...]:
        """The :attr:`code` of each mode."""
        return (self.code,)

    @property
    def codes(self) -> dict[str, Code]:
        """The codes that it is made of, by the keys that name them in a row of results."""
        return {"code": self.rule.code}

    def words(self, frames: NDArray[Any], key: str) -> NDArray[Any]:
        """From a row for each frame, one for each of their words in one of those codes."""
        return frames

    def suits(self, code: Code) -> bool:
        """Whether it could be made of this code too."""
        return True

    @property
    def reach(self) -> int:
        """The errors that any frame's code can correct."""
        return reach(self.rule.code)

    @property
    def levels(self) -> tuple[float, float]:
        """The mean magnitude that an automatic scale aims at, and that of a hard bit."""
        return AUTO_MEAN * self.rule.max_magnitude, 1

    @property
    def clean_level(self) -> float:
        """The LLR of a symbol without noise, in simulations."""
        return self.rule.max_magnitude / FULL_SCALE

    def decode(self, config: Any, llrs: ArrayLike, word: Callable[[Any, Any], Result]) -> Result:
        """A frame of a configuration, given what decodes one ``word`` of any."""
        return word(config, llrs)

    @property
    def pinned(self) -> dict[str, object]:
        """The options that give these words whatever the defaults are; ``None`` leaves one out."""
        return self.rule.pinned

    def facts(self) -> dict[str, Any]:
        """The manifest's entries that are more than an option's value as it was given."""
        return self.rule.facts()

    def noise_statement(self) -> str:
        """What becomes of frames of pure noise, as a clause."""
        # Each pattern accepts one syndrome, though some of those coincide.
        share, bound = self.rule.noise_share, 100 * self.rule.noise_bound
        if share is None:
            unknown = "the share of pure noise that is found needs a simulation, at --ebn0=-100"
            return f"at most {bound:.3g}% of pure noise is found" if bound < 100 else unknown
        if share > 0.995:
            return "about 100% of pure noise is found"
        estimate = f"about {100 * share:.2g}% of pure noise is found"
        return estimate + f", and at most {bound:.3g}%" * (bound < 100)
