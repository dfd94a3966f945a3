"""Notices frames that another code sent, and looks for the option that makes them fit."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import groupby, islice, product
from typing import NamedTuple

import numpy as np

from ...model import gf2
from ...model.codes.code import Code
from ...model.config import Config, format_of
from ...model.errors import InputError
from ...model.options import flag_of
from ..files.hexadecimal import BitOrder
from .cosets import cosets
from .evidence import DAMNING, SUSPICIOUS, Floats, Frames, Llrs, SoftJudge, evidence_of, sized
from .lookalikes import lookalikes, other_fields, swapped
from .nearness import Nearness
from .readings import readings

SAMPLE_FRAMES = 32
# Each rival is built at every length, so only so many are judged, and long ones only if need be.
_FEWEST_LENGTHS, _MOST_LENGTHS, _LONG = 3, 8, 1024
# The share of equal magnitudes from which a frame counts as hard decisions.
_FLAT = 0.9
# The evidence by which another code must beat the given one.
_BETTER = 8
_NOISE = "the first frames look like noise under this code, so their words may be wrong"
_UNLIKELY = "the first frames fit another code far better, so their words may be wrong"


class Mismatch(NamedTuple):
    """A warning, if any, and whether it names a code or a reading that the frames fit."""

    warning: str = ""
    has_remedy: bool = False


class _Rival(NamedTuple):
    """Another code, or other frames. One that was picked from many pays for that in evidence."""

    remedies: list[tuple[str, Code]]
    frames: Frames
    cost: float = 0

    @property
    def code(self) -> Code:
        return self.remedies[0][1]


def _is_flat(llrs: Llrs) -> bool:
    """Whether nearly all of a frame's magnitudes are equal, but for its erasures."""
    return bool(np.isin(np.abs(llrs), (0, np.abs(llrs).max())).mean() >= _FLAT)


def _joined(*remedies: str) -> str:
    return " and ".join(filter(None, remedies))


def _told_apart(remedies: list[tuple[str, Code]]) -> str:
    """Remedies that give the same words. If they give other messages, only the user can choose."""
    ends: dict[str, str] = {}
    for remedy, code in remedies:
        if (places := code.message_positions) is None:
            return remedies[0][0]
        ends.setdefault("first" if 2 * sum(places) < code.k * (code.n - 1) else "last", remedy)
    if len(ends) == 1:
        return remedies[0][0]
    return "; or if you ".join(
        f"{ends[end]}, where the message comes {end}" for end in sorted(ends)
    )


@dataclass
class _Suspects:
    """What else could have sent some frames, or how else they could be read."""

    config: Config
    code: Code
    readings: list[tuple[str, Frames]]
    flipped: bool

    def __post_init__(self) -> None:
        self.frames = self.readings[0][1]
        self._signs = {1: "", -1: f"{'leave out' if self.flipped else 'pass'} --flip-sign"}
        # What one frame can say for a code.
        self._frame = self.code.redundancy * math.log(2)

    def _suits(self, code: Code) -> bool:
        return format_of(self.config).suits(code)

    def _is_accepted(self, code: Code) -> bool:
        """Whether the user's other options go with it."""
        with suppress(InputError):
            return bool(replace(self.config, code=code))
        return False

    def _field(self) -> Iterator[_Rival]:
        """The field that the signs fit best. There are too many to give each to a slower judge."""
        if evidence_of(Nearness(self.code, self.frames).ratios(1)) > 2 * self._frame + _BETTER:
            return
        fields = [(remedy, code) for remedy, code in other_fields(self.code) if self._suits(code)]
        signed = {flip: [sign * each for each in self.frames] for sign, flip in self._signs.items()}
        rivals = [
            _Rival([(_joined(remedy, flip), other)], signed[flip], math.log(len(fields)))
            for flip, (remedy, other) in product(signed, fields)
        ]

        def fit(rival: _Rival) -> float:
            nearness = Nearness(rival.code, rival.frames)
            return round(evidence_of(nearness.ratios(1)) + nearness.clean.sum(), 6)

        if rivals:
            yield max(rivals, key=fit)

    @cached_property
    def _rivals(self) -> list[_Rival]:
        alike: dict[object, _Rival] = {}
        others = [
            ("", self.code),
            *(each for each in lookalikes(self.code) if self._suits(each[1])),
        ]
        n, varies = self.code.n, len(self.config.lengths) > 1
        bases = [tuple(gf2.echelon(other.checks, range(n))[0].values()) for _, other in others]
        for (index, (read, frames)), (sign, flip) in product(
            enumerate(self.readings), self._signs.items()
        ):
            signed = [sign * each for each in frames]
            for (remedy, other), rows in zip(others, bases, strict=True):
                word = other.offset ^ ((1 << n) - 1) * (sign < 0)
                words = index, sign * varies, rows, *((row & word).bit_count() % 2 for row in rows)
                cost = self._frame * bool(read and (remedy or flip))
                rival = alike.setdefault(words, _Rival([], signed, cost))
                if rival.frames is signed:
                    rival.remedies.append((_joined(remedy, read, flip), other))
        return [*alike.values(), *self._field()]

    @cached_property
    def _cosets(self) -> list[_Rival]:
        """The frames that gave a coset are no evidence for it."""
        return [
            _Rival([(_joined(read, remedy), coset)], frames, spent * self._frame)
            for (read, frames), code in product(self.readings, (self.code, swapped(self.code)))
            for remedy, coset, spent in (cosets(code, frames) if code else ())
            if self._suits(coset)
        ]

    def remedy(self, ratios: Callable[[Code, Frames], Floats]) -> str:
        """What makes the frames fit far better under a judge, if anything."""
        best, remedy = evidence_of(ratios(self.code, self.frames)) + _BETTER, ""
        # With few checks, frames share a syndrome by luck.
        for rivals, least in ((self._rivals, 0), (self._cosets, _BETTER)):
            for rival in rivals:
                evidence = evidence_of(ratios(rival.code, rival.frames)) - rival.cost
                if evidence > max(best, least) + 1e-6 and self._is_accepted(rival.code):
                    best, remedy = evidence, _told_apart(rival.remedies)
        return remedy


