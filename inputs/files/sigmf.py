"""SigMF recordings: bare samples in one file, and their type in another."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import InputError
from .source import opened

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_MAX_BYTES = 64 << 20
_DATATYPE = re.compile(r"([rc])(?:(f32|f64|[iu]16|[iu]32)_([lb]e)|([iu]8)(?:_[lb]e)?)")


class Recording(NamedTuple):
    """The file of samples, their type as SigMF writes it, and that of each real value in it."""

    data: Path
    datatype: str
    part: np.dtype[Any]
    is_complex: bool


def _lost(captures: list[Any]) -> str:
    """Where the receiver's count of samples first parts from the file's."""
    ahead = 0
    for number, capture in enumerate(captures, 1):
        start = capture.get("core:sample_start", 0)
        jump = capture.get("core:global_index", start + ahead) - start - ahead
        if jump and number > 1:
            return f"core:global_index jumps by {jump} at sample {start}, in capture {number}"
        ahead += jump
    return ""


def _described(meta: Path, data: Path | None) -> Recording:
    with opened(meta) as source:
        text = source.read_all(_MAX_BYTES)
    try:
        whole = json.loads(text)
        facts = whole["global"]
        datatype = facts["core:datatype"]
        padded = any(each.get("core:header_bytes") for each in whole.get("captures", ()))
        lost, listed = _lost(whole.get("captures", [])), facts.get("core:extensions", [])
        needed = [e["name"] for e in listed if isinstance(e, dict) and e.get("optional") is False]
    except (ValueError, RecursionError) as error:
        raise source.error(f"this is not JSON ({error!s:.200}): save it again") from None
    except (LookupError, TypeError, AttributeError):
        raise source.error("this is not SigMF, whose global object has a core:datatype") from None
    if not (parts := _DATATYPE.fullmatch(str(datatype))):
        raise source.error(f"{datatype!a:.40} is no SigMF datatype, as cf32_le, ri16_be or cu8 are")
    if (channels := facts.get("core:num_channels", 1)) != 1:
        raise source.error(f"the recording has {channels!a:.20} channels: save one of them alone")
    if padded or facts.get("core:trailing_bytes"):
        raise source.error("the samples have header or trailing bytes: save them without")
    if lost:
        raise source.error(f"{lost}: samples are lost, so save each capture alone, in whole frames")
    if needed:
        raise source.error(f"core:extensions needs {needed[0]!a:.40}, which is not read here")
    if data is None:
        named = Path(str(facts.get("core:dataset") or "")).name
        data = meta.parent / named if named else meta.with_suffix(_DATA)
    kind, order = parts[2] or parts[4], ">" if parts[3] == "be" else "<"
    part = np.dtype(f"{order}{kind[0]}{int(kind[1:]) // 8}")
    return Recording(data, datatype, part, is_complex=parts[1] == "c")


def recording_of(path: Path, typed: bool) -> Recording | None:
    """The recording that a file is either half of. Samples that the user has ``typed`` need no
    other half."""
    suffix = path.suffix.lower()
    if suffix == ".sigmf" and not typed:
        raise InputError(f"{path} is a SigMF archive: unpack it with tar, and give its {_META}")
    if suffix == _META:
        return _described(path, None)
    if suffix != _DATA or not path.exists():
        return None
    if (meta := path.with_suffix(_META)).exists():
        return _described(meta, path)
    if not typed:
        raise InputError(f"{path}: there is no {meta.name} beside it to give its type: pass --raw")
    return None
