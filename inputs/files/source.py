"""Opens a user's file and tells what kind it is from its first bytes."""

import codecs
import io
import json
import os
import re
import struct
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from ...model.errors import InputError

Blocks = Iterable[tuple[int, list[str]]]
"""Runs of lines, each with the number of its first."""

MAX_LINE = 4 << 20
BLOCK_BYTES = 1 << 16
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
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

    @property
    def _encoding(self) -> str:
        """The form of Unicode. Other code pages differ from UTF-8 only in comments and titles."""
        return json.detect_encoding(self.stream.peek(4))

    @property
    def kind(self) -> str:
        """``npy``, ``npz``, ``mat``, ``text``, or ``binary`` for anything else."""
        head = self.stream.peek(256)
        for magic, kind in _MAGIC:
            if head.startswith(magic):
                return kind
        if head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI") or _is_matlab_4(head):
            return "mat"
        text = head[:256].decode(self._encoding, "replace")
        if not _CONTROL.search(text) and (text.isascii() or re.search(r"[0-9\r\n]", text)):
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
        codec = codecs.getincrementaldecoder(self._encoding)(errors="replace")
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


File = str | os.PathLike[str] | BinaryIO | Source


@contextmanager
def opened(file: File) -> Iterator[Source]:
    """A path, or a binary stream that stays open afterwards, as a source."""
    if isinstance(file, Source):
        yield file
        return
    file = Path(file) if isinstance(file, str | os.PathLike) else file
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
