"""A cache of what tools build, safe against interruptions and parallel runs."""

import atexit
import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from ..model.errors import ToolError

_PACKAGE = Path(__file__).parents[1]


def is_writable(folder: Path) -> bool:
    """Whether a folder exists or can be made, and takes new files."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return True
    return False


@cache
def _user_cache() -> Path | None:
    """Ours among the user's cache folders; a container's user often has none."""
    with suppress(RuntimeError, KeyError):
        folder = user_cache_path("orbgrand")
        if folder.is_absolute() and is_writable(folder):
            return folder
    return None


@cache
def _passing_cache() -> Path:
    try:
        folder = tempfile.mkdtemp(prefix="orbgrand-")
    except OSError:
        raise ToolError("no folder is writable: set ORBGRAND_CACHE to one") from None
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    logging.getLogger("orbgrand").warning(
        "there is no writable cache folder, so every run compiles anew: set ORBGRAND_CACHE to one"
    )
    return Path(folder)


def cache_root() -> Path:
    """Where builds are kept: ``ORBGRAND_CACHE``, the user's cache, or a folder for this run."""
    return Path(os.environ.get("ORBGRAND_CACHE") or _user_cache() or _passing_cache()).absolute()


def tool_environment() -> dict[str, str]:
    """What sends a tool's own cache to ours, if the user has none."""
    return {} if _user_cache() else {"XDG_CACHE_HOME": str(cache_root())}


@cache
def source_digest(*folders: str) -> str:
    """A key for what is computed by the code in these folders of the package.

    The version cannot serve: it stays the same from one commit to the next.
    """
    digest = hashlib.sha256()
    for path in sorted(path for folder in folders for path in (_PACKAGE / folder).rglob("*")):
        if path.suffix in (".py", ".txt", ".cpp"):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:24]


def cached(kind: str, key: Sequence[object], build: Callable[[Path], None]) -> Path:
    """The folder that ``build`` fills, built once for each ``key``.

    The folder appears only when it is complete, so an interrupted build leaves nothing to trust.
    """
    folder = cache_root() / kind / hashlib.sha256(repr(list(key)).encode()).hexdigest()[:24]
    if not folder.is_dir():
        try:
            folder.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise ToolError(
                f"cannot use the cache folder {folder.parent}: {error.strerror}; "
                "set ORBGRAND_CACHE to a writable folder"
            ) from None
        with FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                scratch = folder.with_suffix(".partial")
                shutil.rmtree(scratch, ignore_errors=True)
                scratch.mkdir()
                build(scratch)
                scratch.rename(folder)
    return folder
