"""Running the files' tasks with dask: on local threads, or on a dask.distributed cluster.

Tasks are given paths, never arrays, and BLAS is held to one thread, so that memory does not grow with the
number of files and the numbers do not depend on the number of workers.
"""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from ..console import progress
from ..errors import AtmgridError, AtmgridWarning
from . import integration
from .recipe import Recipe
from .results import Result
from .tasks import process_file

CONNECT_SECONDS = 10
# Beyond this the threads only queue for the disk, each holding a file in memory.
MOST_DEFAULT_WORKERS = 8

Task = Callable[[], Result]


def integrate_files(
    files: Sequence[Path],
    recipe: Recipe,
    cache: Path | None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    show_progress: bool = False,
) -> list[Result]:
    """One result for each file, in the same order."""
    if not files:
        return []
    cache = cache and cache.absolute()
    tasks = [partial(process_file, file.absolute(), str(file), recipe=recipe, cache=cache) for file in files]
    with progress("Integrating", len(files), show=show_progress and len(files) > 1) as advance:
        if scheduler:
            return _on_cluster(tasks, scheduler, advance)
        return _on_threads(tasks, workers, advance)


def _on_threads(tasks: Sequence[Task], workers: int | None, advance: Callable[[int], None]) -> list[Result]:
    import dask.threaded
    from dask.system import CPU_COUNT

    graph = {f"integrate-{k}": (task,) for k, task in enumerate(tasks)}
    after_each = (None, None, None, lambda *_: advance(1), None)
    with threadpool_limits(1), ThreadPoolExecutor(workers or min(CPU_COUNT, MOST_DEFAULT_WORKERS)) as pool:
        return list(dask.threaded.get(graph, list(graph), pool=pool, callbacks=[after_each]))


def _on_cluster(tasks: Sequence[Task], address: str, advance: Callable[[int], None]) -> list[Result]:
    from distributed import Client, KilledWorker, as_completed

    resume = "Finished models are kept, so the same command carries on from there."
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise AtmgridError(
            f"No dask scheduler answers at {address}. Give the address that `dask scheduler` prints, "
            "such as tcp://HOST:8786."
        ) from error
    with client:
        if not client.nthreads():
            warnings.warn(
                f"The scheduler at {address} has no workers yet; waiting.", AtmgridWarning, stacklevel=1
            )
        futures = client.map(_remotely, tasks, version=integration.ALGORITHM_VERSION, pure=False)
        results = {}
        try:
            for future in as_completed(futures, loop=client.loop):
                results[future.key] = future.result()
                advance(1)
        except KilledWorker as error:
            raise AtmgridError(
                f"Workers keep dying; see their logs, and their memory limit. {resume}"
            ) from error
        except (CancelledError, OSError) as error:
            raise AtmgridError(f"The connection to the scheduler at {address} was lost. {resume}") from error
        return [results[future.key] for future in futures]


def _remotely(task: Task, version: int) -> Result:
    if version != integration.ALGORITHM_VERSION:
        raise AtmgridError("A worker runs another release of atmgrid. Install the same one everywhere.")
    _hold_blas()
    return task()


@cache
def _hold_blas() -> None:
    """Once for the worker's life: its threads would race to restore a limit that each of them had set."""
    threadpool_limits(1)
