"""A script that turns a MATLAB, Matrix Market or SciPy sparse file into a plain ``.npz``.

usage: scipy_reader.py mat|complex-mat|mtx|sparse MOST_BYTES < file > file.npz
"""

import io
import sys
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse
import threadpoolctl

_DEEPEST = 8


def _limit_memory(extra: int) -> None:
    """Make a header that claims a huge array fail at once. Only Linux tells the present size."""
    if sys.platform == "linux":
        import resource

        size = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY:
            resource.setrlimit(resource.RLIMIT_AS, (size + extra, hard))


def _numeric(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers in a value, through structs and cell arrays."""
    if scipy.sparse.issparse(value):
        if hasattr(value, "check_format"):
            value.check_format(full_check=True)
        value = value.toarray()
    if not isinstance(value, np.ndarray) or depth > _DEEPEST:
        return
    if value.dtype.kind in "biufc":
        yield name, value
    elif value.dtype.names or value.dtype.hasobject:
        for index, item in enumerate(value.flat, 1):
            place = name if value.size == 1 else f"{name}({index})"
            parts = {f"{place}.{field}": item[field] for field in value.dtype.names or ()}
            for inner, part in (parts or {place: item}).items():
                yield from _numeric(inner, part, depth + 1)


def main() -> None:
    kind, most = sys.argv[1], int(sys.argv[2])
    warnings.simplefilter("ignore")
    if kind == "mtx":  # Its reader loads on first use, and each of its threads would take memory.
        scipy.io.mminfo(io.BytesIO(b"%%MatrixMarket matrix array real general\n0 0\n"))
        threadpoolctl.threadpool_limits(1)
    _limit_memory(3 * most)
    file, output = io.BytesIO(sys.stdin.buffer.read()), io.BytesIO()
    hdf5 = "MATLAB's v7.3 format is not read: save the file again with save(..., '-v7')"
    if file.read(4) == b"\x89HDF":
        sys.exit(hdf5)
    file.seek(0)
    try:
        read = scipy.io.mmread if kind == "mtx" else scipy.sparse.load_npz
        found = scipy.io.loadmat(file) if kind.endswith("mat") else {"array": read(file)}
        with zipfile.ZipFile(output, "w") as archive:
            for top in (name for name in found if not name.startswith("__")):
                for name, array in _numeric(top, found[top]):
                    if array.dtype.kind == "c" and kind != "complex-mat":
                        array = np.empty(0, array.dtype)
                    if (most := most - array.nbytes) < 0:
                        raise MemoryError
                    with archive.open(f"{name}.npy", "w") as member:
                        np.save(member, array)
    except NotImplementedError:
        sys.exit(hdf5)
    except MemoryError:
        sys.exit(f"its arrays are past the limit of {int(sys.argv[2]) >> 20} MB")
    except Exception as error:
        sys.exit(f"this file is damaged ({' '.join(str(error).split()):.200}): save it again")
    sys.stdout.buffer.write(output.getbuffer())


if __name__ == "__main__":
    main()
