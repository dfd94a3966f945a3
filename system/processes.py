"""Finding and running external tools, singly or in parallel."""

import logging
import os
import shutil
import signal
import subprocess
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from importlib import metadata
from itertools import count
from pathlib import Path
from subprocess import PIPE
from typing import Any, TypeVar

from ..model.errors import ToolError, check_range
from .cache import tool_environment

K = TypeVar("K")
Job = tuple[K, Callable[[Any], str], Callable[[], Any]]
"""A key, a function from the result to a line of progress, and the work."""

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
    env = {**os.environ, **tool_environment(), **(env or {})}
    try:
        tool = subprocess.Popen(command, cwd=cwd, stdin=PIPE, stdout=PIPE, stderr=PIPE, env=env)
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


def run_jobs(jobs: Iterable[Job[K]], total: int, width: int | None) -> dict[K, Any]:
    """Run jobs, ``width`` at a time and with progress shown.

    If one fails or the user interrupts, the tools that the others have started are killed.
    """
    futures: dict[K, Future[Any]] = {}
    finished = count(1)

    def run(label: Callable[[Any], str], job: Callable[[], Any]) -> Any:
        result = job()
        logging.getLogger("orbgrand").info("[%d/%d] %s", next(finished), total, label(result))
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
