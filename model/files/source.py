"""Opens a user's file and tells what kind it is from its first bytes."""

import codecs
import io
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from ..errors import InputError

Blocks = Iterable[tuple[int, list[str]]]
"""Runs of lines, each with the number of its first."""

MAX_LINE = 4 << 20
BLOCK_BYTES = 1 << 16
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


def _is_matlab_4(head: bytes) -> bool:
    """That format has no magic number, but starts with five small numbers and a variable's name."""
    for order in "<>" if len(head) > 21 else "":
        kind, rows, columns, imaginary, length = struct.unpack_from(f"{order}5i", head)
        if re.fullmatch("[01]0[0-5][0-2]", f"{kind:04}") and min(rows, columns) >= 0:
            name = head[20 : 20 + length]
            if imaginary in (0, 1) and re.fullmatch(rb"[A-Za-z]\w*\0", name):
                return True
    return False


@dataclass(frozen=True)
class Source:
    """An open file, or standard input, under the name that messages give it.

    Attributes:
        titles: The lines, by number, that have been passed over as titles.
    """

    name: str
    stream: "io.BufferedReader[Any]"
    titles: dict[int, str] = field(default_factory=dict)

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
        if head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI") or _is_matlab_4(head):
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

    def blocks(self) -> Blocks:
        """The lines that have come so far, with the first one's number, in whatever encoding and
        line ending. It never waits for more while it has a whole line."""
        codec = codecs.getincrementaldecoder(self._encoding() or "utf-8")(errors="replace")
        decoder = io.IncrementalNewlineDecoder(codec, translate=True)
        number, partial, data = 1, "", b"?"
        while data:
            data = self.stream.read1(BLOCK_BYTES)
            *lines, partial = (partial + decoder.decode(data, not data)).split("\n")
            if max(len(partial), len(lines[0]) if lines else 0) > MAX_LINE:
                raise self.error(f"a line may have at most {MAX_LINE >> 20} MB", number)
            lines += [partial] * (bool(partial) and not data)
            if lines:
                yield number, lines
            number += len(lines)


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
