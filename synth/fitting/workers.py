"""Sharing a fit's work among the cores.

Threads start at no cost, but only a model's compiled parts run side by side in them. A process runs all of it, but
takes seconds to start. So the work is shared among threads from the first; and once they are set to lose more time
than a start takes, each thread but the caller's starts a process, and hands it the models when it is ready.

A job is a pure function, so no result depends on where it was computed, or on the number of workers.
"""

import math
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from typing import Any, TypeVar

from atmgrid import AtmgridError, AtmgridWarning
from atmgrid._support.processes import ONE_THREAD, end_with_parent

Item = TypeVar("Item")
Result = TypeVar("Result")

START_UP = 5.0  # seconds that a process takes to import synth, and load its kernels and cubes
_USUAL_ROUNDS = 6  # Jacobians: about the fewest that a fit and its errors take
_BRIEF = 0.004  # seconds: a quicker job is mostly Python, and threads would only hinder one another


def usable_cores() -> int:
    """The cores that the process's affinity, its cgroup's quota and its SLURM job allow it."""
    from loky import cpu_count

    if (
        multiprocessing.parent_process()
    ):  # a worker of the user's own pool, whose siblings have the other cores
        return 1
    granted = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE") or ""
    return max(1, min(cpu_count(), int(granted))) if granted.isdecimal() else int(cpu_count())


class Workers:
    """The calling thread and `count` − 1 others. Call `close` to end them."""

    def __init__(self, count: int) -> None:
        self.count = count
        #: How many more calls of `map` the caller expects.
        self.rounds_ahead = _USUAL_ROUNDS
        self._threads = ThreadPoolExecutor(count - 1, initializer=self._enrol) if count > 1 else None
        self._processes: dict[int, _Process] = {}  # by thread
        self._lost = 0.0  # seconds for which the other cores could have worked, and did not
        self._wants_processes = False
        self._jobs = 0  # done here so far
        self._usual = math.inf  # seconds that the latest job took

    def map(self, function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
        """`function` of each item, in their order. Its costly part should go through `run`."""
        if not self._threads or len(items) < 2:
            return [function(item) for item in items]
        waiting, results = list(enumerate(items))[::-1], {}

        def work() -> None:
            while True:
                try:
                    index, item = waiting.pop()
                except IndexError:
                    return
                results[index] = function(item)

        started, used, jobs = time.perf_counter(), time.process_time(), self._jobs
        others = min(self.count, len(items)) - 1
        is_worthwhile = self._usual > _BRIEF or self._wants_processes
        helpers = [self._threads.submit(work) for _ in range(others * is_worthwhile)]
        try:
            work()
        finally:
            waiting.clear()  # after an error or Ctrl-C, the others stop at their next item
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        if self._jobs > jobs:  # a process would take nothing else off the threads
            self._count_loss(len(items), time.perf_counter() - started, time.process_time() - used)
        return [results[index] for index in range(len(items))]

    def run(self, job: Callable[[Item], Result], argument: Item) -> Result:
        """`job(argument)`, in this thread's process if it has one that is ready. All three must be picklable."""
        if self._wants_processes and (process := self._processes.get(threading.get_ident())):
            return process.run(job, argument)
        started = time.thread_time()
        result = job(argument)
        self._usual, self._jobs = time.thread_time() - started, self._jobs + 1
        return result

    def close(self) -> None:
        """From now on the caller works alone."""
        if threads := self._threads:
            self.count, self._threads = 1, None
            threads.shutdown(wait=False, cancel_futures=True)
            for process in list(self._processes.values()):
                process.close()
            self._processes.clear()

    def _count_loss(self, items: int, elapsed: float, used: float) -> None:
        """Weigh a round of `map` that took `elapsed` seconds, and `used` seconds of CPU time."""
        threads = min(self.count, items)
        could_be_busy = items / math.ceil(
            items / threads
        )  # cores, on average: the last items may not fill them all
        loss = max(could_be_busy * elapsed - used, 0.0) / (threads - 1)
        self._lost += loss
        # Work that has gone on for long will probably go on for as long again.
        self._wants_processes |= max(self._lost, loss * self.rounds_ahead) > START_UP

    def _enrol(self) -> None:
        self._processes[threading.get_ident()] = _Process()


class _Process:
    """One worker process. It receives each job once, and keeps its cubes. Until it is ready, jobs are done here."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._job: object = None
        self._first: Future[Any] | None = None
        self._is_closed, self._lock = False, threading.Lock()

    def run(self, job: Callable[[Item], Result], argument: Item) -> Result:
        try:
            if self._first is None:  # a rehearsal, in which it loads all that the job needs
                self._first = self._submit(job, argument)
            elif self._first.done() and (future := self._submit(job, argument)):
                if isinstance(result := future.result(), AtmgridError):
                    raise result
                return result
        except (BrokenExecutor, OSError, RuntimeError) as error:
            if not self._is_closed:
                warnings.warn(
                    f"A worker process failed ({type(error).__name__}), perhaps for lack of memory. The fit goes on "
                    "without it.",
                    AtmgridWarning,
                    stacklevel=1,
                )
            self.close()
        return job(argument)

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._pool:
            self._pool.shutdown(kill_workers=True)

    def _submit(self, job: Callable[[Item], Result], argument: Item) -> "Future[Any] | None":
        # loky's processes neither fork, which is unsafe beside threads, nor run the user's script again.
        from loky import ProcessPoolExecutor

        with self._lock:
            if self._is_closed:
                return None
            self._pool = self._pool or ProcessPoolExecutor(
                1, initializer=_start_process, initargs=(os.getpid(),), env=ONE_THREAD
            )
            new, self._job = None if job is self._job else job, job
            return self._pool.submit(_run_in_process, new, argument)


_job: Callable[[Any], Any]  # set in each worker process


def _start_process(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    end_with_parent(parent)


def _run_in_process(new_job: Callable[[Any], Any] | None, argument: Any) -> Any:
    global _job
    if new_job is not None:
        _job = new_job
    try:
        return _job(argument)
    except AtmgridError as error:  # a rejected trial, which must not be taken for a failure of the process
        return AtmgridError(str(error))
