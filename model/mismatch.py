"""Notices frames that another code sent, and looks for the option that makes them fit.

Under the right code, a frame's winner is light if its LLRs are clean. Under a wrong one the
syndrome is random, and the winner's weight depends on n − k alone. The evidence for a code is the
logarithm of the ratio between those two chances, added up over the frames.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from . import gf2
from .codes.catalogue import FAMILIES, family_of, load_code
from .codes.code import Code
from .codes.families.derived import permuted
from .config import Config
from .errors import InputError
from .frame import Frame
from .golden import search
from .order import counts_up_to

SAMPLE_FRAMES = 32
_WEIGHT = 30
# The share of frames that may be beyond the noise model, as bursts are.
_OUTLIERS = 0.02
# Evidence, in nats. Honest frames fall below −x with a chance of at most e^−x.
_SUSPICIOUS, _DAMNING, _BETTER = 3, 10, 8

Floats = NDArray[np.float64]


def _error_chances(magnitudes: NDArray[np.intp], top: int) -> Floats:
    """For each magnitude, the chance of a wrong sign in the noisiest Gaussian channel that fits."""
    typical = max(0.5, float(np.median(magnitudes)))
    levels, noises = typical * np.geomspace(0.4, 4, 32), np.geomspace(0.08, 2, 24)
    edges = np.array([0, *np.arange(0.5, top), np.inf])
    level, noise = (each[..., None] for each in np.meshgrid(levels, noises))
    tail = np.vectorize(math.erfc, otypes=[float])
    right, wrong = (
        1e-12 - np.diff(tail((edges - sign * level) / (level * noise * math.sqrt(2)))) / 2
        for sign in (1, -1)
    )
    fit = np.log(right + wrong) @ np.bincount(magnitudes.ravel(), minlength=top + 1)
    best = np.where(fit > fit.max() - 3, wrong.sum(axis=2), -1).argmax()
    return (wrong / (right + wrong)).reshape(-1, top + 1)[best]


def _evidence(ratios: Floats, outliers: float) -> float:
    return float(np.log((1 - outliers) * ratios + outliers).sum())


class _Judge:
    """Weighs codes of one length against a few frames."""

    def __init__(self, config: Config, llrs: NDArray[np.int8]) -> None:
        self._llrs, self._bits = (
            llrs.clip(-config.max_magnitude, config.max_magnitude),
            config.llr_bits,
        )
        magnitudes = np.sort(np.abs(self._llrs).astype(np.intp))
        chances = _error_chances(magnitudes, config.max_magnitude)[magnitudes]
        weights = np.zeros((len(llrs), _WEIGHT + 1))
        weights[:, 0] = 1
        for rank, chance in enumerate(chances.T[..., None], 1):
            moved = np.pad(weights, [(0, 0), (min(rank, _WEIGHT + 1), 0)])[:, : _WEIGHT + 1]
            weights += chance * (moved - weights)
        # Entry w + 1: the chance that the channel's own errors weigh more than w.
        self._heavier = np.pad(1 - weights.cumsum(axis=1), [(0, 0), (1, 1)], constant_values=(1, 0))

    def frames(self, code: Code, sign: int) -> tuple[Config, list[Frame]]:
        config = Config(code, constraints=0, max_weight=_WEIGHT, llr_bits=self._bits)
        return config, [Frame.receive(config, sign * each) for each in self._llrs]

    def ratios(self, code: Code, sign: int = 1) -> Floats:
        """How much likelier each frame's winner is under this code than by luck."""
        config, frames = self.frames(code, sign)
        tried = np.array([0, *(count + 1 for count in counts_up_to(_WEIGHT, code.n)), np.inf])
        # The same for a random syndrome. Past the last weight, the frame is abandoned.
        by_luck = np.exp(tried * math.log1p(-(0.5**code.redundancy)))
        ratios = np.diff(self._heavier * by_luck) / np.minimum(np.diff(by_luck), -1e-300)
        winners = (search(config, frame).kept for frame in frames)
        weights = [sum(kept[0]) if kept else _WEIGHT + 1 for kept in winners]
        return ratios[range(len(frames)), weights].clip(0)

    def evidence(self, code: Code, sign: int = 1) -> float:
        return _evidence(self.ratios(code, sign), _OUTLIERS)


