"""Running external tools, caching what they build, and writing files safely."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Mapping, Sequence
from importlib import metadata
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from orbgrand.model.errors import InputError, ToolError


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
        done = subprocess.run(
            command, cwd=cwd, input=stdin, capture_output=True, env=os.environ | dict(env or {})
        )
    except OSError as error:
        raise ToolError(f"cannot run {name}: {error}") from None
    if done.returncode == -2:
        raise KeyboardInterrupt
    if done.returncode:
        lines = (done.stderr.strip() or done.stdout).decode(errors="replace").splitlines()
        raise ToolError(f"{name} failed with status {done.returncode}:\n" + "\n".join(lines[-12:]))
    return done.stdout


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
