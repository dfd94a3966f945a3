"""How kernels are compiled, and where their machine code is kept."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numba

from ...model.errors import ToolError
from ...system.cache import cache_root, is_writable, source_digest


@cache
def _folder() -> str:
    """Numba checks only a kernel's own file, not the constants and kernels that it imports. So each
    state of all those sources gets a folder of its own. Empty if there is nowhere to write."""
    with suppress(ToolError):
        folder = cache_root() / "numba" / source_digest("model", "sim/compiled")
        if is_writable(folder):
            return str(folder)
    return ""


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """A kernel that releases the interpreter's lock."""
    # Numba reads its setting now, and the program's other kernels keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _folder()
    try:
        options |= {"cache": bool(_folder()), "nogil": True, "error_model": "numpy"}
        return numba.njit(function, **options)
    finally:
        numba.config.CACHE_DIR = theirs


inner = partial(compiled, _nrt=False, forceinline=True)
"""A kernel's helper, which allocates nothing. Counting references to its arrays would cost more
than its work, and so would passing them."""
