"""Sharing a fit's work among the cores.

Threads start at no cost, but only a model's compiled parts run side by side in them. A process runs all of it. So the
work is shared among threads from the first; and once they are set to lose more time than the start of a process takes,
each thread but the caller's is given one, and hands it the models.

A job is a pure function, so no result depends on where it was computed, or on the number of workers.
"""

import itertools
import math
import multiprocessing
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from .worker_process import THREAD_NAME, WorkerProcess, can_fork

Item = TypeVar("Item")
Result = TypeVar("Result")

START_UP = 5.0  # seconds that a new process takes to import synth, and load its kernels and cubes
FORK = 0.1  # seconds that a forked one costs, mostly in copying the pages that either side writes to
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
        self._threads = ThreadPoolExecutor(count - 1, THREAD_NAME, self._enrol) if count > 1 else None
        self._processes: list[WorkerProcess] = []
        self._own, self._numbers = (
            threading.local(),
            itertools.count(),
        )  # each other thread's place in that list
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
        if (number := getattr(self._own, "number", self.count)) < len(processes := self._processes):
            return processes[number].run(job, argument)
        started = time.thread_time()
        result = job(argument)
        self._usual, self._jobs = time.thread_time() - started, self._jobs + 1
        return result

    def close(self) -> None:
        """From now on the caller works alone."""
        if threads := self._threads:
            self.count, self._threads = 1, None
            threads.shutdown(wait=False, cancel_futures=True)
            processes, self._processes = self._processes, []
            for process in processes:
                process.close()

    def _count_loss(self, items: int, elapsed: float, used: float) -> None:
        """Weigh a round of `map` that took `elapsed` seconds, and `used` seconds of CPU time."""
        threads = min(self.count, items)
        could_be_busy = items / math.ceil(
            items / threads
        )  # cores, on average: the last items may not fill them all
        loss = max(could_be_busy * elapsed - used, 0.0) / (threads - 1)
        self._lost += loss
        # Work that has gone on for long will probably go on for as long again.
        fork = can_fork()
        if not self._wants_processes and max(self._lost, loss * self.rounds_ahead) > (
            FORK if fork else START_UP
        ):
            self._wants_processes = True
            with suppress(
                OSError, AssertionError
            ):  # a limit on processes, or a daemon's ban on them, leaves threads
                for _ in range(self.count - 1):
                    self._processes.append(WorkerProcess(fork=fork))

    def _enrol(self) -> None:
        self._own.number = next(self._numbers)
