"""Where Monte Carlo batches run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from ...model.errors import InputError, ToolError, check_range
from ...system.processes import cores, require_package

_CONNECT_SECONDS = 10


@contextmanager
def workers(
    count: int | None, scheduler: str | None
) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """An executor, and a function that says how many tasks it can run at once just now."""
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
        yield client.get_executor(pure=False), lambda: max(1, sum(client.nthreads().values()))
