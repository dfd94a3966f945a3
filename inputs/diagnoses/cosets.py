"""The values of ``init=``, ``xorout=`` and ``--scramble`` that make words of some frames."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import count, pairwise

import numpy as np

from ...model import gf2
from ...model.codes.catalogue import family_of, respelled
from ...model.codes.code import Code
from ...model.codes.families.crc import reflected
from ...model.codes.families.derived import scrambled
from ...model.errors import InputError
from ...model.gf2 import Bits
from ..loading import load_code
from .evidence import Frames, sized

_OPTIONS = ("init", "xorout")


@lru_cache(maxsize=64)
def _effects(name: str, option: str) -> list[int]:
    """What each bit of an option's value adds to every word. One bit too many is refused."""
    offsets: list[int] = []
    with suppress(InputError):
        for bit in count():
            offsets.append(load_code(respelled(name, **{option: hex(1 << bit >> 1)})).offset)
    return [each ^ offsets[0] for each in offsets[1:]]


def _solved(code: Code, options: Sequence[str], words: Sequence[Bits]) -> Iterator[str]:
    """The code's name with the values of a CRC's options that give these words, if any do."""
    codes, zeros = [sized(code, word) for word in words], dict.fromkeys(options, "0x0")

    def syndromes(vectors: Sequence[int]) -> int:
        pairs = zip(codes, vectors, strict=True)
        return gf2.pack([(row & each).bit_count() % 2 for own, each in pairs for row in own.checks])

    bits = [[each for option in options for each in _effects(own.name, option)] for own in codes]
    if not (effects := [*map(syndromes, zip(*bits, strict=True))]):
        return
    starts = (load_code(respelled(own.name, **zeros), scramble=code.scrambler) for own in codes)
    wanted = syndromes([own.offset ^ gf2.pack(w) for own, w in zip(starts, words, strict=True)])
    if wanted in gf2.Span(effects):
        value, size = sum(1 << bit for bit in gf2.solver(effects)(wanted)), len(effects)
        values = divmod(value, 1 << size // len(options))[::-1]
        yield respelled(code.name, **dict(zip(options, map(hex, values), strict=False)))


def _commonest(code: Code, frames: Frames) -> Iterator[tuple[Bits, int]]:
    """For each length, a word with the commonest syndrome unless that is 0, and its count."""
    for words in (np.unique(each < 0, axis=0).astype(np.uint8) for each in frames):
        syndromes = [*map(gf2.pack, sized(code, words).syndrome(words))]
        [(syndrome, times)] = Counter(syndromes).most_common(1)
        yield from [(words[syndromes.index(syndrome)], times)] * bool(syndrome)


def cosets(code: Code, frames: Frames) -> Iterator[tuple[str, Code, int]]:
    """Each with its remedy, and the count of frames that it was made to fit."""
    common = [*_commonest(code, frames)]
    if len(frames) > 1:
        words = [word for word, _ in common if 2 * len(common) > len(frames)]
        tries = [([option], [word]) for option in _OPTIONS for word in words]
        for options, some in [*tries, *((_OPTIONS, pair) for pair in pairwise(words))]:
            for spec in _solved(code, options, some):
                yield f"give the code as {spec}", load_code(spec), len(some)
        return
    for word in (word for word, times in common if times > 2):
        options = _OPTIONS if family_of(code) else ()
        if specs := [spec for option in options for spec in _solved(code, [option], [word])]:
            same = ", which has the same words at this length" * (len(specs) > 1)
            other = load_code(specs[0], scramble=code.scrambler or None)
            yield f"give the code as {', or as '.join(specs)}{same}", other, 1
        elif len(word) == code.n:
            pattern = reflected(gf2.pack(word ^ code.encode(code.message(word))), code.n)
            remedy = (
                f"add a pattern to every word with --scramble {pattern ^ code.scrambler:#x}, "
                "unless you flipped the same bits of each on purpose (no frame shows whether the "
                "transmitter's differs from it by a codeword, so compare a known message)"
            )
            yield remedy, scrambled(code, pattern), 1
