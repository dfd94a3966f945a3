"""Where Monte Carlo batches run: on this machine's cores, or on a Dask cluster."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pkgutil import resolve_name
from typing import Any

from threadpoolctl import threadpool_limits

from ...model.errors import InputError, ToolError, check_range
from ...system.processes import cores, require_package

_CONNECT_SECONDS = 10
# NumPy's version decides which frames a seed means.
_PACKAGES = ("orbgrand", "numpy")


def _check(machine: str, package: str, answer: object) -> None:
    ours = resolve_name(f"{package}:__version__")
    if answer != ours:
        has = f"{package} {answer}" if isinstance(answer, str) else f"no {package}"
        raise ToolError(f"the Dask {machine} has {has}: install {package} {ours} there")


class _Cluster:
    """Asks each machine for its versions before it is given work. The question is a function of
    Python's own library, so a machine without orbgrand can still answer."""

    def __init__(self, client: Any) -> None:
        self._client, self._waiting = client, False
        self._checked: set[str] = set()
        try:
            answer = client.run_on_scheduler(resolve_name, "orbgrand:__version__")
        except ImportError as error:
            answer = error
        _check("scheduler", "orbgrand", answer)

    def width(self) -> int:
        try:
            threads = self._client.nthreads()
            for package in _PACKAGES if (new := [*threads.keys() - self._checked]) else ():
                question = resolve_name, f"{package}:__version__"
                for worker, answer in self._client.run(
                    *question, workers=new, on_error="return"
                ).items():
                    if not isinstance(answer, OSError):  # Which only means that it has left.
                        _check(f"worker {worker}", package, answer)
        except OSError as error:
            raise ToolError(f"the Dask scheduler has gone ({error}): restart it") from None
        if not threads and not self._waiting:
            logging.getLogger("orbgrand").info("waiting for a worker to join the cluster")
        self._checked, self._waiting = set(threads), not threads
        return sum(threads.values())


@contextmanager
def workers(
    count: int | None, scheduler: str | None
) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """An executor, and a function that says how many tasks it can run at once just now.

    On a cluster that function also checks the workers that have joined, so call it while waiting.
    """
    if scheduler is None:
        threads = cores() if count is None else check_range("the number of workers", count, 1, 1024)
        # The kernels release the interpreter's lock. BLAS threads would only spin beside them.
        with ThreadPoolExecutor(threads) as pool, threadpool_limits(1, user_api="blas"):
            yield pool, lambda: threads
        return
    if count is not None:
        raise InputError("a cluster has its own workers: give a scheduler or a number of workers")
    require_package("distributed", "cluster")
    from distributed import Client

    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise ToolError(f"cannot reach a Dask scheduler at {scheduler!r}: {error}") from None
    with client:
        yield client.get_executor(pure=False), _Cluster(client).width
