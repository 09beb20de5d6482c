"""One worker process of a fit, which receives each job once and then only its arguments.

Where it is safe the process is forked. It then has the compiled kernels and the cubes already, and is ready at once.
Otherwise it is one of loky's, which takes seconds to load them but does not run the user's script again.
"""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from atmgrid import AtmgridError, AtmgridWarning
from atmgrid._support.processes import ONE_THREAD, end_with_parent

Item = TypeVar("Item")
Result = TypeVar("Result")

THREAD_NAME = "synth-fit"  # of the threads that wait on these processes
_IDLE_THREADS = (THREAD_NAME, "asyncio_")  # between rounds of a fit, its own and those with which zarr reads


def can_fork() -> bool:
    """Whether no other thread may be in the midst of a model, holding a lock that a forked child would never get."""
    others = (thread for thread in threading.enumerate() if thread is not threading.main_thread())
    return (
        sys.platform == "linux"
        and threading.current_thread() is threading.main_thread()
        and all(thread.daemon or thread.name.startswith(_IDLE_THREADS) for thread in others)
    )


class WorkerProcess:
    """Until it is ready, and if it fails, jobs are done by the calling thread."""

    def __init__(self, *, fork: bool) -> None:
        from loky.backend import get_context

        context: Any = multiprocessing.get_context("fork") if fork else get_context("loky")
        self._pipe, theirs = context.Pipe()
        options = {} if fork else {"env": ONE_THREAD}
        self._process = context.Process(
            target=_serve, args=(theirs, os.getpid(), not fork), daemon=True, **options
        )
        # Python warns of any fork beside threads; `can_fork` has looked at them.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self._process.start()
        theirs.close()
        self._job: object = None
        self._is_ready, self._is_rehearsing, self._is_closed = fork, False, False

    def run(self, job: Callable[[Item], Result], argument: Item) -> Result:
        try:
            if not self._is_closed and self._has_rehearsed(job, argument):
                self._send(job, argument)
                succeeded, result = self._pipe.recv()
                if succeeded:
                    return result
                if result is not None:
                    raise AtmgridError(result)
        except (EOFError, OSError) as error:
            if not self._is_closed:
                message = f"A worker process failed ({type(error).__name__}), perhaps for lack of memory."
                warnings.warn(f"{message} The fit goes on without it.", AtmgridWarning, stacklevel=1)
            self.close()
        return job(argument)

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self._process.terminate()
            self._process.join()

    def _has_rehearsed(self, job: Callable[[Item], Result], argument: Item) -> bool:
        """A new process is first given a job that nobody waits for, in which it loads all that it needs."""
        if not (self._is_ready or self._is_rehearsing) and self._pipe.poll():
            self._pipe.recv()  # it has started
            self._send(job, argument)
            self._is_rehearsing = True
        elif self._is_rehearsing and self._pipe.poll():
            self._pipe.recv()
            self._is_ready, self._is_rehearsing = True, False
        return self._is_ready

    def _send(self, job: Callable[[Item], Result], argument: Item) -> None:
        self._pipe.send((None if job is self._job else job, argument))
        self._job = job


def _serve(pipe: Connection, parent: int, greet: bool) -> None:
    """Answer each (job or None, argument) with (True, result), or with (False, the message of a rejected trial).

    Any other error is answered with (False, None), so that the caller repeats the job and raises it in full.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    end_with_parent(parent)
    threadpool_limits(1)
    job: Any = None
    with suppress(EOFError, OSError):
        if greet:
            pipe.send(None)
        while True:
            new_job, argument = pipe.recv()
            job = job if new_job is None else new_job
            try:
                answer: tuple[bool, Any] = True, job(argument)
            except Exception as error:
                answer = False, str(error) if isinstance(error, AtmgridError) else None
            pipe.send(answer)
