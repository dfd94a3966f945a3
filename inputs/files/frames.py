"""Frames of numbers from a file or a stream of any kind, in blocks of constant size."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...model.errors import InputError
from .arrays import Array
from .binary_frames import check_complex, named_frames, npy_frames, part_of, raw_frames
from .interleaving import watched
from .shape import ERASED, Blocks, Shape, other_form
from .sigmf import Recording, recording_of
from .source import File, Source, opened
from .text_frames import hex_frames, text_frames

RAW_FORMATS = {
    "int8": "i1",
    "uint8": "u1",
    "int16": "<i2",
    "float32": "<f4",
    "float64": "<f8",
    "complex64": "<c8",
    "packed": "u1",
}
_SUFFIXES = {".i8": "int8", ".u8": "uint8", ".i16": "int16", ".f32": "float32", ".f64": "float64"}
_SUFFIXES |= dict.fromkeys((".c64", ".cf32", ".fc32", ".cfile"), "complex64")
_SUFFIXES |= {f".{name}": name for name in RAW_FORMATS}
_HEADERS = {b"\x93NUMPY": ".npy", b"PK\x03\x04": ".npz", b"MATLAB ": ".mat"}


def raw_format(file: File, raw: str | None) -> str | None:
    """The format of a file of bare values, as given or by its suffix; ``None`` for other files."""
    if raw is None and isinstance(file, str | os.PathLike):
        return _SUFFIXES.get(Path(file).suffix.lower())
    if raw not in (None, *RAW_FORMATS):
        raise InputError(f"the raw format must be one of {', '.join(RAW_FORMATS)}, not {raw!r}")
    return raw


def _raw_remedy(source: Source, shape: Shape) -> str:
    """The raw formats that the other options allow, and in which the first bytes can be values."""
    head, names = source.stream.peek(256)[:256], []
    for name, dtype in zip(RAW_FORMATS, map(np.dtype, RAW_FORMATS.values()), strict=True):
        values = np.frombuffer(head, dtype, len(head) // dtype.itemsize)
        if (dtype.kind == "c") == bool(shape.modulation):
            names += [name] * (shape.bits if name == "packed" else not shape.faults(values).any())
    remedy = f": {'if all frames are of full length, ' * shape.varies}pass --raw "
    return (remedy + " or ".join(names)) * (shape.letter == "n" and bool(names))


def _bare(source: Source, shape: Shape, raw: str) -> Blocks:
    dtype = np.dtype(RAW_FORMATS[raw])
    check_complex(source, shape, dtype.kind == "c")
    for magic, suffix in _HEADERS.items():
        if source.stream.peek(len(magic)).startswith(magic):
            logging.getLogger("orbgrand").warning(
                "%s starts as a %s file does, but its header is read as %s values: leave out "
                "--raw, and name the file *%s",
                *(source.name, suffix, raw, suffix),
            )
    return raw_frames(source, shape, part_of(dtype))


def _packed(source: Source, shape: Shape) -> Blocks:
    """Frames of whole bytes, with their bits and their padding where hexadecimal text has them."""
    n, order = shape.n, shape.hexadecimal
    for unit, first, block in raw_frames(source, Shape(-(-n // 8)), np.dtype("u1")):
        bits = np.unpackbits(block, axis=1, bitorder="little" if order == "little" else "big")
        bits = np.roll(bits, n % -8, axis=1) if order == "number" else bits
        if good := int(np.append(bits[:, n:].any(axis=1), True).argmax()):
            yield unit, first, bits[:good, :n]
        if good < len(bits):
            raise source.error(f"frame {first + good} has a 1 in the padding of its {n} bits")


def _recorded(source: Source, shape: Shape, recording: Recording, raw: str | None) -> Blocks:
    check_complex(source, shape, recording.is_complex)
    part = recording.part
    if raw:
        given = np.dtype(RAW_FORMATS[raw])
        if (part_of(given), given.kind == "c") != (part, recording.is_complex):
            raise source.error(f"its SigMF type is {recording.datatype}, so leave out --raw {raw}")
    centre = 2.0 ** (8 * part.itemsize - 1) if part.kind == "u" and not shape.width else None
    for unit, first, block in raw_frames(source, shape, part):
        yield unit, first, block - centre if centre else block


def _checked(source: Source, shape: Shape, blocks: Blocks) -> Iterator[Array]:
    empty = True
    for unit, first, block in blocks:
        bad, empty = shape.faults(np.asarray(block)), False
        if bad.any():
            row, column = np.argwhere(bad)[0]
            yield from [block[:row]] * bool(row)
            problem = f"{shape.unit} {column + 1} {shape.fault(block[row, column])}"
            raise InputError(f"{source.name}, {unit} {first + row}: {problem}")
        if np.ma.is_masked(block):
            if shape.letter != "n":
                raise source.error("? is an erased bit, but a message needs all its bits", first)
            block = np.ma.filled(block.astype(np.float64), ERASED)
        yield block
    if empty:
        remedy = other_form(next(iter(source.titles.values()), ""), shape)
        raise source.error(f"there is no frame of {shape} in it{remedy}")


def read_blocks(
    file: File,
    shape: Shape,
    *,
    raw: str | None = None,
    variable: str | None = None,
    transpose: bool = False,
) -> Iterator[Array]:
    """Arrays with a row for each frame, as soon as they have come.

    The frames in front of a bad one come out before its error does. See :func:`read_llrs` for the
    options.
    """
    if shape.varies and shape.hexadecimal == "number":
        raise InputError("a number does not show its length: --variable-length needs --hex")
    if (raw := raw_format(file, raw)) == "packed" and not shape.bits:
        raise InputError(f"--raw packed holds bits, so {shape.as_bits()}")
    place = Path(file) if isinstance(file, str | os.PathLike) else file
    recording = recording_of(place, bool(raw)) if isinstance(place, Path) else None
    with opened(recording.data if recording else place) as source:
        kind = "raw" if raw or recording else source.kind
        if transpose and kind in ("raw", "text", "binary"):
            raise source.error("only .npy, .npz and .mat arrays can be transposed")
        if kind == "binary":
            raise source.error(f"this is not text or an array file{_raw_remedy(source, shape)}")
        if raw == "packed" and (not recording or recording.datatype == "ru8"):
            blocks = _packed(source, shape)
        elif recording:
            blocks = _recorded(source, shape, recording, raw)
        elif raw:
            blocks = _bare(source, shape, raw)
        elif kind == "npy":
            blocks = npy_frames(source, shape, transpose)
        elif kind != "text":
            blocks = named_frames(source, shape, variable, transpose)
        elif shape.modulation:
            raise source.error("--complex does not read text: save the symbols as an array")
        elif shape.hexadecimal:
            blocks = hex_frames(source, shape, shape.hexadecimal)
        else:
            blocks = text_frames(source, shape, variable)
        # Bits have few values, so an array of them may well alternate.
        if raw != "packed" and (kind == "raw" or (kind != "text" and not shape.bits)):
            blocks = watched(blocks, shape, bare=kind == "raw" and not recording)
        yield from _checked(source, shape, blocks)
