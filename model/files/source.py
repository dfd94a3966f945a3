"""Opens a user's file and tells what kind it is from its first bytes."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError

MAX_LINE = 4 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MAGIC = (
    (b"\x93NUMPY", "npy"),
    (b"PK\x03\x04", "npz"),
    (b"PK\x05\x06", "npz"),
    (b"\x89HDF", "mat"),
)


@dataclass(frozen=True)
class Source:
    """An open file, or standard input, under the name that messages give it."""

    name: str
    stream: "io.BufferedReader[Any]"

    def error(self, problem: str, line: int | None = None) -> InputError:
        """An error that says where it is."""
        return InputError(f"{self.name}{f', line {line}' if line else ''}: {problem}")

    def _encoding(self) -> str | None:
        head = self.stream.peek(256)[:256]
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        if not re.search(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]", head):
            return "utf-8-sig"  # Other code pages differ only in comments and titles.
        for zeros, others, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
            if head[zeros::2].count(0) > len(head) // 3 and 0 not in head[others::2]:
                return encoding
        return None

    @property
    def kind(self) -> str:
        """``npy``, ``npz``, ``mat``, ``text``, or ``binary`` for anything else."""
        head = self.stream.peek(128)
        for magic, kind in _MAGIC:
            if head.startswith(magic):
                return kind
        if head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI"):
            return "mat"
        if self._encoding():
            return "text"
        return "mat" if self.name.lower().endswith(".mat") else "binary"

    def read_all(self, limit: int) -> bytes:
        """The whole file, if it has at most ``limit`` bytes."""
        data = self.stream.read(limit + 1)
        if len(data) > limit:
            raise self.error(f"a file of this kind may have at most {limit >> 20} MB")
        return data

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines with their numbers, in whatever encoding and line ending."""
        text = io.TextIOWrapper(self.stream, self._encoding() or "utf-8", errors="replace")
        try:
            for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
                if len(line) > MAX_LINE:
                    raise self.error(f"a line may have at most {MAX_LINE >> 20} MB", number)
                yield number, line
        finally:
            if not self.stream.closed:
                text.detach()


def in_memory(name: str, data: bytes) -> Source:
    """Bytes as a source."""
    stream: Any = io.BytesIO(data)
    return Source(name, io.BufferedReader(stream))


@contextmanager
def opened(file: Path | BinaryIO) -> Iterator[Source]:
    """A path, or a binary stream that stays open afterwards, as a source."""
    name = str(file) if isinstance(file, Path) else "the input"
    try:
        raw: Any = file.open("rb") if isinstance(file, Path) else file
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', error)}") from None
    stream = raw if isinstance(raw, io.BufferedReader) else io.BufferedReader(raw)
    try:
        yield Source(name, stream)
    finally:
        if isinstance(file, Path):
            stream.close()
        elif stream is not raw:
            stream.detach()