def _respelled(code: Code, **options: str) -> str:
    name = re.sub(rf",({'|'.join(options)})=[^,]*", "", code.name)
    return name + "".join(f",{key}={value}" for key, value in options.items() if value)


def _family_variants(code: Code, family: str) -> Iterator[str]:
    orders = ["", "high", "low"] if FAMILIES[family].order else [""]
    has_parity = FAMILIES[family].extends or "parity=" in code.name or family == "golay"
    for order, parity in product(orders, ["", "last", "first"] if has_parity else [""]):
        yield _respelled(code, order=order, parity=parity)
    if family == "crc":
        ones = hex((1 << (code.redundancy - ("parity=" in code.name))) - 1)
        for init, xorout in product(["", ones], repeat=2):
            yield _respelled(code, init=init, xorout=xorout)
    if family in ("polar", "capolar"):
        yield f"nr:{code.n},{code.k}"


def _variants(code: Code) -> Iterator[tuple[str, Code]]:
    """The codes that this one is most often mistaken for, each with the way to ask for it."""
    if family := family_of(code):
        for spec in _family_variants(code, family):
            with suppress(InputError):
                if (other := load_code(spec)).n == code.n:
                    yield f"give the code as {spec}", other
        return
    with suppress(InputError):
        remedy = "leave out --generator" if "--generator" in code.flags else "pass --generator"
        yield remedy, Code.spanned_by(code.checks, n=code.n)
    order = [*range(code.n)]
    for remedy, moved in (
        ("reverse the matrix's columns", order[::-1]),
        ("move the matrix's first column to its end", [*order[1:], 0]),
        ("move the matrix's last column to its front", [order[-1], *order[:-1]]),
    ):
        yield remedy, permuted(code, moved)


def _coset(judge: _Judge, code: Code) -> Iterator[tuple[str, Code]]:
    """The coset of the commonest syndrome, if it is common."""
    _, frames = judge.frames(code, 1)
    [(syndrome, count)] = Counter(frame.syndrome for frame in frames).most_common(1)
    if syndrome and count > 2:
        word = next(frame.hard for frame in frames if frame.syndrome == syndrome)
        remedy = "remove the constant pattern that the transmitter adds to every word"
        if family_of(code) == "crc" and not re.search("order=|parity=", code.name):
            linear = load_code(_respelled(code, init="", xorout=""))
            check = (word ^ linear.encode(word[: code.k]))[code.k :]
            spec = _respelled(code, init="", xorout=hex(gf2.pack(check[::-1])))
            remedy = f"give the code as {spec}, or with the init= that has the same effect"
        yield remedy, replace(code, offset=gf2.pack(word))


def mismatch(config: Config, llrs: NDArray[np.int8], *, flipped: bool = False) -> str | None:
    """A warning if the first frames do not fit the code. Their sign may have been ``flipped``."""
    code, judge = config.code, _Judge(config, llrs[:SAMPLE_FRAMES])
    ratios = judge.ratios(code)
    own = _evidence(ratios, _OUTLIERS)
    # Two layouts can share many words, so the code must also beat "only half the frames fit".
    fit = own - max(0, _evidence(ratios, 0.5))
    if fit > -_SUSPICIOUS:
        return None
    flip = f"{'leave out' if flipped else 'pass'} --flip-sign"
    best, advice, seen = max(0, own + _BETTER), "", set()
    for sign, (remedy, other) in product((1, -1), [("", code), *_variants(code)]):
        word = other.offset ^ ((1 << code.n) - 1) * (sign < 0)
        words = other.checks, gf2.combine(gf2.transpose(other.checks, code.n), word)
        if words not in seen and (evidence := judge.evidence(other, sign)) > best + 1e-6:
            best, advice = evidence, " and ".join(filter(None, [remedy, flip * (sign < 0)]))
        seen.add(words)
    for remedy, other in () if advice else _coset(judge, code):
        # The frame that gave the syndrome is no evidence for it.
        if judge.evidence(other) - code.redundancy * math.log(2) > best:
            advice = remedy
    problem = "the first frames look like noise under this code, so their words may be wrong"
    if advice:
        return f"{problem}; they fit if you {advice}"
    causes = "check the code, the bit order, the sign and where frames begin"
    return f"{problem}: {causes}" if fit < -_DAMNING else None
