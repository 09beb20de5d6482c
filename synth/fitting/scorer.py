"""The log-probability that the sampler follows, with the quantities that its chain records."""

import math
from contextlib import suppress

import numpy as np

from atmgrid import AtmgridError

from ..numerics.compiled import Floats
from .noise_keys import noise_values
from .objective import Objective
from .work import Work


class Scorer:
    """For each walker's position, a row of its log-probability and its quantities; −∞ outside the `box`.

    A position holds the free keys, and then the parameters of the noise. With those,

        −2 ln P = χ² + ln det C + ln det N + 2 Σ ln θ,

    where N are the normal equations of the levels, which are integrated out, and θ is each scale and time scale, whose
    priors are flat in their logarithms.
    """

    def __init__(self, objective: Objective, box: Floats) -> None:
        # A worker takes whole rows, and no position comes twice.
        self._objective, self._box = objective._within(Work()), box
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
