"""Tells the lines of `xxd`, `hexdump` and `od` from frames: their offsets would pass for bytes."""

import re

# An offset, what follows it, and groups of one width.
_LINE = re.compile(
    r"\s*(?:0x)?([0-9a-f]{4,16})(:\s+|\s+-\s+|\s+)((?:0x)?([0-9a-f]{2,16})(?:\s.*)?)", re.I
)


def dump_problem(bits: int) -> str:
    """What to say of a dump, where frames have so many bits."""
    return (
        "this looks like a dump from xxd, hexdump or od, with an offset in front: give a frame's "
        f"bytes alone on each line, as `xxd -p -c {-(-bits // 8)}` prints them"
    )


def _offset(text: str) -> tuple[int, int] | None:
    """A line's first number and the bytes after it, if it is wider than the next group."""
    line = _LINE.fullmatch(text)
    if not line or len(line[1]) <= len(line[4]):
        return None
    return int(line[1], 16), len("".join(line[3].split())) // 2


def is_dump(text: str, previous: str | None) -> bool:
    """Whether a line is a dump's even if its digits would make a frame.

    A frame may be written in fields of several widths, so that alone does not tell.
    """
    if not (line := _LINE.fullmatch(text)):
        return False
    if line[2].strip() == ":" and not re.match(r"\w+:", line[3]):
        return True
    if not (this := _offset(text)) or len(line[3].split()) < 2:
        return False
    if previous is None:
        return this[0] == 0 and (len(line[1]) > 4 or len(line[2]) > 1)
    last = _offset(previous)
    return last is not None and last[1] >= 8 and this[0] == sum(last)


def may_be_dump(text: str) -> bool:
    """Whether a line that makes no frame is likely to be a dump's."""
    if re.fullmatch(r"[01?\s]*", text):  # Bits, in groups.
        return False
    this = _offset(text)
    return is_dump(text, None) or bool(this and this[0] % 8 == 0 and re.match(r"\s*(0x)?00", text))
