"""Notices frames that another code sent, and looks for the option that makes them fit.

Under the right code, a frame's winner is light if its LLRs are clean. Under a wrong one the
syndrome is random, and the winner's weight depends on n − k alone. The evidence for a code is the
logarithm of the ratio between those two chances, added up over the frames.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from .. import gf2
from ..codes.catalogue import family_of
from ..codes.code import Code
from ..config import Config
from ..definitions.frame import Frame
from ..fast.golden import search
from ..geometry import geometry_of
from ..loading import load_code
from ..order import counts_up_to
from .lookalikes import lookalikes, respelled

SAMPLE_FRAMES = 32
_FEW_FRAMES = 8
_WEIGHT = 30
# The share of equal magnitudes from which a frame counts as hard decisions.
_FLAT = 0.9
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
    """Weighs codes of one length against a few frames of soft input."""

    def __init__(self, config: Config, llrs: NDArray[np.int8]) -> None:
        self._llrs, self._bits = llrs, config.llr_bits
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


class _HardJudge:
    """The same for hard decisions, from a channel that makes ``errors`` in a mean frame."""

    def __init__(self, llrs: NDArray[np.int8], errors: float) -> None:
        self._llrs, self._chance = llrs, errors / llrs.shape[1]

    def counts(self, code: Code, sign: int = 1) -> Floats:
        """For each frame, the ways to reach a codeword with no, one and two flips."""
        columns = gf2.transpose(code.checks, code.n)
        ways, counts = Counter(columns), []
        for llrs in self._llrs:
            syndrome = gf2.combine(columns, gf2.pack(sign * llrs < 0) ^ code.offset)
            pairs = sum(ways[syndrome ^ column] - (syndrome == 0) for column in columns)
            counts.append([syndrome == 0, ways[syndrome], pairs / 2])
        return np.array(counts)

    def evidence(self, code: Code, sign: int = 1) -> float:
        flips = np.arange(3)
        chances = self._chance**flips * (1 - self._chance) ** (code.n - flips)
        more = max(0, 1 - chances @ [1, code.n, math.comb(code.n, 2)])
        return _evidence(self.counts(code, sign) @ chances * 2.0**code.redundancy + more, _OUTLIERS)


def is_flat(llrs: NDArray[np.int8]) -> NDArray[np.bool_]:
    """For each frame, whether nearly all its magnitudes are equal."""
    sizes = np.abs(llrs)
    return (sizes == sizes.max(axis=1, keepdims=True)).sum(axis=1) >= _FLAT * llrs.shape[1]


def _coset(code: Code, llrs: NDArray[np.int8]) -> Iterator[tuple[str, Code]]:
    """The coset of the commonest syndrome, if it is common."""
    words = (llrs < 0).astype(np.uint8)
    syndromes = [*map(gf2.pack, code.syndrome(words))]
    [(syndrome, count)] = Counter(syndromes).most_common(1)
    if syndrome and count > 2:
        word = words[syndromes.index(syndrome)]
        # The frames give the pattern only up to a codeword, which would change every message.
        remedy = (
            "name the pattern that the transmitter adds to every word, with --scramble, unless "
            "you flipped the same bits of each on purpose"
        )
        if family_of(code) == "crc" and not re.search("order=|parity=|name=", code.name):
            linear = load_code(respelled(code.name, init="", xorout=""), scramble=code.scrambler)
            check = (word ^ linear.encode(linear.message(word)))[code.k :]
            spec = respelled(code.name, init="", xorout=hex(gf2.pack(check[::-1])))
            remedy = f"give the code as {spec}, or with the init= that has the same effect"
        yield remedy, replace(code, offset=gf2.pack(word))


def _told_apart(remedies: list[tuple[str, Code]]) -> str:
    """Remedies that give the same words. If they give other messages, only the user can choose."""
    places = {code.message_positions: remedy for remedy, code in reversed(remedies)}
    if len(places) == 1 or None in places:
        return remedies[0][0]
    ends = {"first" if 0 in (at or ()) else "last": remedy for at, remedy in places.items()}
    if len(ends) == 1:
        return remedies[0][0]
    return "; or if you ".join(
        f"{ends[end]}, where the message comes {end}" for end in sorted(ends)
    )


def _remedy(judge: _Judge | _HardJudge, code: Code, llrs: NDArray[np.int8], flip: str) -> str:
    """What makes the frames fit far better, if anything."""
    alike: dict[object, list[tuple[int, str, Code]]] = {}
    for sign, (remedy, other) in product((1, -1), [("", code), *lookalikes(code)]):
        rows = gf2.null_space(gf2.null_space(other.checks, code.n), code.n)
        word = other.offset ^ ((1 << code.n) - 1) * (sign < 0)
        words = rows, gf2.combine(gf2.transpose(rows, code.n), word)
        remedy = " and ".join(filter(None, [remedy, flip * (sign < 0)]))
        alike.setdefault(words, []).append((sign, remedy, other))
    best, advice = max(0, judge.evidence(code) + _BETTER), ""
    for group in alike.values():
        sign, _, other = group[0]
        if (evidence := judge.evidence(other, sign)) > best + 1e-6:
            best, advice = evidence, _told_apart([each[1:] for each in group if each[0] == sign])
    for remedy, other in () if advice else _coset(code, llrs):
        # The frame that gave the syndrome is no evidence for it.
        if judge.evidence(other) - code.redundancy * math.log(2) > best:
            advice = remedy
    return advice


def _out_of_reach(code: Code, llrs: NDArray[np.int8], near: NDArray[np.bool_]) -> str:
    """Whether no more frames can be corrected than by luck. Two flips mend the ``near`` ones."""
    n, k = code.n, code.k
    guessed = 2 if k <= 256 else 1
    config = Config(code, metric="ml", guess_size=guessed)
    reach, seen = max(2, (geometry_of(config).distance - 1) // 2), 1.0
    if reach > 2:
        # A test of the code's full reach has more errors in every frame. A quick search sees
        # the share of them that leave few in the message bits.
        frames = (Frame.receive(config, np.where(each < 0, -1, 1)) for each in llrs)
        near = near | [len(search(config, frame).kept[0]) <= reach for frame in frames]
        ways = (math.comb(k, g) * math.comb(n - k, reach - g) for g in range(guessed + 1))
        seen = sum(ways) / math.comb(n, reach)
    luck = seen * sum(math.comb(n, flips) for flips in range(reach + 1)) / 2 ** (n - k)
    if near.any() and _evidence(near / min(luck, 0.5), max(0.5, 1 - seen)) > -_SUSPICIOUS:
        return ""
    return f": few or none seem to be within {reach} flips of a codeword"


def _hard_causes(code: Code, llrs: NDArray[np.int8], flip: str) -> str:
    """Hard decisions do not tell how noisy they are, so few errors and many are both tried."""
    judges = [_HardJudge(llrs, errors) for errors in (0.001, 1)]
    counts = judges[0].counts(code)
    if counts[:, 0].all():
        return ""
    for judge in judges:
        if advice := _remedy(judge, code, llrs, flip):
            return f"; they fit if you {advice}"
    near = counts.sum(axis=1) > 0
    if len(llrs) < _FEW_FRAMES or near.mean() >= 0.5:
        return ""
    return _out_of_reach(code, llrs, near)


def _soft_causes(config: Config, llrs: NDArray[np.int8], flip: str) -> str:
    judge = _Judge(config, llrs)
    ratios = judge.ratios(config.code)
    # Two layouts can share many words, so the code must also beat "only half the frames fit".
    fit = _evidence(ratios, _OUTLIERS) - max(0, _evidence(ratios, 0.5))
    if fit <= -_SUSPICIOUS and (advice := _remedy(judge, config.code, llrs, flip)):
        return f"; they fit if you {advice}"
    return ": check the code, the bit order, the sign and where frames begin" * (fit < -_DAMNING)


def mismatch(config: Config, llrs: NDArray[np.int8], *, flipped: bool = False) -> str | None:
    """A warning if the first frames do not fit the code. Their sign may have been ``flipped``."""
    llrs = llrs[:SAMPLE_FRAMES].clip(-config.max_magnitude, config.max_magnitude)
    if (llrs * (-1 if flipped else 1)).min() >= 0:
        return None  # These are no LLRs, whatever the code, and their reader has said so.
    flip = f"{'leave out' if flipped else 'pass'} --flip-sign"
    if is_flat(llrs).mean() > 0.5:
        causes = _hard_causes(config.code, llrs, flip)
    else:
        causes = _soft_causes(config, llrs, flip)
    problem = "the first frames look like noise under this code, so their words may be wrong"
    return problem + causes if causes else None
