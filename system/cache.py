"""A cache of what tools build, safe against interruptions and parallel runs."""

import hashlib
import os
import shutil
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from ..model.errors import ToolError


def cache_root() -> Path:
    """Where builds are kept: ``ORBGRAND_CACHE``, or the user's cache folder."""
    return Path(os.environ.get("ORBGRAND_CACHE") or user_cache_path("orbgrand")).absolute()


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
