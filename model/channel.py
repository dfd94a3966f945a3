"""BPSK or PAM4 over noise, fading, hard decisions or bursts."""

import math
from collections.abc import Iterable
from numbers import Real

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .codes.code import Code
from .codes.product import ProductCode
from .errors import InputError, check_range
from .gf2 import Bits
from .quantiser import channel_scale, product_level, quantise

BURST_LENGTH = 5

Values = NDArray[np.float64]


def noise_sigma(code: Code | ProductCode, ebn0_db: float) -> float:
    """The standard deviation of the noise on symbols of ±1."""
    if not -100 <= ebn0_db <= 100:
        raise InputError(f"Eb/N0 must be from -100 to 100 dB, not {ebn0_db}")
    return math.sqrt(code.n / (2 * code.k * 10 ** (ebn0_db / 10)))


def ebn0_points(code: Code, ebn0_db: Iterable[float]) -> list[float]:
    """The distinct values of a sweep, in order, with any impossible one refused before it runs."""
    points = list(dict.fromkeys(map(float, ebn0_db)))
    for point in points:
        noise_sigma(code, point)
    return points


class Channel(str):
    """BPSK in white noise. A channel is its own name, and carries its settings along.

    Attributes:
        couples_bits: Its errors hang together, so the nearest word need not be the likeliest.
    """

    couples_bits = False

    @property
    def settings(self) -> dict[str, float]:
        """Those that concern it."""
        return {}

    def through(self, words: Bits, noisy: Values, sigma: float, rng: Generator) -> Values:
        """What a receiver gets, given the ``noisy`` symbols that white noise of this ``sigma``
        makes of the words. It draws only from a child of ``rng``, however much of that was used.
        """
        return noisy

    def _below(self, levels: Values, sigma: float) -> Values:
        """The chance that a sent 0 is received below each level."""
        return np.array([math.erfc((1 - x) / sigma / math.sqrt(2)) / 2 for x in levels])

    def chances(self, sigma: float, scale: float, top: int) -> Values:
        """That of each LLR from -``top`` to ``top`` for a sent 0, at a scale."""
        if self.couples_bits:
            raise InputError(
                f"the errors of --channel {self} hang together, and the tester draws each LLR "
                "alone: it takes awgn, rayleigh, hard or a --histogram"
            )
        below = self._below((np.arange(-top, top) + 0.5) / scale, sigma)
        return np.diff(below, prepend=0, append=1)


class _Rayleigh(Channel):
    """Each symbol has a gain of unit mean power. The receiver knows it, and weighs by it."""

    def through(self, words: Bits, noisy: Values, sigma: float, rng: Generator) -> Values:
        gains = rng.spawn(1)[0].rayleigh(math.sqrt(0.5), words.shape)
        return gains * (noisy + (gains - 1) * (1.0 - 2.0 * words))

    def _below(self, levels: Values, sigma: float) -> Values:
        """The density falls off exponentially from 0, faster on the wrong side."""
        root, sides = math.sqrt(1 + 2 * sigma**2), np.where(levels < 0, -1, 1)
        tails = (root + sides) / (2 * root) * np.exp((sides - root) * abs(levels) / sigma**2)
        return np.where(levels < 0, tails, 1 - tails)


class _Hard(Channel):
    """The signs alone."""

    def through(self, words: Bits, noisy: Values, sigma: float, rng: Generator) -> Values:
        return np.where(noisy < 0, -1.0, 1.0)

    def chances(self, sigma: float, scale: float, top: int) -> Values:
        [wrong], level = self._below(np.zeros(1), sigma), min(top, round(scale))
        return np.bincount([top - level, top + level], [wrong, 1 - wrong], 2 * top + 1).astype(
            float
        )


