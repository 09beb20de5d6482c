"""Log-probabilities on several cores. Each process receives the problem once, and keeps its cubes."""

import math
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager, suppress

import numpy as np
from threadpoolctl import threadpool_limits

from atmgrid import AtmgridError
from atmgrid._support.processes import ONE_THREAD, end_with_parent

from ..numerics.compiled import Floats
from .objective import Objective, noise_values


class Scorer:
    """For each walker's position, a row of its log-probability and its quantities; −∞ outside the `box`.

    A position holds the free keys, and then the parameters of the noise. With those,

        −2 ln P = χ² + ln det C + ln det N + 2 Σ ln θ,

    where N are the normal equations of the levels, which are integrated out, and θ is each scale and time scale, whose
    priors are flat in their logarithms.
    """

    def __init__(self, objective: Objective, box: Floats) -> None:
        self._objective, self._box = objective, box
        noise_keys = list(noise_values(objective))
        self.keys = (*objective.free, *noise_keys)
        self.names = (
            *self.keys,
            *list(objective.quantities(objective.start, objective.first))[len(objective.free) :],
        )
        self._logarithmic = np.array([key.endswith("scale") for key in noise_keys], bool)

    def __call__(self, positions: Floats) -> Floats:
        rows = np.zeros((len(positions), 1 + len(self.names)))
        rows[:, 0] = -math.inf
        for row, position in zip(rows, positions, strict=True):
            if ((position >= self._box[0]) & (position <= self._box[1])).all():
                with suppress(AtmgridError):
                    row[:] = self._row(position)
        return rows

    def _row(self, position: Floats) -> list[float]:
        objective, (x, noise) = self._objective, np.split(position, [len(self._objective.free)])
        if len(noise):
            ends = np.cumsum([len(own.names) for own in objective.noises])[:-1]
            objective = objective._with_noise(
                [own.at(values) for own, values in zip(objective.noises, np.split(noise, ends), strict=True)]
            )
        trial = objective.trial(x)
        cost, quantities = (
            trial.cost,
            objective.quantities(x, trial) | dict(zip(self.keys, position, strict=True)),
        )
        if len(noise):
            cost += sum(own.log_determinant for own in objective.noises)
            cost += sum(level.log_determinant for level in trial.levels.values())
            cost += 2.0 * np.log(noise[self._logarithmic]).sum()
        return [-0.5 * cost, *(quantities[name] for name in self.names)]


@contextmanager
def in_parallel(scorer: Scorer, workers: int) -> Iterator[Callable[[Floats], Floats]]:
    """`scorer`, shared among processes. BLAS is held to one thread, so the rows do not depend on their number."""
    if workers == 1:
        with threadpool_limits(1):
            yield scorer
        return

    # loky's processes neither fork, which is unsafe beside threads, nor run the user's script again.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers, initializer=_start_worker, initargs=(scorer, os.getpid()), env=ONE_THREAD
    )

    def score(positions: Floats) -> Floats:
        batches = np.array_split(
            positions, min(len(positions), 2 * workers)
        )  # two each, to even out the load
        return np.concatenate(list(pool.map(_score_in_worker, batches)))

    try:
        yield score
    except BrokenExecutor:
        raise AtmgridError(
            "A worker process ended early, perhaps for lack of memory. Use fewer workers."
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


_worker_scorer: Scorer  # set in each worker process


def _start_worker(scorer: Scorer, parent: int) -> None:
    global _worker_scorer
    _worker_scorer = scorer
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    end_with_parent(parent)


def _score_in_worker(positions: Floats) -> Floats:
    return _worker_scorer(positions)
