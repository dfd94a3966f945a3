"""Running external tools, caching what they build, and writing files safely."""

import hashlib
import logging
import os
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from importlib import metadata
from itertools import count
from pathlib import Path
from subprocess import PIPE
from typing import Any, TypeVar

from filelock import FileLock
from platformdirs import user_cache_path

from orbgrand.model.errors import InputError, ToolError, check_range

K = TypeVar("K")

_running: "set[subprocess.Popen[bytes]]" = set()


def require_package(package: str, extra: str) -> str:
    """The version of an optional package, or an error that names the extra to install."""
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        raise ToolError(
            f"{package} is not installed; it comes with the '{extra}' extra: "
            f'in a clone of orbgrand, run pip install ".[{extra}]"'
        ) from None


def require_program(program: str, package: str) -> str:
    """The path of a system program, or an error that names the package to install."""
    path = shutil.which(program)
    if path is None:
        raise ToolError(f"{program} is not on PATH; install your system's {package} package")
    return path


def run_tool(
    name: str,
    command: Sequence[str | Path],
    *,
    cwd: Path | None = None,
    stdin: bytes = b"",
    env: Mapping[str, str] | None = None,
) -> bytes:
    """Run a tool without a shell and return its standard output."""
    try:
        tool = subprocess.Popen(
            command, cwd=cwd, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=os.environ | dict(env or {})
        )
    except OSError as error:
        raise ToolError(f"cannot run {name}: {error}") from None
    with tool:
        _running.add(tool)
        try:
            output, complaint = tool.communicate(stdin)
        finally:
            tool.kill()
            _running.discard(tool)
    if tool.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if tool.returncode:
        lines = (complaint.strip() or output).decode(errors="replace").splitlines()
        raise ToolError(f"{name} failed with status {tool.returncode}:\n" + "\n".join(lines[-12:]))
    return output


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    jobs: Iterable[tuple[K, str, Callable[[], Any]]], total: int, width: int | None
) -> dict[K, Any]:
    """Run jobs, each a key, a label and a function, ``width`` at a time and with progress shown.

    If one fails or the user interrupts, the tools that the others have started are killed.
    """
    futures: dict[K, Future[Any]] = {}
    finished = count(1)

    def run(label: str, job: Callable[[], Any]) -> Any:
        result = job()
        logging.getLogger("orbgrand").info("[%d/%d] %s", next(finished), total, label)
        return result

    width = cores() if width is None else check_range("the number of jobs", width, 1, 1024)
    with ThreadPoolExecutor(width) as pool:
        try:
            for key, label, job in jobs:
                futures[key] = pool.submit(run, label, job)
            for future in as_completed(futures.values()):
                future.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            while not all(future.done() for future in futures.values()):
                for tool in list(_running):
                    tool.kill()
                time.sleep(0.05)
    return {key: future.result() for key, future in futures.items()}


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


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Write all files or none: earlier versions stay until every new one is complete."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            path.parent.mkdir(parents=True, exist_ok=True)
            staged[path] = Path(tempfile.mkdtemp(dir=path.parent, prefix=".orbgrand-")) / "file"
            staged[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}; choose another place") from None
    finally:
        for temporary in staged.values():
            shutil.rmtree(temporary.parent, ignore_errors=True)
