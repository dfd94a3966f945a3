"""Finding and running external tools, singly or in parallel."""

import logging
import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from importlib import metadata
from itertools import count
from pathlib import Path
from subprocess import PIPE
from typing import Any, TypeVar

from ..model.errors import ToolError, check_range
from .cache import tool_environment
from .memory import address_limit, out_of_memory
from .signals import at_end, completed
from .threads import Pool, current_stop, results_of

K = TypeVar("K")
Job = tuple[K, Callable[[Any], str], Callable[[], Any]]
"""A key, a function from the result to a line of progress, and the work."""

_NO_MEMORY = re.compile(
    r"(?i)cannot allocate memory|out of memory|memory exhausted|memory allocation|MemoryError"
    r"|bad_alloc|mmap failed|failed to map|can't start new thread|failed to spawn thread"
)
_NO_ROOM = re.compile("No space left on device|Disk quota exceeded")

# Each tool that runs, with the folder of its temporary files.
_running: "dict[subprocess.Popen[bytes], str]" = {}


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


def _kill(tool: "subprocess.Popen[bytes]") -> None:
    """Kill a tool and all that it has started, as g++ starts cc1plus.

    A process group would be simpler, but would hide the tools from Ctrl-Z and from a shell's kill.
    """
    if tool.poll() is not None:
        return
    import psutil

    family = []
    with suppress(psutil.Error):
        family.append(psutil.Process(tool.pid))
    try:
        for member in family:
            with suppress(psutil.Error):
                member.suspend()  # So that it starts no more.
                family += member.children()
    finally:
        for member in family:
            with suppress(psutil.Error):
                member.kill()


def _end(tool: "subprocess.Popen[bytes]") -> None:
    with completed():
        _kill(tool)
        if scratch := _running.pop(tool, None):
            shutil.rmtree(scratch, ignore_errors=True)


def _end_all() -> None:
    for tool in list(_running):
        _end(tool)


at_end(_end_all)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_running.clear)


def _failure(name: str, status: int, said: str, cwd: Path | None) -> ToolError:
    if address_limit() and _NO_MEMORY.search(said):
        return ToolError(out_of_memory(name))
    if full := _NO_ROOM.search(said):
        folders = " or ".join(str(each) for each in (cwd, tempfile.gettempdir()) if each)
        return ToolError(f"{name} cannot write in {folders}: {full[0]}; make room there")
    return ToolError(f"{name} failed with status {status}:\n" + "\n".join(said.splitlines()[-12:]))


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
    with ExitStack() as stack:
        with completed():
            scratch = ""
            with suppress(OSError):  # A tool that is killed leaves its temporary files behind.
                scratch = env["TMPDIR"] = tempfile.mkdtemp(prefix="orbgrand-")
                stack.callback(shutil.rmtree, scratch, ignore_errors=True)
            pipes: dict[str, Any] = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE}
            try:
                tool = stack.enter_context(subprocess.Popen(command, cwd=cwd, env=env, **pipes))
            except OSError as error:
                raise ToolError(f"cannot run {name}: {error}") from None
            _running[tool] = scratch
            stack.callback(_end, tool)
        with current_stop().calling(partial(_kill, tool)):
            output, complaint = tool.communicate(stdin)
    if tool.returncode == -signal.SIGINT:
        raise KeyboardInterrupt
    if tool.returncode:
        said = (complaint.strip() or output).decode(errors="replace")
        raise _failure(name, tool.returncode, said, cwd)
    return output


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(jobs: Iterable[Job[K]], total: int, width: int | None) -> dict[K, Any]:
    """Run jobs, ``width`` at a time and with progress shown.

    If one fails or the user interrupts, the others' tools and searches are stopped.
    """
    futures: dict[K, Future[Any]] = {}
    finished = count(1)

    def run(label: Callable[[Any], str], job: Callable[[], Any]) -> Any:
        result = job()
        current_stop().check()
        logging.getLogger("orbgrand").info("[%d/%d] %s", next(finished), total, label(result))
        return result

    width = cores() if width is None else check_range("the number of jobs", width, 1, 1024)
    with Pool(width) as pool:
        for key, label, job in jobs:
            futures[key] = pool.submit(run, label, job)
        return dict(zip(futures, results_of(futures.values()), strict=True))