def _hard_ratios(errors: float, code: Code, frames: Frames) -> Floats:
    return Nearness(code, frames).ratios(errors)


def _hard_warning(suspects: _Suspects) -> Mismatch:
    """Hard decisions do not tell how noisy they are, so few errors and many are both tried."""
    clean = Nearness(suspects.code, suspects.frames).clean
    if clean.all() or (len(suspects.config.lengths) > 1 and clean.mean() > 0.5):
        return Mismatch()
    remedies = (suspects.remedy(partial(_hard_ratios, errors)) for errors in (0.001, 1))
    advice = next(filter(None, remedies), "")
    return Mismatch(f"{_UNLIKELY}; they fit if you {advice}", True) if advice else Mismatch()


def _soft_warning(suspects: _Suspects) -> Mismatch:
    judges = [SoftJudge(suspects.config, llrs) for llrs in suspects.frames]

    def judged(code: Code, frames: Frames) -> Floats:
        pairs = zip(judges, frames, strict=True)
        return np.concatenate([judge.ratios(sized(code, llrs), llrs) for judge, llrs in pairs])

    ratios = judged(suspects.code, suspects.frames)
    # Two layouts can share many words, so the code must also beat "only half the frames fit".
    fit = evidence_of(ratios) - max(0, evidence_of(ratios, 0.5))
    if fit <= -SUSPICIOUS and (advice := suspects.remedy(judged)):
        return Mismatch(f"{_NOISE}; they fit if you {advice}", True)
    checks = "check the code, the bit order, the sign and where frames begin"
    return Mismatch(f"{_NOISE}: {checks}" if fit < -DAMNING else "")


def _telling(code: Code, lines: list[Llrs]) -> list[Llrs]:
    """Hard frames less repeats, and less those that are all but constant, as erased memory is.
    Their few weak positions become erasures."""
    few = min(code.n // 32, code.redundancy // 8)
    lines = [each * (np.abs(each) > np.abs(each).max() // 2) for each in lines]
    varied = (each for each in lines if min((each < 0).sum(), (each > 0).sum()) > few)
    return [*{each.tobytes(): each for each in varied}.values()]


def mismatch(
    config: Config,
    llrs: Iterable[Llrs],
    *,
    flipped: bool = False,
    hexadecimal: BitOrder | None = None,
) -> Mismatch:
    """Whether the first frames do not fit the code. Their sign may have been ``flipped``, and
    they may have been read from ``hexadecimal`` lines."""
    top, sign = config.max_magnitude, -1 if flipped else 1
    lines = [each.clip(-top, top) for each in islice(llrs, SAMPLE_FRAMES)]
    is_hard = 2 * sum(map(_is_flat, lines)) > len(lines)
    lines = _telling(config.code, lines) if is_hard else lines
    if not any((sign * each < 0).any() for each in lines):
        return Mismatch()  # These are no LLRs, whatever the code, and their reader has said so.
    frames = [np.array([*alike]) for _, alike in groupby(sorted(lines, key=len), len)]
    short = sum(each.shape[1] <= _LONG for each in frames)
    frames = sorted(frames[: max(short, _FEWEST_LENGTHS)], key=len, reverse=True)[:_MOST_LENGTHS]
    ways = readings(frames, hexadecimal, sign * int(np.abs(frames[0]).max()))

    def judged(key: str, code: Code) -> Mismatch:
        own = [(read, [whole.words(x, key)[:SAMPLE_FRAMES] for x in each]) for read, each in ways]
        suspects = _Suspects(config, code, own, flipped)
        warning, has_remedy = (_hard_warning if is_hard else _soft_warning)(suspects)
        named = "the code" if key == "code" else flag_of(key)
        return Mismatch(warning.replace("the code as", f"{named} as"), has_remedy)

    whole = format_of(config)
    found = [
        judged(k, code) for k, code in whole.codes.items() if k == "code" or getattr(config, k)
    ]
    warnings = filter(None, dict.fromkeys(each.warning for each in found))
    return Mismatch("; ".join(warnings), any(each.has_remedy for each in found))
