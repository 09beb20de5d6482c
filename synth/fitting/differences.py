"""Finite differences of a model that is slightly rough, and that cannot be computed beyond its bounds.

No fixed step suits both an epoch and a temperature, or both a deep and a shallow eclipse. Each step is sized
by its effect instead: it must move the residuals far more than the model's roughness does.
The derivative is the forward difference J_k = [r(x + h e_k) − r(x)] / h, with h such that |Δr| ≈ 1000 × roughness.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Floats
from .objective import Objective
from .trial import Trial

# The change in the residuals that a step aims for, over the roughness. A forward difference along a key is short,
# or the model's curvature would bias it. `Curvature`'s central ones must outweigh the bend of a degenerate valley.
_KEY_SIGNAL, SIGNAL = 1e3, 1e4
# Steps, in units of each key's scale. A longer one would meet the model's curvature, and a shorter one rounding.
LONGEST, SHORTEST, _FIRST = 0.02, 1e-7, 1e-3


class Probe(NamedTuple):
    """Values `x` of the free keys, and the model there."""

    x: Floats
    trial: Trial


class Differences:
    """The length of each key's step is kept in the objective's `work`, from one call to the next."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.space = objective, objective.space
        self.longest = np.minimum(LONGEST, 0.25 * (self.space.high - self.space.low) / self.space.scale)
        self.map, self._lengths = objective.work.workers.map, objective.work.step_lengths

    def probe(self, x: Floats) -> Probe | None:
        """The model at `x`; None out of bounds, or for an unphysical system."""
        trial = self.objective.attempt(x)
        return Probe(x, trial) if trial else None

    def probe_ahead(self, x: Floats, indices: Sequence[int]) -> Probe | None:
        """As `probe`, where a Jacobian will probably follow. Idle workers start on its columns meanwhile."""
        spare = len(indices) % self.objective.work.workers.count  # the columns that would make a ragged round
        steps = [self._length(index) * self._direction(index) for index in indices[:spare]]
        return self.map(self.probe, [x, *(x + step for step in steps)])[0]

    def along(
        self, here: Probe, direction: Floats, length: float, longest: float, signal: float = SIGNAL
    ) -> tuple[Probe, float]:
        """A probe to either side that changes the residuals by about `signal` times the roughness, and its distance.

        It is `here` itself if there is no room on either side.
        """
        wanted, found = signal * self.objective.roughness, (here, length)
        for count in range(8):
            probe = self.probe(here.x + length * direction) or self.probe(here.x - length * direction)
            if probe is None:
                length = longest = 0.25 * length
                continue
            found = probe, length
            change = float(np.linalg.norm(probe.trial.residuals - here.trial.residuals))
            better = min(max(length * wanted / max(change, 1e-3 * wanted), SHORTEST), longest)
            if 0.3 < better / length < 3.0 and (change > 0.1 * wanted or better <= length):
                break
            # Where the response is quadratic, as at i = 90°, full corrections would overshoot for ever.
            length = better if count == 0 else (length * better**2) ** (1.0 / 3.0)
        return found

    def along_key(self, here: Probe, index: int) -> Probe:
        """A probe that changes one key alone."""
        probe, length = self.along(
            here, self._direction(index), self._length(index), self.longest[index], _KEY_SIGNAL
        )
        self._lengths[self.space.keys[index]] = length
        return probe

    def jacobian(self, here: Probe, indices: list[int]) -> Floats:
        """Of the residuals, as [residual, index]. It is 0 for a key whose effect is lost in the roughness."""
        columns = np.zeros((len(here.trial.residuals), len(indices)))
        probes = self.map(partial(self.along_key, here), indices)
        for column, (index, probe) in enumerate(zip(indices, probes, strict=True)):
            change = probe.trial.residuals - here.trial.residuals
            if np.linalg.norm(change) > 0.1 * self.objective.roughness:
                columns[:, column] = change / (probe.x - here.x)[index]
        return columns

    def _direction(self, index: int) -> Floats:
        return np.asarray(np.eye(len(self.longest))[index] * self.space.scale)

    def _length(self, index: int) -> float:
        return self._lengths.get(self.space.keys[index], min(_FIRST, self.longest[index]))
