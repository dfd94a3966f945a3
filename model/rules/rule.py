"""What every rule answers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import comb, inf
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from ..codes.code import Code
from ..codes.constraints import Constraints, find_constraints
from ..codes.lengths import at_length
from ..errors import check_range
from ..options import option
from ..order import Pattern
from .frame import Frame, Result
from .guard import Guard

SHORT = 1024
"""The longest code of most rules and designs, whose work or area grows faster than n."""

T = TypeVar("T", bound=Any)


@lru_cache(maxsize=1024)
def resized(holder: T, n: int, **pinned: Any) -> T:
    """A rule or a configuration, with its code at another of its ``lengths``."""
    check_range("the length of a frame", n, holder.lengths[0], holder.lengths[-1])
    if n == holder.code.n:
        return holder
    return replace(holder, code=at_length(holder.code, n), **pinned)


class Search(NamedTuple):
    """The candidates that were kept, best first, and the guesses that it took."""

    kept: tuple[Pattern, ...]
    guesses: int = 0


@dataclass(frozen=True, kw_only=True)
class Rule(ABC):
    """A code, and a way to choose a frame's word. The fields hold the options that were given and
    its :meth:`defaults`; what follows from them is a property.

    Attributes:
        title: What a generated file calls its decoder.
        summary: A few words for ``--help``.
        limited_by: The options that bound its search, for a refusal's remedy.
        presets: Options that it accepts only as it would set them itself, with those values.
        needs_soft_input: Whether it returns wrong words for hard decisions.
        seeks_nearest: Whether a winner that flips more hard bits than the code's reach is in doubt.
        offered: Whether ``fit`` may choose it unasked.
        longest: The most positions that its code may have.
        formats: Those of the frames that it can decode.
        shortest: The least length of a frame, if its code is only the longest of a family.
    """

    title: ClassVar[str]
    summary: ClassVar[str]
    limited_by: ClassVar[str]
    presets: ClassVar[Mapping[str, Any]] = {}
    needs_soft_input: ClassVar[bool] = False
    seeks_nearest: ClassVar[bool] = True
    offered: ClassVar[bool] = False
    longest: ClassVar[int] = SHORT
    formats: ClassVar[tuple[str, ...]] = ("word",)
    code: Code
    shortest: int | None = None
    llr_bits: int = option(
        6, "where LLRs saturate", noun="the number of LLR bits", low=2, high=8, letter="BITS"
    )
    max_flips: int | None = option(
        None, "abandon a frame whose winner flips more bits", noun="the most flips", letter="F"
    )
    count_flips: bool = option(False, "count each word's flipped bits in its status")
    hard: bool = option(False, "the input is bits, which say nothing of where the errors are")

    def refusals(self, name: str) -> Iterator[str]:
        """A message for each of its own options that cannot be as given. It is called ``name``."""
        if self.code.n > self.longest:
            yield f"{name} takes n up to {self.longest}, not {self.code.n}: use --metric ml"
        if self.soft and self.max_flips is not None:
            yield "--soft-output weighs every candidate: leave out --max-flips"

    @classmethod
    def defaults(cls, code: Code, given: Mapping[str, Any]) -> dict[str, Any]:
        """The values that follow from the code and the ``given`` options, for those left out."""
        return {}

    def advice(self) -> Iterator[str]:
        """A message for each way in which it is valid, but unlikely to be what its user wants."""
        yield from ()

    def choices(self) -> dict[str, Sequence[int]]:
        """The options that trade lost frames against area, with the values worth trying. The
        higher, the fewer frames are lost."""
        return {"llr_bits": range(2, self.llr_bits + 1)}

    @property
    @abstractmethod
    def circuit(self) -> str | None:
        """The engine or the pipeline that finds its word; ``None`` if it has no gateware."""

    @property
    def lengths(self) -> range:
        """Those that a frame of its code may have."""
        return range(self.shortest or self.code.n, self.code.n + 1)

    def at_length(self, n: int) -> Self:
        """The same rule for a frame of one of those lengths."""
        return resized(self, n)

    @property
    def max_magnitude(self) -> int:
        """The magnitude at which LLRs saturate."""
        return (1 << (self.llr_bits - 1)) - 1

    @property
    def p(self) -> int:
        """The number of constraints."""
        return self.code.redundancy

    @cached_property
    def checks(self) -> Constraints:
        """The constraints themselves."""
        return find_constraints(self.code, self.p)

    @property
    def ranks(self) -> int:
        """How many of the least reliable positions can be flipped."""
        return self.code.n

    @property
    def soft(self) -> bool:
        """Whether it also gives extrinsic LLRs."""
        return False

    @property
    def kept(self) -> int:
        """The number of candidates that a search keeps."""
        return 1

    @property
    def gap(self) -> int:
        """How far behind the winner every rival must be."""
        return 0

    @property
    def guard(self) -> Guard | None:
        """What a winner must pass, if its search's limit does not see to that."""
        return None

    def allows(self, flips: Any, weight: Any = inf) -> Any:
        """Whether a winner may flip this many bits, at this logistic weight or else at any. Both
        may be arrays."""
        guard, most = self.guard, inf if self.max_flips is None else self.max_flips
        return (flips <= most) & (not guard or (flips <= guard.flips) | (weight <= guard.weight))

    def rate_for(self, flips: int, weight: int) -> float | None:
        """If it has a ``false_accept``, one with which such a winner passes; it may be above 1."""
        return None

    def unguarded(self) -> dict[str, Any]:
        """If it has a ``false_accept``, the options that show quickly what that refuses."""
        return {}

    @abstractmethod
    def plain(self, frame: Frame) -> Result:
        """The definition, short enough to check by eye. The cap on flips is not its business."""

    @abstractmethod
    def search(self, frame: Frame) -> Search:
        """The golden model: the same candidates, quickly."""

    def queries(self, frame: Frame, search: Search) -> int:
        """The queries of a frame whose whole search is known."""
        return search.guesses

    def metric_of(self, frame: Frame, pattern: Pattern) -> int | None:
        """A winner's weight in the status word, if that is not its logistic weight."""
        return None

    @property
    @abstractmethod
    def most_guesses(self) -> int:
        """The most patterns or guesses that a search can try."""

    @property
    def golden_work(self) -> int:
        """The most steps that :meth:`search` can take for a frame, in the order of magnitude."""
        return self.most_guesses

    @property
    def patterns(self) -> int | None:
        """The patterns within its limit, if it has one."""
        return None

    @property
    def charge(self) -> int | None:
        """The queries that published counts charge an abandoned frame, if there is such a habit."""
        return None

    def _settings(self) -> dict[str, object]:
        return {}

    @property
    def settings(self) -> dict[str, Any]:
        """The options, other than a limit, by which the winner is chosen. Board identities and
        saved simulations hold these, so an option joins them only when it is used."""
        return self._settings() | ({} if self.max_flips is None else {"max_flips": self.max_flips})

    @property
    def saved_settings(self) -> dict[str, object]:
        """The same, with whatever else a saved simulation must match besides :attr:`patterns`."""
        return self.settings

    @property
    def pinned(self) -> dict[str, object]:
        """The options that give these words whatever the defaults are; ``None`` leaves one out."""
        return self.saved_settings | {"llr_bits": self.llr_bits}

    @property
    def result_key(self) -> tuple[object, ...]:
        """All that decides a frame's word."""
        return self.code, self.patterns, self.llr_bits, *self.settings.items()

    @abstractmethod
    def _noise_share(self) -> float | None: ...

    @cached_property
    def noise_share(self) -> float | None:
        """The modelled share of pure noise that is ``found``; ``None`` if it takes a simulation."""
        # A cap that no winner can reach changes nothing, and none has more ranks than checks.
        return self._noise_share() if self.allows(self.code.redundancy) else None

    @property
    def most_accepted(self) -> int:
        """At most, the syndromes for which it finds a word."""
        sizes = (size for size in range(self.code.redundancy + 1) if self.allows(size, 0))
        return sum(comb(self.code.n, size) for size in sizes)

    @property
    def noise_bound(self) -> float:
        """At most, the share of pure noise that is ``found``."""
        return min(1.0, self.most_accepted / 2**self.code.redundancy)

    def facts(self) -> dict[str, Any]:
        """The manifest's entries that are more than an option's value as it was given."""
        noise = {"false_accept": self.noise_share, "false_accept_bound": self.noise_bound}
        guard = dict(zip(("guard_flips", "guard_weight"), self.guard or (None, None), strict=True))
        return {**self.settings, "constraints": self.p, **noise, **guard}

    @abstractmethod
    def limit_text(self) -> str:
        """Where its search ends, for ``info``."""

    def details(self) -> list[str]:
        """Its other settings, for ``info``."""
        return [f"at most {self.max_flips} flips"] * (self.max_flips is not None)
