"""Counts the words of a run that their reader should not take on trust."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.config import Config, format_of, gateware_of, rule_of
from ...model.errors import InputError
from ...model.gf2 import Bits
from ...model.options import flag_of
from ...model.rules import USUAL
from ...model.rules.frame import fitted
from .evidence import Llrs
from .nearness import is_within

Marks = NDArray[np.bool_]

# The frames on which a remedy is tried, and the guesses past which a search is no remedy.
_TRIED, _MOST_GUESSES = 4, 10**11
_GLANCE = 8


class Doubts:
    """Counts abandoned and late frames, and hard ones whose word lies past the code's reach."""

    def __init__(self, config: Config) -> None:
        self._config, self._format = config, format_of(config)
        self._counts: Counter[str] = Counter()
        self._passed: set[int] = set()
        self._lost: list[Llrs] = []

    def _reach(self, llrs: Llrs, flips: int) -> int:
        """That of these frames' own length, unless the longest's is enough for so many flips."""
        least = self._format.reach
        return least if flips <= least else format_of(fitted(self._config, llrs)).reach

    def _is_hard(self, llrs: Llrs) -> Marks:
        """Whether all magnitudes of each row are equal, erased positions aside."""
        top = self._config.max_magnitude
        sizes = np.abs(llrs.clip(-top, top).T, order="C")  # NumPy is slow along short rows.
        hard: Marks = ((sizes == sizes.max(axis=0)) | (sizes == 0)).all(axis=0)
        return hard

    def see(self, llrs: Llrs, words: Bits, found: Marks, late: int = 0) -> None:
        """Count some frames, of which so many are ``late``."""
        self._counts.update(frames=len(llrs), late=late, abandoned=int((~found).sum()))
        # Nearly every soft frame shows itself in its first few LLRs.
        hard = np.flatnonzero(
            self._is_hard(llrs[:, :_GLANCE]) & rule_of(self._config).seeks_nearest
        )
        hard = hard[self._is_hard(llrs[hard])]
        llrs, words, found = llrs[hard], words[hard], found[hard]
        flips = ((words != (llrs < 0)) & (llrs != 0)).sum(axis=1) * found
        beyond = flips > (most := self._reach(llrs, flips.max()) if flips.any() else 0)
        self._passed.update([most] * bool(beyond.any()))
        self._lost.extend(llrs[beyond | ~found & llrs.all(1)][: _TRIED - len(self._lost)])
        self._counts.update(beyond=int(beyond.sum()))

    def _changed(self, changes: dict[str, Any]) -> Config | None:
        """The configuration with these changes, if they go with the other options."""
        with suppress(InputError):
            return replace(self._config, **changes)
        return None

    def _mends(self, config: Config, frame: Llrs) -> bool:
        """Whether a frame has few enough errors for a configuration to be sure of them."""
        design = gateware_of(own := fitted(config, frame))
        if design is None or rule_of(own).most_guesses > _MOST_GUESSES:
            return False
        return is_within(own.code, frame, design.corrects or 0)

    def _remedies(self) -> Iterator[str]:
        """The first change that is sure to mend one of the hard frames that were lost."""
        config = self._config
        errors = max(format_of(fitted(config, frame)).reach for frame in self._lost)
        metric: dict[str, Any] = {} if config.metric == USUAL else {"metric": USUAL}
        size = (
            {"guess_size": errors}
            if rule_of(config).settings.get("guess_size", 0) < min(errors, config.code.k)
            else {}
        )
        for changes in [metric] * bool(metric) + [metric | size] * bool(size):
            if (other := self._changed(changes)) and any(self._mends(other, f) for f in self._lost):
                flags = " ".join(f"{flag_of(name)} {value}" for name, value in changes.items())
                yield f"to mend hard errors that this search misses, pass {flags}"
                return

    def _unmarked(self) -> Iterator[str]:
        """What no line's status shows."""
        if self._passed:
            counts, cap = self._counts, min(self._passed)
            remedy = f": --max-flips {cap} abandons such words"
            yield (
                f"{counts['beyond']} of {counts['frames']} words are found by flipping more than "
                f"{cap} hard bits, past the code's reach, so they may be wrong"
                f"{remedy if self._changed({'max_flips': cap}) else ''}"
            )
        if self._lost:
            yield from self._remedies()

    def warning(self, *, marked: bool) -> str:
        """What to say after the last frame, if anything. ``marked`` lines show their status."""
        frames, abandoned, late = (self._counts[key] for key in ("frames", "abandoned", "late"))
        unmarked, unit = list(self._unmarked()), self._format.unit
        if marked and not (late or unmarked):
            return ""
        kinds = [f"abandoned {abandoned} of {frames} {unit}"] * bool(abandoned)
        kinds += [f"{late} of {frames} words are late, cut short by --max-cycles"] * bool(late)
        counted = " and ".join(kinds) + "; --status marks their lines" * (not marked)
        return "; ".join([counted] * bool(kinds) + unmarked)
