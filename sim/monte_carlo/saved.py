"""The file that a Monte Carlo run saves its tallies in, and resumes from."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from ...model.errors import InputError, check_range
from ...system.writing import sole_writer, write_files
from .tally import Tally

FORMAT = "orbgrand simulation"
FORMAT_VERSION = 2
Upgrade = Callable[[dict[str, Any]], str]
"""From a file's settings to the flags that would give them, if there are such."""

# An older file lacks these, so each is a share of the frames that were ``judged``.
_JUDGED = ("likelier", "misconverged", "judged")
_AT_MOST_ONE_A_FRAME = ("block_errors", "abandoned", "undetected", "late", *_JUDGED)


def save_tallies(path: Path, settings: dict[str, Any], tallies: dict[float, Tally]) -> None:
    """Replace the file in one step."""
    points = [
        {"ebn0_db": ebn0_db, "frames": tally.frames, **tally.counts}
        | ({"lost_frames": tally.lost} if tally.lost else {})
        for ebn0_db, tally in sorted(tallies.items())
    ]
    head = {"format": FORMAT, "format_version": FORMAT_VERSION, "settings": settings}
    write_files({path: json.dumps(head | {"points": points}, indent=2) + "\n"})


def _tally(point: dict[str, Any], empty: Tally) -> Tally:
    """A saved point. Version 1 had one count for all configurations, and judged no frames."""
    frames, counts = check_range("frames", point["frames"], 0), {}
    for name, zeros in empty.counts.items():
        saved = point.get(name, 0) if name in _JUDGED else point[name]
        values = saved if isinstance(saved, list) else [saved] * len(zeros)
        most = frames if name in _AT_MOST_ONE_A_FRAME else None
        counts[name] = tuple(
            check_range(name, v, 0, most) for v, _ in zip(values, zeros, strict=True)
        )
    lost = (check_range("a lost frame", x, 0, frames - 1) for x in point.get("lost_frames", ()))
    return Tally(frames, counts, tuple(lost))


def difference(saved: dict[str, Any], wanted: dict[str, Any]) -> str:
    """The first setting that differs. One that is absent is unused, as it was before it existed."""
    for name in wanted | saved:
        if saved.get(name) != wanted.get(name):
            return f"{name} {saved.get(name, 'unset')}, not {wanted.get(name, 'unset')}"
    return ""


def load_tallies(
    path: Path, settings: dict[str, Any], empty: Tally, upgrade: Upgrade
) -> dict[float, Tally]:
    """The tallies saved under these settings, by Eb/N0; none if there is no file yet."""
    try:
        saved = json.loads(path.read_bytes())
        if saved["format"] != FORMAT:
            raise ValueError("it is of another kind")
        if saved["format_version"] > FORMAT_VERSION:
            problem = f"has format version {saved['format_version']}: upgrade orbgrand"
        elif differing := difference(dict(saved["settings"]), settings):
            problem = f"was run with {differing}: repeat its options"
            if flags := upgrade(dict(saved["settings"])):
                problem = f"was saved under other defaults: add {flags}"
        else:
            return {float(point["ebn0_db"]): _tally(point, empty) for point in saved["points"]}
    except FileNotFoundError:
        return {}
    except OSError as error:
        problem = f"cannot be read ({error.strerror}): mend that"
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        problem = f"is not a saved simulation ({cause}): move it away"
    raise InputError(f"{path} {problem}, or save to another file")


@contextmanager
def kept_tallies(
    file: str | os.PathLike[str] | None, settings: dict[str, Any], empty: Tally, upgrade: Upgrade
) -> Iterator[tuple[dict[float, Tally], Callable[[], None]]]:
    """The tallies to add to, and a function that saves them. No other run can have the file."""
    if file is None:
        yield {}, lambda: None
        return
    load_tallies(path := Path(file), settings, empty, upgrade)  # No lock beside a foreign file.
    with sole_writer(path):
        tallies = load_tallies(path, settings, empty, upgrade)
        save = partial(save_tallies, path, settings, tallies)
        save()  # A file that cannot be written should fail now, not after the run.
        yield tallies, save
