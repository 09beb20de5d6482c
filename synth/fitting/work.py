"""What the stages of one fit share: its workers, its latest models, its steps' lengths and its display."""

import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

from ..numerics.compiled import Floats
from .model import Computed, Model
from .workers import Workers


class Work:
    """By default, one worker that remembers nothing: the state of a problem that is not being fitted.

    Each stage starts where the last one ended, and asks first for the same derivatives. With the last `memory` models
    and the `step_lengths` that gave them, it has those at no cost.
    """

    def __init__(self, workers: int = 1, memory: int = 0) -> None:
        self.workers, self._memory = Workers(workers), memory
        #: Of the finite differences, by key, in units of its scale.
        self.step_lengths: dict[str, float] = {}
        #: Called with each χ², while a display of progress needs it.
        self.watcher: Callable[[float], None] | None = None
        self._models: OrderedDict[tuple[Model, bytes], Computed] = OrderedDict()
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[type["Work"], tuple[()]]:
        return Work, ()  # threads and displays stay in their own process

    def compute(self, model: Model, x: Floats) -> Computed:
        key = model, x.tobytes()
        computed = self._models.get(key) or self.workers.run(model, x)
        self.remember(model, x, computed)
        return computed

    def remember(self, model: Model, x: Floats, computed: Computed) -> None:
        with self._lock:
            self._models[model, x.tobytes()] = computed
            self._models.move_to_end((model, x.tobytes()))
            while len(self._models) > self._memory:
                self._models.popitem(last=False)

    def close(self) -> None:
        self.workers.close()
        self._memory = 0
        self._models.clear()


@contextmanager
def working(workers: int, keys: int) -> Iterator[Work]:
    """The work on a fit of so many free keys. BLAS is held to one thread, or its sums would depend on the cores."""
    work = Work(
        workers, memory=3 * keys + 10
    )  # a Jacobian with its retries, and some rejected steps after it
    try:
        with threadpool_limits(1):
            yield work
    finally:
        work.close()


@contextmanager
def watching(work: Work, show: bool) -> Iterator[None]:
    """Count the trials on a terminal's last line, and show the latest χ²."""
    from rich.console import Console

    if not show or not (console := Console(stderr=True)).is_terminal:
        yield
        return
    count, recent = 0, [math.inf] * 20  # fitted noise changes χ², so older values do not compare

    with console.status("Fitting") as status:

        def watch(chi2: float) -> None:
            nonlocal count
            count += 1
            recent[count % len(recent)] = chi2
            status.update(f"Fitting: {count} models, χ² = {min(recent):.6g}")

        work.watcher = watch
        try:
            yield
        finally:
            work.watcher = None
