"""Fitting the noise beside the system, and leaving out outliers.

The two are fitted in turn: the system by least squares, and the noise by its `restricted_likelihood`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numerics.compiled import Bools, Floats
from .differences import Probe
from .noise import Noise, robust_scatter
from .objective import Objective
from .optimiser import approach, descend
from .restricted_likelihood import Restricted

_MOST_ROUNDS = 8
_SETTLED = 0.5  # a gain in −2 ln L that moves no parameter by as much as its error


class NoiseFit(NamedTuple):
    objective: Objective  # with the fitted noise, and without the clipped rows
    x: Floats
    errors: dict[str, float]  # of the noise's parameters
    settled: bool


def fit_noise(objective: Objective, budget: int) -> NoiseFit:
    """Alternate between the system, the outliers and the noise until none of them changes."""
    first = zip(objective.noises, _residuals(objective, objective.first.models), strict=True)
    objective = objective._with_noise([noise.at(noise.first_guess(residuals)) for noise, residuals in first])
    here = approach(objective, budget)
    for _ in range(_MOST_ROUNDS):
        noises, newly_clipped = _clip(objective, here)
        likelihood = Restricted(objective, here, noises)
        settled = likelihood.maximise() < _SETTLED and not newly_clipped
        objective = objective._with_noise(likelihood.noises)
        here = descend(objective, here.x, budget)
        if settled:
            break
    return NoiseFit(objective._without_clipped(), here.x, likelihood.errors(), settled)


def _residuals(objective: Objective, models: Sequence[Floats]) -> list[Floats]:
    """Observed less computed, in order of time."""
    curves = zip(objective.observations, models, objective.noises, strict=True)
    return [(curve.values - model)[noise.order] for curve, model, noise in curves]


def _clip(objective: Objective, here: Probe) -> tuple[list[Noise], bool]:
    """Judge every row afresh, so that one clipped beside a poor early model comes back. Say if that matters."""
    noises, changed = [], False
    curves = zip(
        objective.observations, objective.noises, _residuals(objective, here.trial.models), strict=True
    )
    for curve, noise, residuals in curves:
        if limit := curve.treatment.clip:
            pulls = (residuals - noise.red_part(residuals)) / noise.white
            if not noise.clipped.any():  # outliers all to one side have moved the level
                pulls -= np.median(pulls)
            # The median, unlike the fitted noise, is not inflated by the outliers themselves.
            scatter = (
                robust_scatter(pulls) if noise.names and len(pulls) >= 30 else max(robust_scatter(pulls), 1.0)
            )
            clipped: Bools = np.abs(pulls) > limit * scatter
            # A row just at the limit may go in and out for ever.
            changed |= bool(
                ((clipped != noise.clipped) & (np.abs(np.abs(pulls) / (limit * scatter) - 1.0) > 0.1)).any()
            )
            noise = noise.at(noise.values, clipped)
        noises.append(noise)
    return noises, changed
