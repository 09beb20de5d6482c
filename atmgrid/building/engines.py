"""Running the files' tasks with dask: in local processes, or on a dask.distributed cluster.

Tasks are given paths, never arrays, and BLAS is held to one thread, so that memory does not grow with the
number of files and the numbers do not depend on the number of workers.
"""

import os
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

from .._support.console import progress
from .._support.processes import ONE_THREAD, end_with_parent
from ..errors import AtmgridError, AtmgridWarning
from . import integration
from .recipe import Recipe
from .results import Result
from .tasks import process_file

CONNECT_SECONDS = 10
# Beyond this the workers only queue for the disk, each holding a file in memory.
MOST_DEFAULT_WORKERS = 8
# A process takes longer to start than to integrate less than this.
BYTES_FOR_A_WORKER = 2**29
# Files go to a worker in groups, to save messages; larger groups would leave workers idle at the end.
MOST_FILES_A_MESSAGE = 8

_RESUME = "Finished models are kept, so the same command carries on from there."

_Outcome = TypeVar("_Outcome")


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
    workers = workers or default_workers(sum(file.stat().st_size for file in files if file.exists()))
    return run_tasks(tasks, "Integrating", workers, scheduler, show_progress)


def run_tasks(
    tasks: Sequence[Callable[[], _Outcome]],
    label: str,
    workers: int,
    scheduler: str | None,
    show_progress: bool,
) -> list[_Outcome]:
    """What each task returns, in the same order. They run on the cluster at `scheduler`, or else on local `workers`."""
    with progress(label, len(tasks), show=show_progress and len(tasks) > 1) as advance:
        if scheduler:
            return _on_cluster(tasks, scheduler, advance)
        return _locally(tasks, min(workers, len(tasks)), advance)


def default_workers(size: int) -> int:
    """The number of processes that is worth starting for so many bytes."""
    from dask.system import CPU_COUNT

    return max(1, min(CPU_COUNT, MOST_DEFAULT_WORKERS, size // BYTES_FOR_A_WORKER))


def _locally(
    tasks: Sequence[Callable[[], _Outcome]], workers: int, advance: Callable[[int], None]
) -> list[_Outcome]:
    from dask.local import get_async, get_sync

    step = max(1, min(MOST_FILES_A_MESSAGE, len(tasks) // (8 * workers)))
    graph = {
        f"integrate-{k}": (partial(_run_in_turn, tasks[k : k + step]),) for k in range(0, len(tasks), step)
    }
    callbacks = [(None, None, None, lambda _, results, *__: advance(len(results)), None)]
    if workers == 1:
        with threadpool_limits(1):
            return list(chain(*get_sync(graph, list(graph), callbacks=callbacks)))

    # Threads would spend their time passing the GIL. Unlike multiprocessing's, loky's processes neither fork
    # nor run the user's script again.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(workers, initializer=end_with_parent, initargs=(os.getpid(),), env=ONE_THREAD)
    try:
        # More tasks are out than there are workers, so that none waits for its next.
        return list(chain(*get_async(pool.submit, 2 * workers, graph, list(graph), callbacks=callbacks)))
    except BrokenExecutor as error:
        raise AtmgridError(f"A worker was killed, perhaps for lack of memory. {_RESUME}") from error
    finally:
        pool.shutdown(kill_workers=True)


def _run_in_turn(tasks: Sequence[Callable[[], _Outcome]]) -> list[_Outcome]:
    return [task() for task in tasks]


def _on_cluster(
    tasks: Sequence[Callable[[], _Outcome]], address: str, advance: Callable[[int], None]
) -> list[_Outcome]:
    from distributed import Client, KilledWorker, as_completed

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
        futures = client.map(_run_on_worker, tasks, version=integration.ALGORITHM_VERSION, pure=False)
        results = {}
        try:
            for future in as_completed(futures, loop=client.loop):
                results[future.key] = future.result()
                advance(1)
        except KilledWorker as error:
            raise AtmgridError(
                f"Workers keep dying; see their logs, and their memory limit. {_RESUME}"
            ) from error
        except (CancelledError, OSError) as error:
            raise AtmgridError(f"The connection to the scheduler at {address} was lost. {_RESUME}") from error
        return [results[future.key] for future in futures]


def _run_on_worker(task: Callable[[], _Outcome], version: int) -> _Outcome:
    if version != integration.ALGORITHM_VERSION:
        raise AtmgridError("A worker runs another release of atmgrid. Install the same one everywhere.")
    _limit_blas_to_one_thread()
    return task()


@cache
def _limit_blas_to_one_thread() -> None:
    """Once for the worker's life: its threads would race to restore a limit that each of them had set."""
    threadpool_limits(1)
