"""Text whose lines each start with a mode's number and a colon."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from .hexadecimal import uncommented
from .source import Blocks, File, Source, opened

_PREFIX = re.compile(r'[\ufeff\s"]*(\d{1,9})\s*:"?[,;\t]?', re.A)
_NOT_ONE = "behind its mode, this line must hold one whole frame"


@dataclass(frozen=True)
class _Lines(Source):
    """The lines of one mode, as a file of their own. It ends once no line is ``handed`` to it.

    Attributes:
        owed: The number of a line that has been read, until it is answered.
    """

    handed: list[tuple[int, str]] = field(default_factory=list)
    owed: list[int] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return "text"

    def blocks(self) -> Blocks:
        while self.handed:
            number, text = self.handed.pop()
            self.owed.append(number)
            yield number, [text]
            if self.owed:
                raise self.error(_NOT_ONE, number)


def _numbered(source: Source, count: int) -> Iterator[tuple[int, int, str]]:
    """Each line's number, its mode and its rest."""
    if source.kind != "text":
        raise source.error("with --mode this must be text, whose lines can name their modes")
    lines = (each for first, some in source.blocks() for each in enumerate(some, first))
    for number, line in (each for each in lines if uncommented(each[1])):
        if not (prefix := _PREFIX.match(line)):
            raise source.error("with --mode a line starts with a mode and a colon, as 0:", number)
        if (mode := int(prefix[1])) >= count:
            raise source.error(f"there is no mode {mode}: they are 0 to {count - 1}", number)
        yield number, mode, line[prefix.end() :]


def by_modes(file: File, count: int, answer: Callable[[int, File], Iterator[str]]) -> Iterator[str]:
    """An answer to each line, behind the same mode. ``answer`` gets a mode and its lines as one
    file, and must answer each frame before it reads on. With one mode, that is the file itself."""
    if count == 1:
        yield from answer(0, file)
        return
    modes: dict[int, tuple[_Lines, Iterator[str], int]] = {}
    with opened(file) as source:
        for number, mode, text in _numbered(source, count):
            own = _Lines(source.name, source.stream)
            own, answers, before = modes.get(mode) or (own, answer(mode, own), 0)
            modes[mode] = own, answers, number
            own.handed.append((number, text))
            reply = next(answers)
            if own.handed:
                raise source.error(_NOT_ONE, before)
            own.owed.clear()
            yield f"{mode}: {reply}"
        if not modes:
            raise source.error("there is no frame in it")
        for _, answers, before in modes.values():
            if next(answers, None):
                raise source.error(_NOT_ONE, before)
