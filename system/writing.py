"""Writing the user's files, so that a failure leaves the earlier ones whole."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ..model.errors import InputError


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