class _Bursts(Channel):
    """As many wrong signs as white noise makes, but in runs, from a stationary Markov chain."""

    couples_bits = True
    burst_length: float = BURST_LENGTH

    @property
    def settings(self) -> dict[str, float]:
        return {"burst_length": self.burst_length}

    def through(self, words: Bits, noisy: Values, sigma: float, rng: Generator) -> Values:
        share = math.erfc(math.sqrt(0.5) / sigma) / 2
        stays, starts = 1 - 1 / self.burst_length, share / (1 - share) / self.burst_length
        draws = rng.spawn(1)[0].random(words.shape)
        flips = draws < share
        for i in range(1, draws.shape[1]):
            flips[:, i] = draws[:, i] < np.where(flips[:, i - 1], stays, starts)
        return 1.0 - 2.0 * (words ^ flips)


class _Pam4(Channel):
    """Max-log LLRs of Gray-coded symbols, in which the nearest other level is worth 1.

    A pair's first bit is the sign, and its second marks the inner levels. The levels are ±1 and ±3
    times √0.4, which gives a bit the energy that it has in BPSK. A pair takes its first bit's
    noise; a lone last bit is paired with the sign of some that is left over.
    """

    couples_bits = True

    def through(self, words: Bits, noisy: Values, sigma: float, rng: Generator) -> Values:
        noise = noisy - (1.0 - 2.0 * words)
        inner = np.hstack([words, noise[:, 1:2] < 0])[:, 1::2][:, : (words.shape[1] + 1) // 2]
        level = (1.0 - 2.0 * words[:, ::2]) * (3 - 2.0 * inner) + noise[:, ::2] / math.sqrt(0.4)
        outwards = np.abs(level) - 2
        llrs = np.stack([level + np.sign(level) * outwards.clip(0), outwards], axis=-1)
        return llrs.reshape(len(words), -1)[:, : words.shape[1]]


CHANNELS = {"awgn": Channel, "rayleigh": _Rayleigh, "hard": _Hard, "burst": _Bursts, "pam4": _Pam4}


def channel_of(name: str, burst_length: float | None = None) -> Channel:
    """The channel of this name, if there is one."""
    if not isinstance(name, str) or name not in CHANNELS:
        raise InputError(f"the channel must be one of {', '.join(CHANNELS)}, not {name!r}")
    if burst_length is None:
        return name if isinstance(name, Channel) else CHANNELS[name](name)
    if not isinstance(channel := CHANNELS[name](name), _Bursts):
        raise InputError("--burst-length needs --channel burst")
    if not (isinstance(burst_length, Real) and 1 <= burst_length < math.inf):
        raise InputError(f"the mean length of a burst must be 1 or more, not {burst_length!r}")
    channel.burst_length = float(burst_length)
    return channel


def noisy_frames(
    code: Code | ProductCode,
    ebn0_db: float,
    frames: int,
    *,
    seed: int = 0,
    llr_bits: int = 6,
    channel: str = "awgn",
    burst_length: float | None = None,
) -> tuple[Bits, NDArray[np.int8]]:
    """Random codewords and their quantised LLRs, a row for each frame.

    Full scale is 1.5 times a symbol without noise, or in a product code 2.6 times.
    The ``channel`` is ``awgn``, ``rayleigh``, ``hard``, ``pam4``, or ``burst`` with runs of a mean
    ``burst_length``.
    """
    check_range("the number of frames", frames, 1)
    rng = np.random.default_rng(check_range("the seed", seed, 0))
    words = code.encode(rng.integers(0, 2, (frames, code.k), dtype=np.uint8))
    sigma = noise_sigma(code, ebn0_db)
    received = 1.0 - 2.0 * words + sigma * rng.standard_normal(words.shape)
    received = channel_of(channel, burst_length).through(words, received, sigma, rng)
    scale = channel_scale(llr_bits, sigma)
    if isinstance(code, ProductCode):
        scale = product_level(llr_bits) / max(1.0, sigma)
    return words, quantise(received, scale=scale, llr_bits=llr_bits)
